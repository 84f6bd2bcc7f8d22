;; Values that have no syntax of their own.

(define (show . values) (write values) (newline))

(define-record-type <point> (make-point x y) point? (x point-x set-point-x!) (y point-y))
(define point (make-point 1 "a"))
(show point <point>) ;; expect: (#[point (x 1) (y "a")] #[record-type point])
(set-point-x! point point)
(show point) ;; expect: (#0=#[point (x #0#) (y "a")])
(show show car point-x) ;; expect: (#[compound-procedure show] #[compiled-procedure car] #[compound-procedure point-x])

(define (from n) (cons-stream n (from (+ n 1))))
(define numbers (from 0))
(stream-ref numbers 2)
(show numbers (delay 1)) ;; expect: ({0 1 2 ...} #[promise (unevaluated)])

(write-line "a") ;; expect: "a"
(pp '(define (f x) (if x 'a b)))
;; expect: (define (f x)
;; expect:   (if x
;; expect:       'a
;; expect:       b))
