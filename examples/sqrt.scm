;; Square roots by Newton's method. Exact ratios keep every guess easy to check by hand.
;;   substep step examples/sqrt.scm --match '(refine _ _)'

(define (close? guess x)
  (< (abs (- (* guess guess) x)) 1/1000))

(define (better guess x)
  (/ (+ guess (/ x guess)) 2))

(define (refine guess x)
  (if (close? guess x)
      guess
      (refine (better guess x) x)))

(define (root x)
  (refine 1 x))

(display (root 2))
(newline)
(display (exact->inexact (root 2)))
(newline)
