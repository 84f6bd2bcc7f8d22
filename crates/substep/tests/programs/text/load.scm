;; load looks beside the file that calls it, and .scm may be left out.

(load "included/outer")
(display (outer)) ;; expect: (outer inner)
(load "included/absent") ;; expect error: absent.scm
