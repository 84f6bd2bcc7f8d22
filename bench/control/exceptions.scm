;; Raising and catching in a loop, with `guard`, with a handler, and out of a `dynamic-wind`.
(define (risky i) (if (= (remainder i 3) 0) (raise i) i))
(define exits 0)
(define (guarded i) (guard (e ((number? e) 0)) (risky i)))
(define (handled i) (with-exception-handler (lambda (e) 1) (lambda () (+ i (raise-continuable i)))))
(define (wound i)
  (guard (e (#t 0)) (dynamic-wind (lambda () #f) (lambda () (risky i)) (lambda () (set! exits (+ exits 1))))))
(define (total f n) (do ((i 0 (+ i 1)) (sum 0 (+ sum (f i)))) ((= i n) sum)))
(display (list (total guarded 1000000) (total handled 1000000) (total wound 500000)))
