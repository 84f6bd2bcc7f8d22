;; The library calls back from the middle of a sort, a fold, a stream and a table.
(define (noisy x) (display x) x)
(define (less? a b) (< (noisy a) b))
(define (from n) (cons-stream n (from (+ n 1))))

(write (sort '(3 1 2) less?))
(write (fold (lambda (a b rest) (noisy a)) 0 '(1 2) '(3 4)))
(write (stream-head (stream-map noisy (from 1)) 2))

(define table (make-equal-hash-table))
(hash-table-update!/default table noisy noisy 0)
(write (hash-table-ref table noisy (lambda () 'lost)))

(define cell (make-cell 1))
(set-cell-contents! cell (noisy 2))
(write (cell-contents cell))
