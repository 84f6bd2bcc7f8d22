;; A port remembers a directive that it has read.
(define port (open-input-string "#!fold-case ABC DEF"))
(write (read port))
(write (list (read-char port) (read port)))
