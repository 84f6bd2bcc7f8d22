;; Symbolic differentiation: expressions are lists, and so are their derivatives.
;;   substep step examples/deriv.scm --outline

(define (add a b)
  (cond ((eqv? a 0) b)
        ((eqv? b 0) a)
        (else (list '+ a b))))

(define (multiply a b)
  (cond ((or (eqv? a 0) (eqv? b 0)) 0)
        ((eqv? a 1) b)
        ((eqv? b 1) a)
        (else (list '* a b))))

;; The derivative of e with respect to x.
(define (deriv e)
  (if (pair? e)
      (let ((u (cadr e))
            (v (caddr e)))
        (case (car e)
          ((+) (add (deriv u) (deriv v)))
          ((*) (add (multiply (deriv u) v) (multiply u (deriv v))))
          (else (error "No rule for the operator" (car e)))))
      (if (eq? e 'x) 1 0)))

(display (deriv '(+ (* x x) (* 3 x))))
(newline)
