;; What `2d-put!` has stored is held by no variable.
(define (double x) (* 2 x))
(2d-put! 'scale 'number double)
(write ((2d-get 'scale 'number) (double 1)))
