#lang racket/base
(provide (except-out (all-defined-out) secret) (struct-out side) (rename-out [secret told]))
(displayln "shapes runs once")
'and-prints-its-values
(struct side (length) #:transparent)
(define secret 3)
(define calls 0)
(define (list . parts) 'shadowed)
(define (area s) (set! calls (+ calls 1)) (* (side-length s) (side-length s)))
(define (calls-made) calls)
(define-syntax-rule (secretly e) (+ secret e))
(module+ main (displayln "not when it is required"))
