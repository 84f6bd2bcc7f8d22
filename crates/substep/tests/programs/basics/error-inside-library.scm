;; The program never names car, so the error says who called it.
(map - 5) ;; expect error: it was map that made that call
