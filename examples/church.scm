;; Numbers made of nothing but procedures: n is "do it n times".
;;   substep step examples/church.scm

(define (zero f) (lambda (x) x))

(define (next n)
  (lambda (f) (lambda (x) (f ((n f) x)))))

(define (times m n)
  (lambda (f) (m (n f))))

(define (count n)
  ((n (lambda (k) (+ k 1))) 0))

(define two (next (next zero)))

(display (count (times two two)))
(newline)
