;; A size that cannot fit is refused before anything is allocated.

(make-string 1000000000000000 #\a) ;; expect error: out of memory
