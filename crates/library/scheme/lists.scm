;; Mapping, filtering and searching lists.
;;
;; A student sees these bodies in the middle of a run, and what is shown has to run on MIT Scheme
;; too. So they use only names that it has, and each recurs through its own name. MIT Scheme
;; evaluates operands from the right but maps from the left, which takes a `let` in that dialect.

(define true '#t)
(define false '#f)
(define nil '())

;;; Mapping

(define map
  (case-lambda
    ((f items)
     (if (null? items)
         '()
         (cond-expand
           (mit (let ((head (f (car items))))
                  (cons head (map f (cdr items)))))
           (else (cons (f (car items)) (map f (cdr items)))))))
    ((f xs ys)
     (if (or (null? xs) (null? ys))
         '()
         (cond-expand
           (mit (let ((head (f (car xs) (car ys))))
                  (cons head (map f (cdr xs) (cdr ys)))))
           (else (cons (f (car xs) (car ys)) (map f (cdr xs) (cdr ys)))))))
    ((f items . more)
     (let ((lists (cons items more)))
       (if (any null? lists)
           '()
           (let ((head (apply f (map car lists))))
             (cons head (apply map f (map cdr lists)))))))))

(define (map-in-order f items . more)
  (reverse (apply fold-left
                  (lambda (results . elements) (cons (apply f elements) results))
                  '()
                  items
                  more)))

(define map! map)

(define for-each
  (case-lambda
    ((f items)
     (unless (null? items)
       (f (car items))
       (for-each f (cdr items))))
    ((f xs ys)
     (unless (or (null? xs) (null? ys))
       (f (car xs) (car ys))
       (for-each f (cdr xs) (cdr ys))))
    ((f items . more)
     (let ((lists (cons items more)))
       (unless (any null? lists)
         (apply f (map car lists))
         (apply for-each f (map cdr lists)))))))

(define (pair-for-each f items . more)
  (let ((lists (cons items more)))
    (unless (any null? lists)
      (let ((tails (map cdr lists)))
        (apply f lists)
        (apply pair-for-each f tails)))))

(define append-map
  (case-lambda
    ((f items)
     (if (null? items)
         '()
         (append (f (car items)) (append-map f (cdr items)))))
    ((f items . more)
     (append-map (lambda (elements) (apply f elements)) (apply zip items more)))))

(define append-map! append-map)

(define (filter-map f items . more)
  (remove not (apply map f items more)))

;;; Filtering

(define (filter keep? items)
  (cond ((null? items) '())
        ((keep? (car items)) (cons (car items) (filter keep? (cdr items))))
        (else (filter keep? (cdr items)))))

(define (remove drop? items)
  (cond ((null? items) '())
        ((drop? (car items)) (remove drop? (cdr items)))
        (else (cons (car items) (remove drop? (cdr items))))))

(define (filter! keep? items)
  (cond ((null? items) '())
        ((keep? (car items))
         (set-cdr! items (filter! keep? (cdr items)))
         items)
        (else (filter! keep? (cdr items)))))

(define (remove! drop? items)
  (filter! (lambda (item) (not (drop? item))) items))

(define (partition keep? items)
  (let loop ((items items) (kept '()) (dropped '()))
    (cond ((null? items) (values (reverse kept) (reverse dropped)))
          ((keep? (car items)) (loop (cdr items) (cons (car items) kept) dropped))
          (else (loop (cdr items) kept (cons (car items) dropped))))))

(define partition! partition)

(define delete
  (case-lambda
    ((x items) (delete x items equal?))
    ((x items same?) (remove (lambda (item) (same? x item)) items))))

(define delete!
  (case-lambda
    ((x items) (delete! x items equal?))
    ((x items same?) (remove! (lambda (item) (same? x item)) items))))

(define (delq x items) (delete x items eq?))
(define (delq! x items) (delete! x items eq?))
(define (delv x items) (delete x items eqv?))
(define (delv! x items) (delete! x items eqv?))

(define delete-duplicates
  (case-lambda
    ((items) (delete-duplicates items equal?))
    ((items same?)
     (if (null? items)
         '()
         (cons (car items) (delete-duplicates (delete (car items) (cdr items) same?) same?))))))

(define delete-duplicates! delete-duplicates)

;;; Searching

(define member
  (case-lambda
    ((x items) (%member x items))
    ((x items same?)
     (cond ((null? items) #f)
           ((same? x (car items)) items)
           (else (member x (cdr items) same?))))))

(define (find wanted? items)
  (cond ((null? items) #f)
        ((wanted? (car items)) (car items))
        (else (find wanted? (cdr items)))))

(define (find-tail wanted? items)
  (cond ((null? items) #f)
        ((wanted? (car items)) items)
        (else (find-tail wanted? (cdr items)))))

(define (list-search-positive items wanted?)
  (find wanted? items))

(define any
  (case-lambda
    ((test items)
     (cond ((null? items) #f)
           ((null? (cdr items)) (test (car items)))
           (else (or (test (car items)) (any test (cdr items))))))
    ((test items . more)
     (let ((lists (cons items more)))
       (and (not (any null? lists))
            (or (apply test (map car lists)) (apply any test (map cdr lists))))))))

(define find-map any)

(define every
  (case-lambda
    ((test items)
     (cond ((null? items) #t)
           ((null? (cdr items)) (test (car items)))
           (else (and (test (car items)) (every test (cdr items))))))
    ((test items . more)
     (every (lambda (elements) (apply test elements)) (apply zip items more)))))

(define list-index
  (case-lambda
    ((wanted? items)
     (let search ((items items) (index 0))
       (cond ((null? items) #f)
             ((wanted? (car items)) index)
             (else (search (cdr items) (+ index 1))))))
    ((wanted? items . more)
     (list-index (lambda (elements) (apply wanted? elements)) (apply zip items more)))))

(define count
  (case-lambda
    ((counts? items) (length (filter counts? items)))
    ((counts? items . more) (length (apply filter-map counts? items more)))))

(define (take-while keep? items)
  (if (and (not (null? items)) (keep? (car items)))
      (cons (car items) (take-while keep? (cdr items)))
      '()))

(define (drop-while drop? items)
  (if (and (not (null? items)) (drop? (car items)))
      (drop-while drop? (cdr items))
      items))

(define (span keep? items)
  (let ((prefix (take-while keep? items)))
    (values prefix (list-tail items (length prefix)))))

(define (break stop? items)
  (span (lambda (item) (not (stop? item))) items))

(define take-while! take-while)
(define span! span)
(define break! break)

;;; Association lists

(define assoc
  (case-lambda
    ((key entries) (%assoc key entries))
    ((key entries same?)
     (cond ((null? entries) #f)
           ((same? key (caar entries)) (car entries))
           (else (assoc key (cdr entries) same?))))))

(define (alist-cons key value entries)
  (cons (cons key value) entries))

(define alist-delete
  (case-lambda
    ((key entries) (del-assoc key entries))
    ((key entries same?) (remove (lambda (entry) (same? key (car entry))) entries))))

(define alist-delete!
  (case-lambda
    ((key entries) (alist-delete! key entries equal?))
    ((key entries same?) (remove! (lambda (entry) (same? key (car entry))) entries))))

(define (del-assq! key entries) (alist-delete! key entries eq?))
(define (del-assv! key entries) (alist-delete! key entries eqv?))
(define (del-assoc! key entries) (alist-delete! key entries equal?))
