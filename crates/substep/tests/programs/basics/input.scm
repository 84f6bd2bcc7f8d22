;; Data and lines come from the same standard input.
;; input: (1
;; input:  2) rest of the line
;; input: last
(write (read)) (newline)                 ;; expect: (1 2)
(write (read-line)) (newline)            ;; expect: " rest of the line"
(write (read)) (newline)                 ;; expect: last
(write (eof-object? (read))) (newline)   ;; expect: #t
