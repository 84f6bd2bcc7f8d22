;;; SRFI 64, over the same runner as rackunit. A test's name is an optional first argument. There is
;;; one test runner, and it reports on the error port.

(define (test-assert . arguments)
  (%named-check arguments 1 (lambda (actual name) (%check actual name "the value is #f"))))

(define (test-equal . arguments)
  (%named-check arguments 2 (lambda (expected actual name) (apply check-equal? actual expected name))))

(define (test-eqv . arguments)
  (%named-check arguments 2 (lambda (expected actual name) (apply check-eqv? actual expected name))))

(define (test-eq . arguments)
  (%named-check arguments 2 (lambda (expected actual name) (apply check-eq? actual expected name))))

(define (test-approximate . arguments)
  (%named-check arguments 3
                (lambda (expected actual within name) (apply check-= actual expected within name))))

;; Calls the check on the last `count` arguments, and on a list of the name if there is one.
(define (%named-check arguments count check)
  (unless (<= count (length arguments) (+ count 1))
    (error (format "this test takes an optional name and ~a more, but was given" count) arguments))
  (apply check (append (take-right arguments count) (list (drop-right arguments count)))))

;; Whatever is raised counts as the error that was expected.
(define-syntax test-error
  (syntax-rules ()
    ((_ name-and-type ... expression) (check-exn (lambda (raised) #t) (lambda () expression)))))

(define-syntax test-group
  (syntax-rules ()
    ((_ name form ...) (let () form ... (void)))))

;; The names of the groups that have begun and not ended.
(define %open-groups '())

(define (test-begin name . count)
  (set! %open-groups (cons name %open-groups)))

(define (test-end . name)
  (when (pair? %open-groups)
    (when (null? (cdr %open-groups))
      (eprintf "~a: ~a passed, ~a failed so far\n"
               (car %open-groups) (car (%test-counts)) (apply + (cdr (%test-counts)))))
    (set! %open-groups (cdr %open-groups))))

(define (test-runner-current) 'the-test-runner)
(define (test-runner-get) 'the-test-runner)
(define (test-runner-pass-count runner) (car (%test-counts)))
(define (test-runner-fail-count runner) (apply + (cdr (%test-counts))))
