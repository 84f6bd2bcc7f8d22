;; Section 6.14 of the report.

(define (show . values) (write values) (newline))

(define before (current-jiffy))
(show (exact-integer? before) (exact-integer? (jiffies-per-second))) ;; expect: (#t #t)
(show (inexact? (current-second)) (inexact? (runtime)) (inexact? (real-time))) ;; expect: (#t #t #t)
(show (string? (car (command-line))) (and (memq 'r7rs (features)) #t)) ;; expect: (#t #t)
(show (get-environment-variable "no such variable")) ;; expect: (#f)
(show (every (lambda (entry) (equal? (cdr entry) (get-environment-variable (car entry))))
             (get-environment-variables))) ;; expect: (#t)

(dynamic-wind (lambda () (show 'in)) ;; expect: (in)
              (lambda () (emergency-exit))
              (lambda () (show 'out)))
