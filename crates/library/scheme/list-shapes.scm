;; The part of SRFI 1 that cuts lists, joins them and asks about their shape.

(define proper-list? list?)

(define (null-list? items) (null? items))

(define (not-pair? x) (not (pair? x)))

(define (length+ items)
  (and (not (circular-list? items)) (length items)))

(define (list= same? . lists)
  (or (null? lists)
      (every (lambda (xs ys) (and (= (length xs) (length ys)) (every same? xs ys) #t))
             lists
             (cdr lists))))

(define (xcons rest head) (cons head rest))

(define (car+cdr pair) (values (car pair) (cdr pair)))

(define (tree-copy tree)
  (if (pair? tree)
      (cons (tree-copy (car tree)) (tree-copy (cdr tree)))
      tree))

;;; Cutting

(define (take-right items size)
  (do ((lead (list-tail items size) (cdr lead))
       (items items (cdr items)))
      ((not (pair? lead)) items)))

(define (drop-right items size)
  (do ((lead (list-tail items size) (cdr lead))
       (kept 0 (+ kept 1)))
      ((not (pair? lead)) (list-head items kept))))

(define (split-at items size)
  (values (list-head items size) (list-tail items size)))

(define (take! items size)
  (cond ((= size 0) '())
        (else (set-cdr! (list-tail items (- size 1)) '())
              items)))

(define (except-last-pair! items)
  (take! items (length (except-last-pair items))))

(define drop-right! drop-right)
(define split-at! split-at)

;;; Joining

(define (concatenate lists) (apply append lists))

(define (concatenate! lists) (apply append! lists))

(define append-reverse! append-reverse)

(define (zip items . more) (apply map list items more))

(define (unzip1 rows) (map first rows))

(define (unzip2 rows) (values (map first rows) (map second rows)))

(define (unzip3 rows) (values (map first rows) (map second rows) (map third rows)))

(define (unzip4 rows)
  (values (map first rows) (map second rows) (map third rows) (map fourth rows)))

(define (unzip5 rows)
  (values (map first rows) (map second rows) (map third rows) (map fourth rows) (map fifth rows)))
