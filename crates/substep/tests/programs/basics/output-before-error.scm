;; What a program prints before an error is kept, and nothing after the error runs.
(display "before") ;; expect: before
(newline)
(car '())
;; expect error: pair
(display "after")
