;; Report 6.12, and the first-class environments of MIT Scheme.
(define (show x) (write x) (newline))

(define x 'top)
(show (eval '(* 6 7) (environment '(scheme base)))) ;; expect: 42
(show (eval '(p:car '(1)) (environment '(prefix (scheme base) p:) '(only (scheme base) quote)))) ;; expect: 1
(show (eval '(exact->inexact 1/2) (scheme-report-environment 5))) ;; expect: 0.5
(show ((eval '(lambda (f) (let ((n 2)) (f n))) (null-environment 5)) -)) ;; expect: -2
(show (map (lambda (name) (environment-bound? (null-environment 5) name)) '(car x))) ;; expect: (#f #f)
(eval '(define y (list x)) (interaction-environment))
(show (list y (eval 'x user-initial-environment) (eval 'x (the-environment)))) ;; expect: ((top) top top)
(show (eval (list + 1 2) system-global-environment)) ;; expect: 3

(define (make-package x)
  (define (get) x)
  (the-environment))
(define one (make-package 1))
(define two (make-package 2))
(eval '(set! x 10) one)
(eval '(define x 20) two)
(show (list ((access get one)) (eval '(get) two) x)) ;; expect: (10 20 top)

(eval '(define extra (+ x 1)) one)
(show (list (environment-bound? one 'extra) (environment-bound? two 'extra))) ;; expect: (#t #f)
(eval '(define extra (+ x 1)) two)
(show (list (access extra one) (environment-lookup two 'extra))) ;; expect: (11 21)

(set! (access x one) 'assigned)
(environment-assign! two 'x '(a list))
(show (list (access x one) (access x two) (access x #f))) ;; expect: (assigned (a list) top)

(show (guard (error ((error-object? error) 'caught)) (eval '(if) one))) ;; expect: caught
