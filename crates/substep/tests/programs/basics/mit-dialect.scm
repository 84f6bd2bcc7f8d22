;; flags: --dialect mit
(define (noisy x) (display x) x)
(write (list (noisy 1) (noisy 2) 'Folded 0.5 2.0)) ;; expect: 21(1 2 folded .5 2.)
(newline)
;; A guard that has no clause for an object raises what its variable holds by then.
(write (guard (k (#t k)) (guard (e ((begin (set! e 1) #f) 0)) (raise 8)))) ;; expect: 1
(newline)
;; Before its internal definition a name has its outer meaning, except inside a procedure.
(write (let ((a 1)) (define (f x) (define b (+ a x)) (define a 5) (+ a b)) (f 10))) ;; expect: 16
(newline)
(write (let ((a 1)) (define (g) a) (define a 5) (g))) ;; expect: 5
