;; Local state. A variable that is assigned cannot be substituted away, so each account's balance
;; gets a definition of its own beside the expression.
;;   substep step examples/make-account.scm

(define (make-account balance)
  (lambda (request amount)
    (cond ((eq? request 'deposit)
           (set! balance (+ balance amount))
           balance)
          ((> amount balance) 'refused)
          (else
           (set! balance (- balance amount))
           balance))))

(define savings (make-account 100))
(define wallet (make-account 5))

(display (savings 'withdraw 30))
(newline)
(display (wallet 'withdraw 30))
(newline)
(display (savings 'deposit 10))
(newline)
