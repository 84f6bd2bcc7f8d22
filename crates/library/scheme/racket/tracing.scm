;;; racket/trace. A call in tail position takes the place of its caller, and shows no return.

(define-syntax trace
  (syntax-rules ()
    ((_ name ...) (begin (set! name (%with-reports 'name name)) ... (void)))))

(define-syntax untrace
  (syntax-rules ()
    ((_ name ...) (begin (set! name (%without-reports name)) ... (void)))))

(define-syntax trace-define
  (syntax-rules ()
    ((_ (name . parameters) body ...)
     (begin (define (name . parameters) body ...) (trace name)))))

;; Each procedure that trace has made, paired with the one that it calls.
(define %reporters '())

;; The continuations of the traced calls that have not returned, innermost first.
(define %open-calls '())

(define (%without-reports procedure)
  (let ((entry (assq procedure %reporters)))
    (if entry (cdr entry) procedure)))

(define (%with-reports name procedure)
  (let* ((plain (%without-reports procedure))
         (reporter (%reporter-for name plain)))
    (set! %reporters (cons (cons reporter plain) %reporters))
    reporter))

(define (%reporter-for name procedure)
  (define (%reporter . arguments) (%reported-call name procedure arguments))
  %reporter)

(define (%reported-call name procedure arguments)
  (call/cc
   (lambda (here)
     (let* ((outer %open-calls)
            (in-tail? (and (pair? outer) (%same-continuation? here (car outer))))
            (depth (- (length outer) (if in-tail? 1 0))))
       (printf "~a(~a)\n" (%margin ">" depth) (string-join (cons (~a name) (map ~v arguments))))
       (if in-tail?
           (apply procedure arguments)
           (%report-return depth (%open-call outer procedure arguments)))))))

(define (%report-return depth result)
  (printf "~a~v\n" (%margin "<" depth) result)
  result)

(define (%open-call outer procedure arguments)
  (define (%close-call) (set! %open-calls outer))
  (dynamic-wind
   void
   (lambda ()
     (call/cc (lambda (inside) (set! %open-calls (cons inside outer)) (apply procedure arguments))))
   %close-call))

;; Marks and spaces in turn, one for each level, or from ten levels on, a number.
(define (%margin mark depth)
  (if (< depth 10)
      (~a "" #:min-width (+ depth 1) #:pad-string (string-append mark " "))
      (format "~a[~a] " (%margin mark 6) depth)))
