;; Section 6.13 of the report: ports in memory.

(define (show . values) (write values) (newline))

(define-syntax fails?
  (syntax-rules ()
    ((_ expression) (guard (error ((error-object? error) #t)) expression #f))))

(define in (open-input-string "λx\r\nsecond\rthird (a . #0=(b)) 'c"))
(show (input-port? in) (output-port? in) (textual-port? in) (binary-port? in)) ;; expect: (#t #f #t #f)
(show (peek-char in) (read-char in) (char-ready? in)) ;; expect: (#\λ #\λ #t)
(show (read-line in) (read-line in) (read-string 5 in)) ;; expect: ("x" "second" "third")
(show (read in) (read in) (eof-object? (read in)) (eof-object? (read-line in))) ;; expect: ((a b) (quote c) #t #t)
(close-port in)
(show (input-port-open? in) (fails? (read-char in))) ;; expect: (#f #t)

(define (read-error-from? text)
  (guard (error (#t (read-error? error)))
    (read (open-input-string text))))
(show (read-error-from? "(a") (read-error-from? ")") (read-error-from? "#\\nope")) ;; expect: (#t #t #t)

(define out (open-output-string))
(write "a" out)
(display '("b" #\c) out)
(write-string "wxyz" out 1 3)
(write-char #\λ out)
(fresh-line out)
(fresh-line out)
(show (get-output-string out)) ;; expect: ("\"a\"(b c)xyλ\n")

(define shared (let ((part (list 1))) (list part part)))
(show (call-with-output-string (lambda (port) (write-shared shared port)))) ;; expect: ("(#0=(1) #0#)")
(show (with-output-to-string (lambda () (write-simple shared)))) ;; expect: ("((1) (1))")
(show (with-input-from-string "1 2" read) (write-to-string "a")) ;; expect: (1 "\"a\"")

(define bytes (open-input-bytevector (bytevector 1 2 3 4 5 6)))
(define target (make-bytevector 4 0))
(show (peek-u8 bytes) (read-u8 bytes) (read-bytevector 2 bytes)) ;; expect: (1 1 #u8(2 3))
(show (read-bytevector! target bytes 2) target) ;; expect: (2 #u8(0 0 4 5))
(show (read-bytevector 9 bytes) (eof-object? (read-u8 bytes)) (fails? (read-char bytes))) ;; expect: (#u8(6) #t #t)

(define sink (open-output-bytevector))
(write-u8 255 sink)
(write-bytevector (bytevector 1 2 3) sink 1)
(show (get-output-bytevector sink) (fails? (write-u8 256 sink)) (fails? (display 1 sink))) ;; expect: (#u8(255 2 3) #t #t)
