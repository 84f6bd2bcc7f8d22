;;; trace and untrace, which report each call and return as MIT Scheme does.

(define-syntax trace
  (syntax-rules ()
    ((_ name ...) (begin (set! name (%trace name)) ... (if #f #f)))))

;; Each procedure that trace has made, paired with whether it reports.
(define %traces '())

;; Public, so that a step can put the list back.
(define traced-procedures
  (case-lambda
    (() %traces)
    ((traces) (set! %traces traces))))

(define (%trace procedure)
  (cond ((not (procedure? procedure)) (error "trace needs a procedure, but was given" procedure))
        ((assq procedure (traced-procedures)) => (lambda (entry) (set-cdr! entry #t) procedure))
        (else
         (let ((entry (cons #f #t)))
           (set-car! entry
                     (lambda arguments
                       (if (cdr entry)
                           (%report-call procedure arguments)
                           (apply procedure arguments))))
           (traced-procedures (cons entry (traced-procedures)))
           (car entry)))))

(define (untrace . procedures)
  (for-each (lambda (entry)
              (if (or (null? procedures) (memq (car entry) procedures))
                  (set-cdr! entry #f)))
            (traced-procedures)))

(define (%report-call procedure arguments)
  (fresh-line)
  (display "[Entering ")
  (%report-arguments procedure arguments)
  (let ((result (apply procedure arguments)))
    (fresh-line)
    (display "[")
    (write result)
    (display "\n      <== ")
    (%report-arguments procedure arguments)
    result))

(define (%report-arguments procedure arguments)
  (write procedure)
  (do ((rest arguments (cdr rest))
       (label "\n    Args: " "\n          "))
      ((null? rest))
    (display label)
    (write (car rest)))
  (display "]\n"))
