;;; rackunit's checks. Each takes a message as an optional last argument.

(define-syntax test-case
  (syntax-rules ()
    ((_ name body ...) (%run-test (%here) name (%hidden-lambda () (%block body ...))))))

(define-syntax test-begin
  (syntax-rules ()
    ((_ body ...) (test-case "" body ...))))

(define-syntax test-suite
  (syntax-rules ()
    ((_ name test ...) (%make-suite name (%hidden-lambda () test) ...))))

(define-syntax define-test-suite
  (syntax-rules ()
    ((_ name test ...) (define name (test-suite (symbol->string 'name) test ...)))))

(define (exn:test:check? x) (%exception-of? 'exn:test:check x))

;; `details` are labels, each followed by a value.
(define (%check holds? message what . details)
  (unless holds?
    (raise (%make-exception 'exn:test:check (%failure-text what message details)))))

(define (%failure-text what message details)
  (cond ((pair? details)
         (%failure-text (format "~a\n~a~a" what (~a (car details) ":" #:min-width 10) (%shown (cadr details)))
                        message
                        (cddr details)))
        ((and (pair? message) (car message)) (format "~a\nmessage:  ~a" what (car message)))
        (else what)))

(define (fail . message) (%check #f message "fail was called"))

(define (fail-check . message) (%check #f message "the check failed"))

(define (check-equal? actual expected . message)
  (%check (equal? actual expected) message "the values are not equal?" "actual" actual "expected" expected))

(define (check-eqv? actual expected . message)
  (%check (eqv? actual expected) message "the values are not eqv?" "actual" actual "expected" expected))

(define (check-eq? actual expected . message)
  (%check (eq? actual expected) message "the values are not eq?" "actual" actual "expected" expected))

(define (check-not-equal? a b . message)
  (%check (not (equal? a b)) message "the values are equal?" "first" a "second" b))

(define (check-not-eqv? a b . message)
  (%check (not (eqv? a b)) message "the values are eqv?" "first" a "second" b))

(define (check-not-eq? a b . message)
  (%check (not (eq? a b)) message "the values are eq?" "first" a "second" b))

(define (check-true actual . message)
  (%check (eq? actual #t) message "the value is not #t" "actual" actual "expected" #t))

(define (check-false actual . message)
  (%check (not actual) message "the value is not #f" "actual" actual "expected" #f))

(define (check-not-false actual . message)
  (%check actual message "the value is #f"))

(define (check-= actual expected tolerance . message)
  (%check (<= (magnitude (- actual expected)) tolerance) message
          "the numbers are too far apart" "actual" actual "expected" expected "within" tolerance))

(define (check-within actual expected tolerance . message)
  (%check (%near? actual expected tolerance) message
          "the values are too far apart" "actual" actual "expected" expected "within" tolerance))

(define (%near? a b tolerance)
  (cond ((and (number? a) (number? b)) (<= (magnitude (- a b)) tolerance))
        ((and (pair? a) (pair? b))
         (and (%near? (car a) (car b) tolerance) (%near? (cdr a) (cdr b) tolerance)))
        ((and (vector? a) (vector? b)) (%near? (vector->list a) (vector->list b) tolerance))
        (else (equal? a b))))

(define (check-regexp-match pattern text . message)
  (%check (regexp-match? pattern text) message "the text does not match" "actual" text "expected" pattern))

;;; Checks that call the program back

(define (check-pred test actual . message)
  (%checking (unless (test actual) (fail (format "~a does not hold of ~v" test actual)))))

(define (check test a b . message)
  (%checking (unless (test a b) (fail (format "~a does not hold of ~v and ~v" test a b)))))

(define (check-not-exn thunk . message)
  (%checking (thunk)))

(define (check-exn expected thunk . message)
  (%checking
   (with-handlers (((lambda (raised)
                      (cond ((exn:test:check? raised) #f)
                            ((procedure? expected) (expected raised))
                            (else (and (exn:fail? raised) (regexp-match? expected (exn-message raised))))))
                    void))
     (thunk)
     (fail "no exception was raised"))))

(define-syntax check-match
  (syntax-rules ()
    ((_ value pattern) (check-match value pattern #t))
    ((_ value pattern test) (check-true (match value (pattern (and test #t)) (_ #f))))))

;;; Checks of the program's own

(define-syntax define-check
  (syntax-rules ()
    ((_ (name parameter ...) body ...)
     (define (name parameter ... . message)
       (%run-test (%here) #f (%hidden-lambda () (%checking (%block body ...))))))))

(define-syntax define-simple-check
  (syntax-rules ()
    ((_ (name parameter ...) body ...)
     (define-check (name parameter ...)
       (unless (%block body ...)
         (fail-check (format "~a does not hold of ~v" 'name (list parameter ...))))))))

(define-syntax define-binary-check
  (syntax-rules ()
    ((_ (name test actual expected)) (define-simple-check (name actual expected) (test actual expected)))
    ((_ (name actual expected) body ...) (define-simple-check (name actual expected) body ...))))

(define-syntax with-check-info
  (syntax-rules ()
    ((_ (information ...) body ...) (%block body ...))))

;;; Test cases of one check

(define-syntax test-equal? (syntax-rules () ((_ name a b) (test-case name (check-equal? a b)))))
(define-syntax test-eqv? (syntax-rules () ((_ name a b) (test-case name (check-eqv? a b)))))
(define-syntax test-eq? (syntax-rules () ((_ name a b) (test-case name (check-eq? a b)))))
(define-syntax test-= (syntax-rules () ((_ name a b within) (test-case name (check-= a b within)))))
(define-syntax test-true (syntax-rules () ((_ name a) (test-case name (check-true a)))))
(define-syntax test-false (syntax-rules () ((_ name a) (test-case name (check-false a)))))
(define-syntax test-not-false (syntax-rules () ((_ name a) (test-case name (check-not-false a)))))
(define-syntax test-pred (syntax-rules () ((_ name test a) (test-case name (check-pred test a)))))
(define-syntax test-exn (syntax-rules () ((_ name test thunk) (test-case name (check-exn test thunk)))))
(define-syntax test-not-exn (syntax-rules () ((_ name thunk) (test-case name (check-not-exn thunk)))))
