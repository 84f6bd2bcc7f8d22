;; R7RS 6.2: roots, powers, logarithms, trigonometry and complex numbers.
(load "included/show.scm")

(define (near? a b) (< (magnitude (- a b)) 1e-12))
(define pi (* 4 (atan 1)))

(show (sqrt 16) (sqrt 1/4) (sqrt 16.0) (sqrt 2)) ;; expect: 4 1/2 4.0 1.4142135623730951
(show (sqrt -4) (sqrt -4.0) (sqrt -3+4i) (sqrt -3-4i)) ;; expect: +2i +2.0i 1+2i 1-2i
(show (sqrt -1.0-0.0i)) ;; expect: 0.0+1.0i
(show (= (sqrt (expt 10 400)) (expt 10 200)) (sqrt (+ (expt 10 400) 1))) ;; expect: #t 1.0e+200
(show (expt 2 10) (expt 2 -2) (expt -2/3 3) (expt 2.0 3) (expt 2 3.0))
;; expect: 1024 1/4 -8/27 8.0 8.0
(show (expt 2 64) (expt 27/8 1/3) (expt 1+i 4)) ;; expect: 18446744073709551616 3/2 -4
(show (expt 0 0) (expt 0.0 0) (expt 0 2) (expt 0 2.0)) ;; expect: 1 1.0 0 0.0
(show (expt -1 (+ (expt 10 30) 1)) (expt 1 (expt 10 30)) (expt 0.5 (expt 10 30)))
;; expect: -1 1 0.0
(show (near? (expt -8 1/3) (make-polar 2 (/ pi 3))) (near? (exp (* pi +i)) -1)) ;; expect: #t #t
(show-error (expt 0 -1)) ;; expect: division by zero

(show (exp 0) (log 1) (sin 0) (cos 0) (acos 1) (atan 0) (atan 0 1)) ;; expect: 1 0 0 1 0 0 0
(show (exp 1) (log 0) (log 8 2) (log -1))
;; expect: 2.718281828459045 -inf.0 3.0 +3.141592653589793i
(show (log -inf.0) (log +inf.0)) ;; expect: +inf.0+3.141592653589793i +inf.0
(show (near? (log (expt 10 400) 10) 400) (near? (log (expt 10 -400) 10) -400)) ;; expect: #t #t
(show (near? (sin (asin 2)) 2) (near? (cos (acos -2)) -2) (near? (tan (atan 1+i)) 1+i))
;; expect: #t #t #t
(show (near? (atan 1 -1) (* 3/4 pi)) (near? (atan -0.0 -1) (- pi)) (sin +inf.0))
;; expect: #t #t +nan.0

(show (make-rectangular 1 0) (make-rectangular 1/2 -1) (make-polar 2 0)) ;; expect: 1 1/2-i 2
(show (real-part 1+2i) (imag-part 1+2i) (imag-part 1.5) (magnitude -3+4i)) ;; expect: 1 2 0 5
(show (angle 1) (near? (angle -1) pi) (near? (angle +i) (/ pi 2))) ;; expect: 0 #t #t
