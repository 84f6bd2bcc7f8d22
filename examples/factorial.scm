;; One function, two processes. Compare their shapes:
;;   substep step examples/factorial.scm --outline

;; Each call leaves a multiplication waiting, so the expression grows and then shrinks.
(define (factorial n)
  (if (= n 0)
      1
      (* n (factorial (- n 1)))))

;; The arguments hold everything, so the expression keeps its size.
(define (factorial-from n product)
  (if (= n 0)
      product
      (factorial-from (- n 1) (* n product))))

(display (factorial 4))
(newline)
(display (factorial-from 4 1))
(newline)
