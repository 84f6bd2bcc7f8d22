;; Code that eval is given may name, define and assign any global.
(define x 1)
(define env (the-environment))
(define (f y) (eval `(define z (+ ,y x)) env) (eval '(set! x (* z 2)) env) (list x (eval 'z env)))
(display (f 2))
(display (+ 1 (eval '(let ((a (list 1 2))) (set-car! a x) (car a)) env)))
(display (eval (list car ''(1 2)) env))
