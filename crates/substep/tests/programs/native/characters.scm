;; Characters that compiled code reads, writes and classifies in place, beside those that it cannot.

(define (show x) (write x) (newline))
(define (repeated text n) (apply string-append (make-list n text)))

(define (shout in out)
  (let ((next (peek-char in)))
    (cond ((eof-object? next) (get-output-string out))
          (else (write-char (if (char-alphabetic? next) (char-upcase (read-char in)) (read-char in)) out)
                (shout in out)))))
(define (shouted text) (shout (open-input-string text) (open-output-string)))
(show (equal? (shouted (repeated "az 09~\n" 500)) (repeated "AZ 09~\n" 500))) ;; expect: #t
(show (shouted "é\x7f;λ\x80;a")) ;; expect: "É\x7f;Λ\x80;A"

;; The port remembers whether its line has ended.
(define (fresh text)
  (let ((out (open-output-string)))
    (shout (open-input-string text) out)
    (fresh-line out)
    (get-output-string out)))
(show (list (fresh "abcd") (fresh "abc\n"))) ;; expect: ("ABCD\n" "ABC\n")

(define (refused? in out) (guard (e (#t #t)) (shout in out) #f))
(define (closed port) (close-port port) port)
(define (roomy) (let ((out (open-output-string))) (write-string "room" out) out))
(show (list (refused? (closed (open-input-string "a")) (roomy))
            (refused? (open-input-string "a") (closed (roomy)))
            (refused? (open-input-bytevector (bytevector 97)) (roomy))
            (refused? (open-input-string "a") (open-input-string "bc"))
            (refused? 5 (roomy))))
;; expect: (#t #t #t #t #t)
