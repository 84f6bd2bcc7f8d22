;; The constant parts of a quasiquotation, and a cycle that the library made.
(define (make n) `(1 (2) ,n 3))
(write (list (eq? (cadr (make 0)) (cadr (make 1))) (eq? (cdddr (make 0)) (cdddr (make 1)))))
(write (map * '(1 2 3) (circular-list 1 -1)))
(let ((f (lambda () (cadr `(,2 (6 7))))))
  (write (eq? (f) (f))))
