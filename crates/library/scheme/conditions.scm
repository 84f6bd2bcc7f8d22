;; MIT Scheme's condition system, over the report's handlers. There are no restarts.

;; A handler that returns has declined, and the next one out is tried. What is raised and is no
;; condition counts as an error.
(define (bind-condition-handler types handler thunk)
  (with-exception-handler
   (lambda (condition)
     (if (or (null? types)
             (any (lambda (type)
                    (if (condition? condition)
                        (condition-of-type? condition type)
                        (eq? type condition-type:error)))
                  types))
         (handler condition))
     (raise-continuable condition))
   thunk))

(define (ignore-errors thunk)
  (call/cc (lambda (return) (with-exception-handler return thunk))))

;; Returns if every handler declines, as there is one more beneath them all.
(define (signal-condition condition)
  (let ((handlers (%handlers)))
    (%set-handlers! (append handlers (list (lambda (condition) #f))))
    (raise-continuable condition)
    (%set-handlers! handlers)))

(define standard-error-hook #!default)

;; A program assigns its own variable of that name, and not the library's.
(define (standard-error-handler condition)
  (let ((hook (environment-lookup system-global-environment 'standard-error-hook)))
    (if (procedure? hook) (hook condition)))
  (%uncaught condition))

;; A condition keeps no continuation, as there is no debugger to enter.
(define (condition/continuation condition) #f)

(define (condition/error? condition)
  (condition-of-type? condition condition-type:error))

(define (write-condition-report condition port)
  (write-string (condition/report-string condition) port))

(define (error:bad-range-argument object caller)
  (%signal-about condition-type:bad-range-argument object caller "in the correct range"))

(define (error:wrong-type-argument object . description)
  (%signal-about condition-type:wrong-type-argument
                 object
                 (and (pair? description) (last description))
                 (if (and (pair? description) (string? (car description)))
                     (string-append "a " (car description))
                     "the correct type")))

(define (%signal-about type object caller lacking)
  (raise (%make-condition
          type
          (list (cons 'datum object))
          (format #f "The object ~s, passed as an argument to ~a, is not ~a." object caller lacking))))

;;; Types of the program's own

(define (condition-predicate type)
  (lambda (object) (condition-of-type? object type)))

(define (condition-accessor type field)
  (lambda (condition) (access-condition condition field)))

;; The report is written once, as the condition is made.
(define (condition-constructor type names)
  (lambda (continuation restarts . contents)
    (let ((fields (append (map cons names contents)
                          (map (lambda (name) (cons name #f)) (condition-type/field-names type))))
          (reporter (%condition-reporter type)))
      (%make-condition
       type
       fields
       (cond ((string? reporter) reporter)
             (reporter (call-with-output-string
                        (lambda (port) (reporter (%make-condition type fields "") port))))
             (else (format #f "undocumented condition of type ~a" type)))))))

(define (condition-signaller type names default-handler)
  (lambda contents
    (let ((condition (apply (condition-constructor type names) #f '() contents)))
      (signal-condition condition)
      (default-handler condition))))
