;; What the report leaves open. Each expected line is what MIT Scheme 12.1 prints.
;; flags: --dialect mit
(load "included/show.scm")

(show 0.5 -0.05 1.0 1e17 1e18 1e21 1.2345e-7 1.2345e-20 (/ 1. 231))
;; expect: .5 -.05 1. 100000000000000000. 1e18 1e21 .00000012345 1.2345e-20 4.329004329004329e-3
(show 2e23 1234567890123456.75 (exact->inexact (expt 2 70)))
;; expect: 1.9999999999999998e23 1234567890123456.7 1.1805916207174113e21
(show (* 0 1.5) (/ 0 1.5) (/ 1. 0) (expt 0. 0) (expt 0 2.) (expt 2. 0) (atan 0 1.))
;; expect: 0 0 +inf.0 1 0 1. 0.
(show (expt 1.1 100) (expt 1.1 100.) (expt 1.1 -7))
;; expect: 13780.612339822364 13780.61233982238 .5131581182307065
(show (expt 1000 1/3) (expt 8 2/3) (sqrt 1/3) (sqrt -2.) (exact->inexact +i))
;; expect: 10 3.9999999999999996 .5773502691896257 +1.4142135623730951i 0.+1.i
(show (- 1. .1 .2 .3) (* .1 .2 .3) (iota 4 0 .1))
;; expect: .3999999999999999 6.000000000000001e-3 (0 .1 .2 .30000000000000004)

;; The value of `set!` is what the variable held before.
(define total 1)
(show (set! total 2) (let ((local 'old)) (set! local 'new))) ;; expect: 1 old

;; The order in which the library calls back.
(define (noisy x) (display x) x)
(show (map noisy '(1 2 3))) ;; expect: 123(1 2 3)
(show (map (lambda (x y) (noisy x)) '(1 2 3) '(1 2 3))) ;; expect: 123(1 2 3)
(show (vector-map noisy #(1 2 3))) ;; expect: 123#(1 2 3)
(show (filter noisy '(1 2 3))) ;; expect: 123(1 2 3)
(show (append-map (lambda (x) (list (noisy x))) '(1 2 3))) ;; expect: 321(1 2 3)
(show (fold-right (lambda (x rest) (noisy x)) 0 '(1 2 3))) ;; expect: 3211
(show (reduce (lambda (x y) (noisy (+ x y))) 0 '(1 2 3))) ;; expect: 366
(show (list-tabulate 3 noisy)) ;; expect: 210(0 1 2)
(show (sort '(3 1 4 5 2) (lambda (x y) (noisy (list x y)) (< x y))))
;; expect: (1 3)(2 5)(2 4)(5 4)(2 1)(2 3)(4 3)(1 2 3 4 5)
(show (stream-head (stream-map noisy (stream 1 2 3 4)) 2)) ;; expect: 123(1 2)

(show (hash-table-keys (alist->hash-table '((1 . a) (2 . b) (3 . c)) equal?))) ;; expect: (3 2 1)

(show-error (car 1))
;; expect: The object 1, passed as the first argument to car, is not the correct type.
(show-error (> 'a 1))
;; expect: The object a, passed as the second argument to integer-less?, is not the correct type.
(show-error (vector-ref (vector) 0))
;; expect: The object 0, passed as the second argument to vector-ref, is not in the correct range.
(show-error (/ 1 0)) ;; expect: Division by zero signalled by /.
(show-error (5 3)) ;; expect: The object 5 is not applicable.
(show-error nowhere) ;; expect: Unbound variable: nowhere
(show-error (letrec ((a b) (b 1)) a)) ;; expect: Unassigned variable: b
(show-error (error 'name "went wrong:" 1)) ;; expect:  name "went wrong:" 1
