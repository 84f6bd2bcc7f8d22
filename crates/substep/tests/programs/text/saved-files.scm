;; Files run however they were saved. The first is UTF-16 with CRLF, the second GBK with CR, and
;; the last line here was pasted from a PDF.

(load "included/utf-16")
(load "included/gbk")
(write (list wide (twice 2) ’(−1 “a”))) ;; expect: ("λ" 4 (-1 "a"))
