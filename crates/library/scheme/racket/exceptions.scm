;;; Racket's exceptions. They are error objects whose kind is the name of their type.

;; The read-back knows this `guard` by its second parameter, and writes it as `with-handlers` again.
(define-syntax with-handlers
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((test handler) ...) body ...)
     (%guard (%hidden-lambda (raised unhandled)
               (cond ((test raised) (handler raised)) ... (else (raise raised))))
             (%hidden-lambda () body ...)))))

(define-syntax with-handlers* with-handlers)

(define (error first . more)
  (raise (%make-exception 'exn:fail (%error-message first more))))

(define (raise-user-error first . more)
  (raise (%make-exception 'exn:fail:user (%error-message first more))))

(define raise-argument-error
  (case-lambda
    ((who expected given)
     (%violation "~a: contract violation\n  expected: ~a\n  given: ~e" who expected given))
    ((who expected position . arguments)
     (raise-argument-error who expected (list-ref arguments position)))))

(define (raise-type-error who expected given)
  (%violation "~a: expected argument of type <~a>; given: ~e" who expected given))

(define (raise-arguments-error who message . fields)
  (if (null? fields)
      (%violation "~a: ~a" who message)
      (apply raise-arguments-error
             who
             (format "~a\n  ~a: ~e" message (car fields) (cadr fields))
             (cddr fields))))

(define (%violation template . arguments)
  (raise (%make-exception 'exn:fail:contract (apply format template arguments))))

;; No marks are kept, but the constructors below are always given some.
(define (current-continuation-marks) #f)

(define (exn message marks) (%make-exception 'exn message))
(define (exn:fail message marks) (%make-exception 'exn:fail message))
(define (exn:fail:user message marks) (%make-exception 'exn:fail:user message))
(define (exn:fail:filesystem message marks) (%make-exception 'exn:fail:filesystem message))
(define (exn:fail:contract message marks) (%make-exception 'exn:fail:contract message))
(define (exn:fail:contract:arity message marks) (%make-exception 'exn:fail:contract:arity message))

(define (exn:fail:contract:divide-by-zero message marks)
  (%make-exception 'exn:fail:contract:divide-by-zero message))

(define (exn:fail:contract:variable message marks name)
  (%make-exception 'exn:fail:contract:variable message))

(define make-exn exn)
(define make-exn:fail exn:fail)
(define make-exn:fail:user exn:fail:user)
(define make-exn:fail:contract exn:fail:contract)

(define (exn? x) (%exception-of? 'exn x))
(define (exn:break? x) (%exception-of? 'exn:break x))
(define (exn:fail? x) (%exception-of? 'exn:fail x))
(define (exn:fail:user? x) (%exception-of? 'exn:fail:user x))
(define (exn:fail:read? x) (%exception-of? 'exn:fail:read x))
(define (exn:fail:syntax? x) (%exception-of? 'exn:fail:syntax x))
(define (exn:fail:filesystem? x) (%exception-of? 'exn:fail:filesystem x))
(define (exn:fail:contract? x) (%exception-of? 'exn:fail:contract x))
(define (exn:fail:contract:arity? x) (%exception-of? 'exn:fail:contract:arity x))
(define (exn:fail:contract:variable? x) (%exception-of? 'exn:fail:contract:variable x))
(define (exn:fail:contract:divide-by-zero? x) (%exception-of? 'exn:fail:contract:divide-by-zero x))
(define (exn:misc:match? x) (%exception-of? 'exn:misc:match x))
