#lang racket
;; Structs, match and a test that fails on purpose. Try:
;;   substep step examples/shapes.rkt -e '(area (square 3))'
;;   substep test examples/shapes.rkt

(struct square (side) #:transparent)
(struct triangle (base height) #:transparent)

(define (area shape)
  (match shape
    [(square side) (* side side)]
    [(triangle base height) (* base height)]))

(for/list ([side (in-range 1 4)])
  (area (square side)))

(module+ test
  (require rackunit)
  (check-equal? (area (square 3)) 9)
  (check-equal? (area (triangle 4 3)) 6))
