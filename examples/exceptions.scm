;; Raising and catching, with a cleanup that runs however the body is left.
;;   substep step examples/exceptions.scm

(define (inverse x)
  (if (= x 0)
      (raise 'no-inverse)
      (/ 1 x)))

(define (try x)
  (guard (problem ((symbol? problem) problem))
    (dynamic-wind
     (lambda () (display "in "))
     (lambda () (inverse x))
     (lambda () (display "out ")))))

(display (try 4))
(newline)
(display (try 0))
(newline)
