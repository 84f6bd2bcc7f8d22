#lang racket
(require "../included/shapes.rkt")
(provide volume)
(define secret 6)
(define (volume s) (* (side-length s) (area s) (/ secret 6)))
