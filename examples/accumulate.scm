;; Procedures as arguments: one pattern of recursion gives sums, maps and filters.
;;   substep step examples/accumulate.scm --only accumulate

(define (accumulate combine start items)
  (if (null? items)
      start
      (combine (car items) (accumulate combine start (cdr items)))))

(define (each f items)
  (accumulate (lambda (item rest) (cons (f item) rest)) '() items))

(define (keep wanted? items)
  (accumulate (lambda (item rest) (if (wanted? item) (cons item rest) rest)) '() items))

(define (square x) (* x x))

(display (accumulate + 0 '(1 2 3)))
(newline)
(display (each square (keep odd? '(1 2 3))))
(newline)
