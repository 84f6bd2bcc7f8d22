#lang r5rs
(DEFINE Answer 'Folded)
(display answer)
(newline)
(list 1 2)

;; expect: folded
