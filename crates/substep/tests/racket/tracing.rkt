#lang racket
(require racket/trace)
(define (size items) (if (null? items) 0 (+ 1 (size (cdr items)))))
(define (walk items) (if (null? items) 'done (walk (cdr items))))
(trace size walk)
(size (range 11))
(walk '(a "b"))
(untrace size)
(size '(1))

;; expect: >(size '(0 1 2 3 4 5 6 7 8 9 10))
;; expect: > (size '(1 2 3 4 5 6 7 8 9 10))
;; expect: > >(size '(2 3 4 5 6 7 8 9 10))
;; expect: > > (size '(3 4 5 6 7 8 9 10))
;; expect: > > >(size '(4 5 6 7 8 9 10))
;; expect: > > > (size '(5 6 7 8 9 10))
;; expect: > > > >(size '(6 7 8 9 10))
;; expect: > > > > (size '(7 8 9 10))
;; expect: > > > > >(size '(8 9 10))
;; expect: > > > > > (size '(9 10))
;; expect: > > > >[10] (size '(10))
;; expect: > > > >[11] (size '())
;; expect: < < < <[11] 0
;; expect: < < < <[10] 1
;; expect: < < < < < 2
;; expect: < < < < <3
;; expect: < < < < 4
;; expect: < < < <5
;; expect: < < < 6
;; expect: < < <7
;; expect: < < 8
;; expect: < <9
;; expect: < 10
;; expect: <11
;; expect: 11
;; expect: >(walk '(a "b"))
;; expect: >(walk '("b"))
;; expect: >(walk '())
;; expect: <'done
;; expect: 'done
;; expect: 1
