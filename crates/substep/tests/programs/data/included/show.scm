;; Writes its arguments on one line.
(define (show . results)
  (for-each (lambda (result) (write result) (display " ")) results)
  (newline))

(define-syntax all-values
  (syntax-rules ()
    ((_ expression) (call-with-values (lambda () expression) list))))

;; Prints the message of the error that the expression must raise.
(define-syntax show-error
  (syntax-rules ()
    ((_ expression)
     (guard (problem (#t (display (condition/report-string problem)) (newline)))
       (show 'no-error expression)))))
