;; `eval` in a loop, of an expression that is new each time.
(define (formula i) `(let ((x ,i) (f (lambda (y) (* y y)))) (if (even? x) (f x) (+ x (f 2)))))
(display (do ((i 0 (+ i 1)) (sum 0 (+ sum (eval (formula i) (interaction-environment))))) ((= i 3000) sum)))
