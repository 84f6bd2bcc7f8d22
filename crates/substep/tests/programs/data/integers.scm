;; R7RS 6.2: integer division, rounding and exactness; and bits.
(load "included/show.scm")

(define (each-sign divide)
  (map (lambda (a b) (all-values (divide a b))) '(7 -7 7 -7) '(2 2 -2 -2)))
(show (each-sign floor/)) ;; expect: ((3 1) (-4 1) (-4 -1) (3 -1))
(show (each-sign truncate/)) ;; expect: ((3 1) (-3 -1) (-3 1) (3 -1))
(show (each-sign modulo) (each-sign remainder)) ;; expect: ((1) (1) (-1) (-1)) ((1) (-1) (1) (-1))
(show (each-sign floor-quotient) (each-sign quotient))
;; expect: ((3) (-4) (-4) (3)) ((3) (-3) (-3) (3))
(show (modulo (- (expt 10 30)) 7) (remainder (- (expt 10 30)) 7)) ;; expect: 6 -1
(show (quotient 7.0 2) (modulo -7 2.0) (remainder 1e20 7)) ;; expect: 3.0 1.0 2.0
(show (integer-floor 7 2) (integer-ceiling 7 2) (integer-round 5 2)) ;; expect: 3 4 2
(show (gcd) (gcd 0 0) (gcd 12 -18) (lcm) (lcm 4 -6) (lcm 0 0) (lcm 4.0 6))
;; expect: 0 0 6 1 12 0 12.0
(show (even? 0) (odd? -3) (even? 4.0) (odd? (- 1 (expt 10 30)))) ;; expect: #t #t #t #t
(show (all-values (exact-integer-sqrt 17))) ;; expect: (4 1)
(show-error (modulo 1 0)) ;; expect: division by zero
(show-error (even? 1.5)) ;; expect: even? needs an integer, but was given 1.5

(define (rounded x) (list (floor x) (ceiling x) (truncate x) (round x)))
(show (rounded 2.5) (rounded -3.5)) ;; expect: (2.0 3.0 2.0 2.0) (-4.0 -3.0 -3.0 -4.0)
(show (rounded 7/2) (rounded -5/2) (rounded -8/3)) ;; expect: (3 4 3 4) (-3 -2 -2 -2) (-3 -2 -2 -3)
(show (exact 0.75) (exact -2.0) (exact 1e20) (inexact 1/8))
;; expect: 3/4 -2 100000000000000000000 0.125
(show (round->exact 2.7) (numerator 6/4) (denominator 0.25) (denominator 5)) ;; expect: 3 3 4.0 1
(show (rationalize 3/10 1/10) (rationalize -3/10 1/10) (rationalize 1/4 1/4)) ;; expect: 1/3 -1/3 0
(show (rationalize 3/2 1/2) (rationalize 22/7 0) (rationalize 0.26 1/100))
;; expect: 1 22/7 0.26666666666666666
(show-error (exact +inf.0)) ;; expect: exact needs a finite number, but was given +inf.0

(define (kinds x) (map (lambda (is?) (is? x)) (list number? real? rational? integer? exact-integer?)))
(show (kinds 1) (kinds 1.0) (kinds 1/2))
;; expect: (#t #t #t #t #t) (#t #t #t #t #f) (#t #t #t #f #f)
(show (kinds +inf.0) (kinds +i) (kinds 'a))
;; expect: (#t #t #f #f #f) (#t #f #f #f #f) (#f #f #f #f #f)
(show (exact? 1/2) (inexact? 1+0.5i) (nan? +nan.0) (infinite? 1+inf.0i) (finite? 1e308))
;; expect: #t #t #t #t #t
(show (exact-nonnegative-integer? -1) (exact-rational? 1/2)) ;; expect: #f #t

(show (bitwise-and 12 10) (bitwise-ior 12 10) (bitwise-xor 12 10) (bitwise-not 12))
;; expect: 8 14 6 -13
(show (bitwise-and (- (expt 2 70) 1) -256) (bit-count 255)) ;; expect: 1180591620717411303168 8
(show (arithmetic-shift 1 64) (arithmetic-shift -5 -1)) ;; expect: 18446744073709551616 -3
(show (arithmetic-shift -8 -1000) (arithmetic-shift 8 -1000) (integer-length -256))
;; expect: -1 0 8

;; Sums and small multiples of bignums, with a carry into each word and out of the last.
(define (agrees? bits)
  (let ((ones (- (expt 2 bits) 1)) (less (expt 2 61)))
    (and (eqv? (+ ones ones) (- (expt 2 (+ bits 1)) 2))
         (eqv? (+ less ones) (- ones (- less)))
         (eqv? (+ (- ones) (- less)) (- (- ones) less))
         (eqv? (+ ones (- ones)) 0)
         (eqv? (* 1 ones) ones)
         (eqv? (* (- ones) 1000003) (- (* ones -1) (* ones -1000002 -1))))))
(show (every agrees? (iota 1200 61))) ;; expect: #t
