;; A promise's first value stands, though its expression returns again.
(define k #f)
(define n 0)
(begin (write (force (delay (call/cc (lambda (c) (set! k c) 1)))))
       (set! n (+ n 1))
       (if (< n 3) (k 5)))
