;; flags: --dialect mit
(define (power base n)
  (if (= n 0) 1 (* base (power base (- n 1)))))
(trace power)
(power 2 1)
;; expect: [Entering #[compound-procedure power]
;; expect:     Args: 2
;; expect:           1]
;; expect: [Entering #[compound-procedure power]
;; expect:     Args: 2
;; expect:           0]
;; expect: [1
;; expect:       <== #[compound-procedure power]
;; expect:     Args: 2
;; expect:           0]
;; expect: [2
;; expect:       <== #[compound-procedure power]
;; expect:     Args: 2
;; expect:           1]
(untrace power)
(display (power 2 3)) ;; expect: 8
