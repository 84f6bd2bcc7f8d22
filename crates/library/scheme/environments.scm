;;; Environments as values. Only the expander knows what a name means, so each of these asks it
;;; through eval.

(define user-initial-environment system-global-environment)

(define (interaction-environment) system-global-environment)

(define nearest-repl/environment interaction-environment)

;; All of MIT Scheme's packages are the one top level here.
(define (->environment package)
  (if (list? package) system-global-environment package))

(define (environment . import-sets)
  (eval (cons '%environment import-sets) %library-environment))

(define (extend-top-level-environment parent #!optional names contents)
  (let ((child (eval (list '%top-level parent) %library-environment)))
    (cond ((default-object? names))
          ((default-object? contents) (for-each (lambda (name) (eval (list 'define name) child)) names))
          (else (for-each (lambda (name value) (environment-define child name value)) names contents)))
    child))

(define (make-top-level-environment . bindings)
  (apply extend-top-level-environment system-global-environment bindings))

(define (scheme-report-environment #!optional version)
  (environment '(scheme r5rs)))

(define (null-environment #!optional version)
  (environment '(only (scheme r5rs)
                      ... => _ and begin case cond define define-syntax delay do else if lambda
                      let let* let-syntax letrec letrec-syntax or quasiquote quote set!
                      syntax-rules unquote unquote-splicing)))

;; As in (access car #f), false stands for the top level.
(define (environment-lookup environment name)
  (eval name (or environment system-global-environment)))

(define (environment-assign! environment name value)
  (eval (list 'set! name (list 'quote value)) (or environment system-global-environment)))

(define (environment-define environment name value)
  (eval (list 'define name (list 'quote value)) environment))

(define (environment-bound? environment name)
  (call/cc
   (lambda (return)
     (with-exception-handler
      (lambda (condition) (return #f))
      (lambda () (eval name environment) #t)))))

(define environment-assigned? environment-bound?)

(define-syntax access
  (syntax-rules ()
    ((_ name environment) (environment-lookup environment 'name))))
