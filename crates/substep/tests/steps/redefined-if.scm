;; Code from before the redefinition still means the keyword.
(define (sign n) (if (< n 0) -1 1))
(define (if test yes no) (cond (test yes) (else no)))
(display (if (= (sign -2) -1) 'a 'b))
(display (if #f 1 (sign 2)))
