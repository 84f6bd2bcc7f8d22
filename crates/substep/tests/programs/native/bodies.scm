;; The passes reorder, move and unbox a body's definitions. None of that may show.

(define (show x) (write x) (newline))

(define (forward)
  (define (first) (second))
  (define early (guard (e (#t 'too-soon)) (first)))
  (define (second) late)
  (define late 1)
  (list early (first)))
(show (forward)) ;; expect: (too-soon 1)

;; A definition that runs again changes the one variable; a let that runs again makes a new one.
(define (capture box value) (call/cc (lambda (k) (set-car! box k) value)))
(define (run-twice make)
  (let ((box (list #f)) (readers '()))
    (let ((reader (make box)))
      (set! readers (cons reader readers)))
    (if (null? (cdr readers)) ((car box) 2) (map (lambda (read) (read)) readers))))
(show (run-twice (lambda (box) (define x (capture box 1)) (define y (* x 10)) (lambda () y))))
;; expect: (20 20)
(show (run-twice (lambda (box) (let ((x 0) (y (capture box 1))) (set! x (+ x y)) (lambda () x)))))
;; expect: (2 1)

;; Procedures that share one record, next to one that escapes.
(define (parity n yes no)
  (define (even n) (if (= n 0) yes (identity (odd (- n 1)))))
  (define (odd n) (if (= n 0) (list no itself) (identity (even (- n 1)))))
  (define (itself n) (if (< n 0) (odd 0) (even n)))
  (list (even n) (odd n)))
(show (let ((both (parity 3001 'yes 'no))) (list (caar both) (cadr both) ((cadar both) 2))))
;; expect: (no yes yes)

;; Each evaluation of a lambda makes a new procedure, and each turn of a loop new variables.
(define (make) (lambda () 1))
(show (eq? (make) (make))) ;; expect: #f
(show (let loop ((i 0) (made '()))
        (if (= i 3000)
            (map (lambda (get) (get)) (list-head made 2))
            (loop (+ i 1) (cons (lambda () (set! i (+ i 1)) i) made)))))
;; expect: (3000 2999)

(define (frame x) (define y 2) (cons (the-environment) (lambda () (+ x y))))
(show (let ((made (frame 1)))
        (eval '(set! x (* y 20)) (car made))
        ((cdr made))))
;; expect: 42
