;;; Derived forms. The stepper shows their expansions, so each is kept close to what a person would
;;; write, and uses public names only. A macro's last rule is the one that error messages quote.

(define-syntax when
  (syntax-rules ()
    ((_ test action) (if test action))
    ((_ test action ...) (if test (begin action ...)))))

(define-syntax unless
  (syntax-rules ()
    ((_ test action) (if (not test) action))
    ((_ test action ...) (if (not test) (begin action ...)))))

;; With no result, MIT Scheme gives the value of the test.
(define-syntax do
  (syntax-rules ()
    ((_ ((name start step ...) ...) (test) action ...)
     (let loop ((name start) ...)
       (cond-expand
        (mit (cond (test) (else action ... (loop (%next name step ...) ...))))
        (else (if (not test) (begin action ... (loop (%next name step ...) ...)))))))
    ((_ ((name start step ...) ...) (test result ...) action ...)
     (let loop ((name start) ...)
       (cond (test result ...)
             (else action ... (loop (%next name step ...) ...)))))))

(define-syntax %next
  (syntax-rules ()
    ((_ name) name)
    ((_ name step) step)
    ((_ name step ...) (syntax-error "do has more than one step for" name))))

(define-syntax cons-stream
  (syntax-rules ()
    ((_ first rest) (cons first (delay rest)))))

(define-syntax and-let*
  (syntax-rules ()
    ((_ ()) #t)
    ((_ () body ...) (let () body ...))
    ((_ ((name value))) value)
    ((_ ((test))) test)
    ((_ (name)) name)
    ((_ ((test) clause ...) body ...) (and test (and-let* (clause ...) body ...)))
    ((_ ((name value) clause ...) body ...)
     (let ((name value)) (and name (and-let* (clause ...) body ...))))
    ((_ (clause more ...) body ...) (and clause (and-let* (more ...) body ...)))))

;;; Multiple values

(define-syntax receive
  (syntax-rules ()
    ((_ names expression body ...)
     (call-with-values (lambda () expression) (lambda names body ...)))))

(define-syntax let-values
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((names expression)) body ...)
     (call-with-values (lambda () expression) (lambda names body ...)))
    ((_ ((names expression) ...) body ...) (%let-values ((names expression) ...) () body ...))))

;; One let collects all the results, so the expressions are evaluated as its values would be.
(define-syntax %let-values
  (syntax-rules ()
    ((_ () (done ...) body) (let (done ...) body))
    ((_ (binding ... (names expression)) (done ...) body ...)
     (%let-values (binding ...)
                  ((results (call-with-values (lambda () expression) list)) done ...)
                  (apply (lambda names body ...) results)))))

(define-syntax let*-values
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((names expression)) body ...)
     (call-with-values (lambda () expression) (lambda names body ...)))
    ((_ ((names expression) binding ...) body ...)
     (call-with-values (lambda () expression)
       (lambda names (let*-values (binding ...) body ...))))))

(define-syntax define-values
  (syntax-rules ()
    ((_ names expression) (%define-values names expression results results () ()))))

;; Goes through the names, giving each a parameter and its place in the list of results.
(define-syntax %define-values
  (syntax-rules ()
    ((_ (name . names) expression results place (parameter ...) (definition ...))
     (%define-values names expression results (cdr place)
                     (parameter ... value) (definition ... (define name (car place)))))
    ((_ () expression results place (parameter ...) (definition ...))
     (begin
       (define results
         (call-with-values (lambda () expression) (lambda (parameter ...) (list parameter ...))))
       definition ...))
    ((_ name expression results place (parameter ...) (definition ...))
     (begin
       (define results
         (call-with-values (lambda () expression)
           (lambda (parameter ... . rest) (list parameter ... rest))))
       definition ...
       (define name (car place))))))

;;; Dynamic binding

(define-syntax fluid-let
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((name value) ...) body ...) (%fluid-let ((name value) ...) () body ...))))

;; Gives each variable a companion, which holds whichever of its two values is not in force.
(define-syntax %fluid-let
  (syntax-rules ()
    ((_ ((name value) binding ...) (done ...) body ...)
     (%fluid-let (binding ...) (done ... (name value other)) body ...))
    ((_ () ((name value other) ...) body ...)
     (let ((other value) ...)
       (define (swap!)
         (let () (define current name) (set! name other) (set! other current))
         ...)
       (dynamic-wind swap! (lambda () body ...) swap!)))))
