;; A file that loads itself is stopped.

(load "load-itself") ;; expect error: loads itself
