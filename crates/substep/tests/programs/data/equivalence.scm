;; R7RS 6.1 and 6.3.
(load "included/show.scm")

(show (eq? 'a 'a) (eq? '() '()) (eq? car car) (eq? (list 1) (list 1))) ;; expect: #t #t #t #f
(show (eqv? 2 2) (eqv? 2 2.0) (eqv? 0.0 -0.0) (eqv? #\a #\a)) ;; expect: #t #f #f #t
(show (eqv? (expt 10 30) (expt 10 30)) (eqv? (expt 10 30) (- (expt 10 30)))) ;; expect: #t #f
(show (eqv? 1e100 (* 1e100 1.0)) (eqv? 1/3 (/ 2 6)) (eqv? 1+2i 1+2.0i)) ;; expect: #t #t #f
(show (eqv? (string #\a) (string #\a)) (equal? (string #\a) (string #\a))) ;; expect: #f #t
(show (equal? '(1 #(2 "x" #u8(3))) (list 1 (vector 2 "x" (bytevector 3))))) ;; expect: #t
(show (equal? #(1 2) #(1 2 3)) (equal? '(1 . 2) '(1 . 2.0)) (equal? "" #())) ;; expect: #f #f #f
(show (equal? (circular-list 1 2) (circular-list 1 2 1 2))) ;; expect: #t
(show (equal? (circular-list 1 2) (circular-list 1 2 1))) ;; expect: #f

(define (knot)
  (let ((loop (vector 1 #f)))
    (vector-set! loop 1 loop)
    loop))
(show (equal? (knot) (knot))) ;; expect: #t

(show (not 0) (not '()) (not #f) (boolean? #f) (boolean? '())) ;; expect: #f #f #t #t #f
(show (boolean=? #t #t #t) (boolean=? #f #f #t) true false nil) ;; expect: #t #f #t #f ()
(show-error (boolean=? #t 1)) ;; expect: boolean=? needs #t or #f, but was given 1
