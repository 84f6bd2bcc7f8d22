;; Report 4.2.2 and 4.2.4.
(define (show x) (write x) (newline))

(define x 'outer)
(show (let ((x 1) (y x)) (list x y))) ;; expect: (1 outer)
(show (let* ((x 1) (y x) (x 2)) (list x y))) ;; expect: (2 1)
(show (let* () (define x 3) x)) ;; expect: 3
(show (letrec ((down (lambda (n) (if (= n 0) 'down (up (- n 1)))))
               (up (lambda (n) (if (= n 0) 'up (down (- n 1))))))
        (down 7))) ;; expect: up
(show (letrec* ((a 2) (b (* a a))) b)) ;; expect: 4
(show (letrec ((get (lambda () a)) (a 1)) (define a 2) (list (get) a))) ;; expect: (1 2)
(show (let x ((n x) (more #t)) (if more (x (list n) #f) n))) ;; expect: (outer)
(show (let ((a) (b 1)) (set! a 2) (list a b))) ;; expect: (2 1)

(show (let-values (((x . rest) (values 1 2 3)) (all (values x)) (() (values))) (list x rest all)))
;; expect: (1 (2 3) (outer))
(show (let*-values (((a b) (values 1 2)) ((a) (values (+ a b)))) a)) ;; expect: 3
(show (receive (a . b) (values 1 2) (list a b))) ;; expect: (1 (2))

(show (do ((i 0 (+ i 1)) (kept 'same) (seen '() (cons i seen))) ((= i 3) (cons kept seen))))
;; expect: (same 2 1 0)
(show (map (lambda (thunk) (thunk))
           (do ((loop 0 (+ loop 1)) (thunks '() (cons (lambda () loop) thunks))) ((= loop 2) thunks))))
;; expect: (1 0)

(define (current) x)
(show (list (fluid-let ((x 'inner)) (current)) x)) ;; expect: (inner outer)
(show (list (call/cc (lambda (k) (fluid-let ((x 'left)) (k x)))) x)) ;; expect: (left outer)
