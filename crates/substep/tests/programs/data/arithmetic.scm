;; R7RS 6.2: the four operations and comparison, at each level of the tower.
(load "included/show.scm")

(show (+) (*) (+ 1 2 3) (- 5) (- 10 1 2) (/ 2) (/ 12 2 3)) ;; expect: 0 1 6 -5 7 1/2 2
(show (+ 1/2 1/3) (- 1/2 1/2) (* 2/3 3/2) (/ 1/2 -3/4) (/ -6 -4)) ;; expect: 5/6 0 1 -2/3 3/2
(show (+ 1/2 0.25) (* 2 1.5) (* 0 1.5) (- 0.0) (/ 1.0 0)) ;; expect: 0.75 3.0 0 -0.0 +inf.0
(show (* +i +i) (+ 1+2i 1-2i) (/ 1+2i 3+4i) (* 2.0 1+i) (- +i))
;; expect: -1 2 11/25+2/25i 2.0+2.0i -i

;; Across the border between small and large integers, both ways.
(define largest (- (expt 2 60) 1))
(define smallest (- (expt 2 60)))
(show (+ largest 1) (- smallest 1)) ;; expect: 1152921504606846976 -1152921504606846977
(show (- smallest) (abs smallest)) ;; expect: 1152921504606846976 1152921504606846976
(show (/ smallest -1) (quotient smallest -1)) ;; expect: 1152921504606846976 1152921504606846976
(show (eqv? (- (+ largest 1) 1) largest)) ;; expect: #t
(show (* 4294967296 4294967296)) ;; expect: 18446744073709551616

(show (< 1 2 3) (< 1 3 2) (>= 2 2 1) (= 1 1.0 2/2) (= 1+2i 1.0+2.0i)) ;; expect: #t #f #t #t #t
(show (< 1/3 0.34) (> (expt 10 400) 1e308) (< (expt 10 400) +inf.0)) ;; expect: #t #t #t
(show (= 9007199254740993 9007199254740992.0) (> 9007199254740993 9007199254740992.0))
;; expect: #f #t
(show (= +nan.0 +nan.0) (< 1 +nan.0) (>= 1/2 +nan.0)) ;; expect: #f #f #f
(show (zero? -0.0) (zero? 0.0+0.0i) (positive? 1/2) (negative? -1e-300)) ;; expect: #t #t #t #t
(show (max 1 2 3) (max 3 2.0) (min 1/2 1/3) (abs -1/2) (abs -0.0)) ;; expect: 3 3.0 1/3 1/2 0.0
(show (1+ 1) (-1+ 1) (inc 1.5) (dec 1/2) (square 1/2) (cube -2)) ;; expect: 2 0 2.5 -1/2 1/4 -8

(show-error (/ 1 0)) ;; expect: division by zero
(show-error (+ 1 "2")) ;; expect: + needs a number, but was given "2"
(show-error (* 'x)) ;; expect: * needs a number, but was given x
(show-error (< 2 1 'x)) ;; expect: < needs a number, but was given x
(show-error (< 1 +i)) ;; expect: < needs a real number, but was given +i
