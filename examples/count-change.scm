;; Tree recursion: a way to pay either uses the first kind of coin or does without it.
;;   substep step examples/count-change.scm --outline

(define (ways amount coins)
  (cond ((= amount 0) 1)
        ((< amount 0) 0)
        ((null? coins) 0)
        (else (+ (ways (- amount (car coins)) coins)
                 (ways amount (cdr coins))))))

(display (ways 4 '(2 1)))
(newline)
