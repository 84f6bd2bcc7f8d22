;; The procedures on ports that call a procedure of the program's.

(define (call-with-port port procedure)
  (call-with-values (lambda () (procedure port))
    (lambda results
      (close-port port)
      (apply values results))))

;;; Files

(define (call-with-input-file name procedure)
  (call-with-port (open-input-file name) procedure))

(define (call-with-output-file name procedure)
  (call-with-port (open-output-file name) procedure))

(define (call-with-append-file name procedure)
  (call-with-port (open-output-file name #t) procedure))

(define (with-input-from-file name thunk)
  (call-with-input-file name
    (lambda (port)
      (parameterize ((current-input-port port))
        (thunk)))))

(define (with-output-to-file name thunk)
  (call-with-output-file name
    (lambda (port)
      (parameterize ((current-output-port port))
        (thunk)))))

(define (with-working-directory-pathname folder thunk)
  (define (swap!)
    (let ((current (pwd)))
      (set-working-directory-pathname! folder)
      (set! folder current)))
  (dynamic-wind swap! thunk swap!))

;; A pathname is a string.
(define cd set-working-directory-pathname!)
(define working-directory-pathname pwd)
(define directory-pathname directory-namestring)
(define (->pathname name) (string-copy name))
(define ->namestring ->pathname)

;;; Strings

(define (call-with-input-string string procedure)
  (procedure (open-input-string string)))

(define (call-with-output-string procedure)
  (let ((port (open-output-string)))
    (procedure port)
    (get-output-string port)))

(define (with-input-from-string string thunk)
  (parameterize ((current-input-port (open-input-string string)))
    (thunk)))

(define (with-output-to-string thunk)
  (let ((port (open-output-string)))
    (parameterize ((current-output-port port))
      (thunk))
    (get-output-string port)))

(define (read-from-string string)
  (read (open-input-string string)))

(define (write-to-string object)
  (let ((port (open-output-string)))
    (write object port)
    (get-output-string port)))

;;; Timing

;; The receiver gets the run time, the collector's time and the real time, in milliseconds. Only
;; real time is measured, so the first is the same as the third and the second is zero.
(define (with-timings thunk receiver)
  (let* ((start (current-jiffy))
         (result (thunk))
         (time (round (/ (* 1000 (- (current-jiffy) start)) (jiffies-per-second)))))
    (receiver time 0 time)
    result))
