;;; Lists of mutable pairs: compatibility/mlist and rnrs/mutable-pairs-6.

(define set-car! set-mcar!)
(define set-cdr! set-mcdr!)

(define (list->mlist items)
  (apply mlist items))

(define (mlist->list items)
  (if (null? items)
      '()
      (cons (mcar items) (mlist->list (mcdr items)))))

;; The hare goes two pairs for the tortoise's one, and meets it only on a cycle.
(define (mlist? items)
  (let race ((tortoise items) (hare items))
    (cond ((not (mpair? hare)) (null? hare))
          ((not (mpair? (mcdr hare))) (null? (mcdr hare)))
          ((eq? (mcdr tortoise) (mcdr (mcdr hare))) #f)
          (else (race (mcdr tortoise) (mcdr (mcdr hare)))))))

(define (mlength items)
  (length (mlist->list items)))

(define (mlist-tail items index)
  (if (= index 0) items (mlist-tail (mcdr items) (- index 1))))

(define (mlist-ref items index)
  (mcar (mlist-tail items index)))

(define (mappend . lists)
  (cond ((null? lists) '())
        ((null? (cdr lists)) (car lists))
        (else (foldr mcons (apply mappend (cdr lists)) (mlist->list (car lists))))))

(define (mappend! . lists)
  (cond ((null? lists) '())
        ((null? (cdr lists)) (car lists))
        ((null? (car lists)) (apply mappend! (cdr lists)))
        (else (set-mcdr! (mlist-tail (car lists) (- (mlength (car lists)) 1))
                         (apply mappend! (cdr lists)))
              (car lists))))

(define (mreverse items)
  (foldl mcons '() (mlist->list items)))

(define (mreverse! items)
  (let turn ((items items) (turned '()))
    (if (null? items)
        turned
        (let ((next (mcdr items)))
          (set-mcdr! items turned)
          (turn next items)))))

(define mmap
  (case-lambda
    ((f items)
     (if (null? items)
         '()
         (mcons (f (mcar items)) (mmap f (mcdr items)))))
    ((f . lists) (list->mlist (apply map f (map mlist->list lists))))))

(define (mfor-each f . lists)
  (apply for-each f (map mlist->list lists)))

(define (mmember x items) (%mutable-member x items equal?))
(define (mmemv x items) (%mutable-member x items eqv?))
(define (mmemq x items) (%mutable-member x items eq?))

(define (%mutable-member x items same?)
  (cond ((null? items) #f)
        ((same? x (mcar items)) items)
        (else (%mutable-member x (mcdr items) same?))))

(define (massoc key entries) (%mutable-assoc key entries equal?))
(define (massv key entries) (%mutable-assoc key entries eqv?))
(define (massq key entries) (%mutable-assoc key entries eq?))

(define (%mutable-assoc key entries same?)
  (cond ((null? entries) #f)
        ((same? key (mcar (mcar entries))) (mcar entries))
        (else (%mutable-assoc key (mcdr entries) same?))))
