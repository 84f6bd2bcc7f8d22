;;; Procedures on procedures, truth and time.

(define call/ec call/cc)
(define call-with-escape-continuation call/cc)

(define (identity x) x)

(define (const x) (lambda ignored x))

(define (false? x) (not x))

(define (xor a b)
  (if a (and (not b) a) b))

(define (negate test)
  (lambda arguments (not (apply test arguments))))

(define (conjoin . tests)
  (lambda arguments (andmap (lambda (test) (apply test arguments)) tests)))

(define (disjoin . tests)
  (lambda arguments (ormap (lambda (test) (apply test arguments)) tests)))

(define compose
  (case-lambda
    (() values)
    ((f) f)
    ((f g) (lambda arguments (call-with-values (lambda () (apply g arguments)) f)))
    ((f . more) (compose f (apply compose more)))))

(define compose1 compose)

(define (curry f . arguments)
  (if (and (pair? arguments) (%takes-at-most? f (length arguments)))
      (apply f arguments)
      (lambda more
        (if (%needs-more-than? f (+ (length arguments) (length more)))
            (apply curry f (append arguments more))
            (apply f (append arguments more))))))

(define (curryr f . arguments)
  (if (and (pair? arguments) (%takes-at-most? f (length arguments)))
      (apply f arguments)
      (lambda more
        (if (%needs-more-than? f (+ (length arguments) (length more)))
            (apply curryr f (append more arguments))
            (apply f (append more arguments))))))

(define (%takes-at-most? f count)
  (eqv? (procedure-arity-max (procedure-arity f)) count))

(define (%needs-more-than? f count)
  (> (procedure-arity-min (procedure-arity f)) count))

;;; Namespaces

(define (make-base-namespace)
  (eval '(%namespace) %library-environment))

(define current-namespace
  (case-lambda
    (() system-global-environment)
    ((namespace)
     (error "the current namespace cannot be changed here; give eval its namespace instead"))))

(define (variable-reference->namespace reference)
  (namespace-anchor->namespace reference))

;;; Time

(define (current-milliseconds) (exact-floor (current-inexact-milliseconds)))

(define (current-process-milliseconds) (quotient (* 1000 (current-jiffy)) (jiffies-per-second)))

(define (current-gc-milliseconds) 0)

(define current-seconds current-time)

(define (collect-garbage . request) (void))

;; It keeps looking at the clock, so a time limit or an interrupt ends it.
(define (sleep [seconds 0])
  (let ((end (+ (current-second) seconds)))
    (let wait ()
      (when (< 0 (current-second) end) (wait)))))

;; Only real time is measured, so the processor's is the same and the collector's is zero.
(define (time-apply procedure arguments)
  (let* ((start (current-milliseconds))
         (results (call-with-values (lambda () (apply procedure arguments)) list))
         (taken (- (current-milliseconds) start)))
    (values results taken taken 0)))

(define-syntax time
  (syntax-rules ()
    ((_ body ...)
     (let-values (((results cpu real gc) (time-apply (lambda () body ...) '())))
       (printf "cpu time: ~a real time: ~a gc time: ~a\n" cpu real gc)
       (apply values results)))))
