;; A datum on the console may take several lines, and what follows it is not lost.

(define (show . values) (write values) (newline))

;; input: (a "b
;; input: c" #| d
;; input: |# e) rest
;; input: xy
(show (read)) ;; expect: ((a "b\nc" e))
(show (read-line) (read-char) (read) (eof-object? (read))) ;; expect: (" rest" #\x y #t)
