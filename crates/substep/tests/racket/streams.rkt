#lang racket/base
(require racket/stream racket/promise)
;; Neither part of a stream is computed until it is needed, and then only once.
(define (noisy n) (stream-cons (begin (printf "first ~a " n) n) (begin (printf "rest ~a " n) (noisy (+ n 1)))))
(define s (noisy 0))
(stream? (stream-rest s))
(stream-ref (stream-map add1 s) 2)
(stream->list (stream-take s 3))
(define (add a b) (stream-cons (+ (stream-first a) (stream-first b)) (add (stream-rest a) (stream-rest b))))
(define fibs (stream* 0 1 (add fibs (stream-rest fibs))))
(stream-first (stream-filter (λ (n) (> n 2)) fibs))
(stream->list (stream-append '(a) (stream 'b) empty-stream))
(stream-fold + 0 (in-range 3))
(define later (delay (display "once ") 1))
(+ (force later) (force (lazy later)))

;; expect: #t
;; expect: rest 0 rest 1 first 2 3
;; expect: first 0 first 1 '(0 1 2)
;; expect: 3
;; expect: '(a b)
;; expect: 3
;; expect: once 2
