#lang racket
(require sicp)
(define pair '(1 2))
(set-car! pair 3)
pair
(define (firsts . lists) (map car lists))
(display (firsts pair (cons-stream 4 5)))
(newline)
(+ (car pair) 1)

;; expect: (mcons 3 (mcons 2 '()))
;; expect: (3 4)
;; expect: 4
