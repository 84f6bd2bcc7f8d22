;; Section 6.13 of the report: files.

(define (show . values) (write values) (newline))

(with-output-to-file "data" (lambda () (write '(λ "b")) (newline)))
(call-with-append-file "data" (lambda (port) (display "more" port)))
(show (file-exists? "data") (with-input-from-file "data" read)) ;; expect: (#t (λ "b"))
(show (call-with-input-file "data" (lambda (port) (read-line port) (read-line port)))) ;; expect: ("more")

(call-with-port (open-binary-output-file "data") (lambda (port) (write-bytevector #u8(0 255 13 10) port)))
(define port (open-binary-input-file "data"))
(call-with-values (lambda () (call-with-port port (lambda (port) (values (read-u8 port) (read-bytevector 9 port)))))
  show) ;; expect: (0 #u8(255 13 10))
(show (input-port-open? port)) ;; expect: (#f)

(define (file-error-from? procedure name)
  (guard (error (#t (file-error? error)))
    (procedure name)))
(delete-file "data")
(show (file-exists? "data")
      (file-error-from? open-input-file "data")
      (file-error-from? delete-file "data")
      (file-error-from? open-output-file "no/such/folder")) ;; expect: (#f #t #t #t)
