#lang racket
(define secret 'mine)
(define (both s) (list (flat s) (solid:volume s) (doubled 2)))
(require (only-in "included/shapes.rkt" side calls-made secretly told [area flat])
         (prefix-in solid: (file "included/solids.rkt"))
         (rename-in (except-in "included/queue.rkt" show) [insert! add!])
         (only-in "included/queue.rkt" show))
(define-syntax-rule (doubled e) (* 2 e))
(both (side 2))
(list secret told (secretly 1) (calls-made))
(define (early) (time 1))
(define (time x) (cons 'own x))
(define (cons a b) (vector a b))
(early)
(include "included/text.rkt")
(module+ main (define secret 'shadowed) secret)
(module+ test (displayln "only under substep test"))
(define queue (make-queue 1))
(add! queue 2)
queue
(show queue)

;; expect: shapes runs once
;; expect: 'and-prints-its-values
;; expect: '(4 8 4)
;; expect: '(mine 3 4 2)
;; expect: '#(own 1)
;; expect: 'text
;; expect: (mcons 'queue (mcons 1 (mcons 2 (mcons 'end '()))))
;; expect: (2)
;; expect: 'shadowed
