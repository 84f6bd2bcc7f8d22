#lang racket
(struct overdrawn exn:fail (amount))
(define (message-of thunk) (with-handlers ([exn:fail? exn-message]) (thunk)))
(message-of (λ () (error "Unknown request:" 'fly "away" '(1))))
(message-of (λ () (error 'withdraw "only ~a left" 5)))
(message-of (λ () (error 'oops)))
(message-of (λ () (car 1)))
(message-of (λ () (vector-ref (vector 1) 2)))
(message-of (λ () (hash-ref (hash) 'a)))
(message-of (λ () (raise-argument-error 'f "number?" 'x)))
(with-handlers ([exn:fail:contract:divide-by-zero? (λ (e) (list (exn:fail:contract? e) (exn-message e)))]) (+ 1 (/ 1 0)))
(with-handlers ([overdrawn? (λ (e) (list (exn:fail? e) (exn-message e) (overdrawn-amount e)))])
  (with-handlers ([string? values])
    (raise (overdrawn "no money" (current-continuation-marks) 5))))
(with-handlers ([number? add1])
  (dynamic-wind void (λ () (raise 41)) (λ () (display "out "))))
(let/ec leave (for ([x '(1 -2 3)]) (when (negative? x) (leave x))))
(define depth (make-parameter 0))
(parameterize ([depth 1]) (+ 1 (depth)))
(define-namespace-anchor here)
(define base 10)
(eval '(+ base 1) (namespace-anchor->namespace here))
(eval '(let ([x 2]) (* x 3)) (make-base-namespace))

;; expect: "Unknown request: 'fly \"away\" '(1)"
;; expect: "withdraw: only 5 left"
;; expect: "error: oops"
;; expect: "car: contract violation\n  expected: pair?\n  given: 1"
;; expect: "vector-ref: index is out of range\n  index: 2\n  valid range: [0, 0]\n  vector: '#(1)"
;; expect: "hash-ref: no value found for key\n  key: 'a"
;; expect: "f: contract violation\n  expected: number?\n  given: 'x"
;; expect: '(#t "/: division by zero")
;; expect: '(#t "no money" 5)
;; expect: out 42
;; expect: -2
;; expect: 2
;; expect: 11
;; expect: 6
