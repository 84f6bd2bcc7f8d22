;; The procedures on vectors that call a procedure of the program's, and some of MIT Scheme's names.

(define vector-map
  (case-lambda
    ((f items) (list->vector (map f (vector->list items))))
    ((f items . more) (list->vector (apply map f (map vector->list (cons items more)))))))

(define vector-for-each
  (case-lambda
    ((f items)
     (do ((index 0 (+ index 1)))
         ((= index (vector-length items)))
       (f (vector-ref items index))))
    ((f items . more) (apply for-each f (map vector->list (cons items more))))))

(define (make-initialized-vector size f)
  (list->vector (map f (iota size))))

(define (vector-count counts? items)
  (count counts? (vector->list items)))

(define (vector-any test . vectors)
  (apply any test (map vector->list vectors)))

(define (vector-every test . vectors)
  (apply every test (map vector->list vectors)))

(define (vector-first items) (vector-ref items 0))
(define (vector-second items) (vector-ref items 1))
(define (vector-third items) (vector-ref items 2))
(define (vector-last items) (vector-ref items (- (vector-length items) 1)))

(define (subvector-fill! items start end x)
  (vector-fill! items x start end))

(define (subvector-move-left! source start end target at)
  (vector-copy! target at source start end))

(define subvector-move-right! subvector-move-left!)
