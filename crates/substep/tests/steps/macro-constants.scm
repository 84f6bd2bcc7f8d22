;; A quotation in a macro's template is one object for each use of the macro.
(define-syntax one (syntax-rules () ((_) '(1))))
(define (f) (one))
(write (eq? (f) (f)))
