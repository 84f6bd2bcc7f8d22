;; Helpers for converted programs, which are copied as they stand. Each is (define name value).
;; A name that ends in /k is a procedure in the new style; any other means what it always does.

(define %with-continuation
  (lambda (procedure)
    (lambda arguments
      ((last arguments) (apply procedure (except-last-pair arguments))))))

(define apply/k
  (lambda (procedure . arguments)
    (apply procedure (append (apply cons* (except-last-pair arguments)) (last-pair arguments)))))

;; Several values travel to a continuation as one, as they do in Substep anyway.
(define call-with-values/k
  (lambda (producer consumer k)
    (producer (lambda (result) (apply/k consumer (call-with-values (lambda () result) list) k)))))

;;; Continuations. As a procedure, one is given its caller's continuation too, and drops that.

(define call/cc/k
  (lambda (receiver k)
    (receiver (lambda arguments (k (apply values (except-last-pair arguments)))) k)))

;; For a program that has winds, handlers or parameters.
(define %winding-call/cc/k
  (lambda (receiver k)
    (let ((winds %winds-now))
      (receiver (lambda arguments
                  (%wind-to/k winds (lambda (done) (k (apply values (except-last-pair arguments))))))
                k))))

(define %winds-now '())

;;; Exceptions

(define %handlers-now '())

;; Runs a top-level form. What is raised never returns, so its handler needs no continuation.
(define %catching
  (lambda (form)
    ((call/cc
      (lambda (return)
        (with-exception-handler
         (lambda (object)
           (if (null? %handlers-now) (raise object))
           (return (lambda () (%catching (lambda () (%handle/k object #f))))))
         (lambda () (let ((value (form))) (lambda () value)))))))))

;;; Promises. A real one holds a list of one pair, (state . content), so `promise?` still works.

(define %new-promise
  (lambda (state content) (make-promise (list (cons state content)))))

(define %promise-holder
  (lambda (promise) (force promise)))

;;; Mini

;; The handlers of the pending `try`s.
(define %tries '())

(define %mini-call/cc/k
  (lambda (receiver k)
    (let ((tries %tries))
      (receiver (lambda (value dropped) (set! %tries tries) (k value)) k))))

(define %try/k
  (lambda (handler body k)
    (let ((outer %tries))
      (set! %tries (list (lambda (object) (set! %tries outer) (handler object k))))
      (body (lambda (value) (set! %tries outer) (k value))))))

(define %raise/k
  (lambda (object k)
    (if (null? %tries) (%raise object) ((car %tries) object))))
