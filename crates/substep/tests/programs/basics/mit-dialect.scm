;; flags: --dialect mit
(define (noisy x) (display x) x)
(write (list (noisy 1) (noisy 2) 'Folded 0.5 2.0)) ;; expect: 21(1 2 folded .5 2.)
