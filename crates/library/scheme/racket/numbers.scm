;;; Racket's procedures on numbers, where they are not Scheme's.

(define pi '3.141592653589793)

(define exact-round round->exact)
(define exact-floor floor->exact)
(define exact-ceiling ceiling->exact)
(define exact-truncate truncate->exact)
(define real->double-flonum exact->inexact)
(define natural? exact-nonnegative-integer?)
(define quotient/remainder truncate/)

(define (sqr x) (* x x))

(define (sgn x)
  (let ((sign (cond ((> x 0) 1) ((< x 0) -1) (else x))))
    (if (inexact? x) (exact->inexact sign) sign)))

(define (flonum? x) (and (real? x) (inexact? x)))
(define (fixnum? x) (and (exact-integer? x) (< (integer-length x) 61)))
(define (positive-integer? x) (and (integer? x) (> x 0)))
(define (negative-integer? x) (and (integer? x) (< x 0)))
(define (nonnegative-integer? x) (and (integer? x) (>= x 0)))

(define (integer-sqrt n)
  (call-with-values (lambda () (exact-integer-sqrt n)) (lambda (root rest) root)))

(define (conjugate z) (make-rectangular (real-part z) (- (imag-part z))))
(define (degrees->radians x) (* x (/ pi 180)))
(define (radians->degrees x) (* x (/ 180 pi)))
(define (sinh x) (/ (- (exp x) (exp (- x))) 2))
(define (cosh x) (/ (+ (exp x) (exp (- x))) 2))
(define (tanh x) (- 1 (/ 2 (+ (exp (* 2 x)) 1))))

(define random
  (case-lambda
    (() (random-real))
    ((limit) (scheme:random limit))
    ((least limit) (+ least (scheme:random (- limit least))))))

;;; From math/number-theory

(define (divides? a b)
  (and (not (= a 0)) (= (remainder b a) 0)))

(define (factorial n)
  (for/product ((k (in-range 2 (+ n 1)))) k))

(define (binomial n k)
  (for/product ((i (in-range k))) (/ (- n i) (+ i 1))))

(define (fibonacci n)
  (let loop ((a 0) (b 1) (n n))
    (if (= n 0) a (loop b (+ a b) (- n 1)))))

(define (next-prime n)
  (if (prime? (+ n 1)) (+ n 1) (next-prime (+ n 1))))

;; The Miller-Rabin test. With these bases it is certain below 3 * 10^24.
(define (prime? signed)
  (let ((n (abs signed)) (bases '(2 3 5 7 11 13 17 19 23 29 31 37 41)))
    (cond ((< n 2) #f)
          ((ormap (lambda (base) (divides? base n)) bases) (and (member n bases) #t))
          (else (andmap (lambda (base) (= (%checked-power base (- n 1) n) 1)) bases)))))

;; The power modulo n, or 0 if it meets a square root of 1 other than 1 and -1.
(define (%checked-power base exponent n)
  (cond ((= exponent 0) 1)
        ((odd? exponent) (remainder (* base (%checked-power base (- exponent 1) n)) n))
        (else (let* ((root (%checked-power base (/ exponent 2) n))
                     (power (remainder (* root root) n)))
                (if (and (= power 1) (< 1 root (- n 1))) 0 power)))))

;; Racket's gcd takes any rational numbers, and so any finite float.
(define gcd
  (case-lambda
    ((a b) (if (and (integer? a) (integer? b)) (scheme:gcd a b) (%gcd-of-all (list a b))))
    (numbers (%gcd-of-all numbers))))

(define (%gcd-of-all numbers)
  (if (or (andmap integer? numbers) (not (andmap rational? numbers)))
      (apply scheme:gcd numbers)
      (let* ((exacts (map inexact->exact numbers))
             (divisor (/ (apply scheme:gcd (map numerator exacts)) (apply lcm (map denominator exacts)))))
        (if (andmap exact? numbers) divisor (exact->inexact divisor)))))
