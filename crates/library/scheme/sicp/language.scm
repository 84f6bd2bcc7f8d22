;;; What #lang sicp means otherwise than Scheme does. Like the files in `../racket`, this is written
;;; in Racket. Its `runtime`, which gives whole microseconds, is a primitive.

(define error %racket:error)
(define gcd %racket:gcd)
