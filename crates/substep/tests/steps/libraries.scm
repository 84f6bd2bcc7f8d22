;; A library's private variables and macros, under the names that import gives them.
(define-library (counter) (export next! (rename peek current) twice) (import (scheme base))
  (begin (define n 0) (define (next!) (set! n (+ n 1)) n) (define (peek) n)
   (define-syntax twice (syntax-rules () ((_ e) (begin (next!) e e))))))
(import (scheme base) (scheme write) (prefix (counter) c:) (rename (scheme base) (car first-of)))
(define n 10)
(display (+ n (c:next!)))
(c:twice (display (c:current)))
(display (first-of (list (c:next!) n)))
