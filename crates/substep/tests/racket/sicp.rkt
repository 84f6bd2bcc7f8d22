#lang sicp
(#%require "included/queue.rkt" (only racket/base displayln when void) (rename racket/math squared sqr))
(list 1 "two" 'Three #\4 (cons 5 6.) ''seven)
(define queue (make-queue 1))
(insert! queue 2)
queue
(define ring (list 'a))
(set-cdr! ring ring)
ring
(define (from n) (cons-stream n (from (inc n))))
(define (stream-cdr s) (force (cdr s)))
(from 1)
(car (stream-cdr (from (squared 2))))
(if false 1)
(when (exact? (runtime)) (displayln 'microseconds))
(define (require p) (if (not p) (amb)))
(let ((n (amb 1 2 3))) (require (even? n)) n)
(define (count-up)
  (define n 0)
  (lambda () (set! n (inc n)) (identity n) n))
((count-up))
(eval '(+ 1 2) (scheme-report-environment 5))
(list (gcd 1/2 3/4) (gcd 1.5 2) (gcd 4 6 8))

;; expect: (1 "two" Three #\4 (5 . 6.0) (quote seven))
;; expect: (queue 1 2 end)
;; expect: #0=(a . #0#)
;; expect: (1 . #<promise>)
;; expect: 5
;; expect: microseconds
;; expect: 2
;; expect: 1
;; expect: 3
;; expect: (1/4 0.5 2)
