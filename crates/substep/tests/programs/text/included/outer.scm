(load "inner.scm")
(define (outer) (list (quote outer) inner))
