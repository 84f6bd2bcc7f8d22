;;; The names of sicp-pict that a file with no header is better off without: students give them to
;;; their own variables. The rest is in `../pictures.scm`.

(define vect make-vect)
(define vect-x vector-xcor)
(define vect-y vector-ycor)
(define segment make-segment)
(define frame make-frame)
