;; A derivation with a slip in it, as for exercise 1.9.
;;   substep check examples/derivation.scm
;;   substep step examples/derivation.scm --outline

(define (add a b)
  (if (= a 0) b (+ 1 (add (- a 1) b))))

(display (add 2 5))
(newline)

;; (add 2 5)
;; => (+ 1 (add 1 5))
;; => (+ 1 (add 0 5))
;; => 6
