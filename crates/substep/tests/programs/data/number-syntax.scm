;; R7RS 6.2.7 and 7.1.1: reading and writing numbers.
(load "included/show.scm")

(show #xFF #b-101 #o17/2 #e1.25 #i1/4 #e#x10 #x#i10 +5) ;; expect: 255 -5 15/2 5/4 0.25 16 16.0 5
(show 1. .5 -.5e1 1E2 #e1e3 #e1e-2 1e400) ;; expect: 1.0 0.5 -5.0 100.0 1000 1/100 +inf.0
(show 1+i -i 1e1-1e-1i +inf.0-inf.0i 2@0 3+0i) ;; expect: 1+i -i 10.0-0.1i +inf.0-inf.0i 2 3
(show 1e20 1e21 0.000001 1.5e-8 123456.789)
;; expect: 100000000000000000000.0 1.0e+21 0.000001 1.5e-8 123456.789
(show (number->string 255 16) (number->string -1/3 2) (number->string 2.75 2))
;; expect: "ff" "-1/11" "10.11"
(show (string->number "ff" 16) (string->number "1e2" 16) (string->number "#d10" 2))
;; expect: 255 482 10

(define not-numbers
  '("" "+" "." "1/0" "1/" "1e" "e1" "1.2.3" "--1" "1_000" "i" "1i" "#x" "#e#e1" "#e+inf.0" "inf.0" "٣"))
(show (filter string->number not-numbers)) ;; expect: ()
(show-error (number->string 1 1)) ;; expect: number->string was given 1, which is out of range

(define (survives? x radix) (eqv? x (string->number (number->string x radix) radix)))
(define samples (list 0.1 -1/3 5e-324 1.7976931348623157e308 (expt 7 77) (sqrt -2) 1/2+0.1i -0.0))
(show (every (lambda (x) (every (lambda (radix) (survives? x radix)) '(2 8 10 16))) samples))
;; expect: #t
