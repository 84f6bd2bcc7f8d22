;; Report 5.3.
(define (show x) (write x) (newline))

(define (mixed n)
  (define a (* n 2))
  (set! n 0)
  (begin (define b (+ a 1)) (define (c) (list a b d)))
  (define d n)
  (c))
(show (mixed 1)) ;; expect: (2 3 0)

;; An internal definition hides a keyword even from the procedures above it.
(define (postman)
  (define (deliver) (receive 'letter))
  (define (receive item) (list 'got item))
  (deliver))
(show (postman)) ;; expect: (got letter)

(define-values (q r) (floor/ 7 2))
(define-values (head . tail) (values 1 2 3))
(define-values all (values))
(define-values () (values))
(show (list q r head tail all)) ;; expect: (3 1 1 (2 3) ())
(show (let () (define-values (results value) (values 1 2)) (list results value))) ;; expect: (1 2)

;; Redefining a built-in leaves the library, and the derived forms, as they were.
(define old-cons cons)
(define (cons a b) 'mine)
(show (list (cons 1 2) (old-cons 1 2) (map - '(1)) (car (cons-stream 1 2)))) ;; expect: (mine (1 . 2) (-1) 1)

(define later)
(show (guard (error (#t 'unset)) later)) ;; expect: unset
