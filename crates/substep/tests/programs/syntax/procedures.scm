;; Report 4.1.4 and 4.2.9, and the ways to write a procedure that MIT Scheme adds.
(define (show x) (write x) (newline))

(show ((lambda all all) 1 2)) ;; expect: (1 2)
(show ((lambda (a . rest) (list a rest)) 1)) ;; expect: (1 ())
(define count-them (case-lambda (() 'none) ((a) 'one) ((a . rest) (length rest))))
(show (list (count-them) (count-them 1) (count-them 1 2 3))) ;; expect: (none one 2)
(define (greet name #!optional greeting #!rest others)
  (list name (if (default-object? greeting) 'hello greeting) others))
(show (list (greet 'a) (greet 'a 'hi 1 2))) ;; expect: ((a hello ()) (a hi (1 2)))
(define (((add a) b) . rest) (apply + a b rest))
(show (((add 1) 2) 3 4)) ;; expect: 10
(declare (usual-integrations))
(define-integrable (twice n) (declare (integrate n)) (* 2 n))
(show (twice 4)) ;; expect: 8
(show ((named-lambda (halve n) (/ n 2)) 8)) ;; expect: 4
