;; Keywords are names like any other.
(define (show x) (write x) (newline))

(show (let ((if list) (quote -)) (if 1 '2 3))) ;; expect: (1 -2 3)

(define-syntax choose if)
(define (before) (if #f 1 2))
(define if list)
(show (list (before) (if #f 1 2) (choose #f 1 2) (when 1 'kept))) ;; expect: (2 (#f 1 2) 2 kept)

(let-syntax ((either or))
  (define or +)
  (define (first-true) (either #f (or 1 2))))
(show (first-true)) ;; expect: 3

;; The forms of a top-level begin take effect in turn.
(begin
  (define (m) 1)
  (define one (list (m)))
  (define-syntax m (syntax-rules () ((_) 2)))
  (define two (list (m)))
  (define-syntax m (syntax-rules () ((_) 3)))
  (define three (list (m)))
  (define (m) 4)
  (show (append one two three (list (m))))) ;; expect: (1 2 3 4)

;; A program may have a trace of its own, even ahead of its definition.
(define (double-trace matrix) (* 2 (trace matrix)))
(define (trace matrix) (+ (caar matrix) (cadadr matrix)))
(show (double-trace '((1 2) (3 4)))) ;; expect: 10
