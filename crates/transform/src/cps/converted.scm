;; What takes the place of the library's control procedures, which rest on an engine's stack. These
;; are in direct style, and are converted as the program is. Each is (define name value).

;;; Winds: a list of pairs (before . after), innermost first

(define dynamic-wind
  (lambda (before thunk after)
    (before)
    (set! %winds-now (cons (cons before after) %winds-now))
    (let ((result (thunk)))
      (set! %winds-now (cdr %winds-now))
      (after)
      result)))

(define %wind-to
  (lambda (winds)
    (cond ((eq? winds %winds-now) 'done)
          ((> (length winds) (length %winds-now))
           (%wind-to (cdr winds))
           ((caar winds))
           (set! %winds-now winds))
          (else
           (let ((after (cdar %winds-now)))
             (set! %winds-now (cdr %winds-now))
             (after)
             (%wind-to winds))))))

(define exit
  (lambda status
    (%wind-to '())
    (if (null? status) (%exit) (%exit (car status)))))

;;; Handlers

(define %with-handlers
  (lambda (handlers thunk)
    (let ((outer %handlers-now))
      (dynamic-wind (lambda () (set! %handlers-now handlers))
                    thunk
                    (lambda () (set! %handlers-now outer))))))

(define with-exception-handler
  (lambda (handler thunk)
    (%with-handlers (cons handler %handlers-now) thunk)))

(define raise-continuable
  (lambda (object)
    (if (null? %handlers-now) (raise object))
    (let ((handler (car %handlers-now)))
      (%with-handlers (cdr %handlers-now) (lambda () (handler object))))))

(define %handle
  (lambda (object)
    (let ((handler (car %handlers-now)))
      (%with-handlers
       (cdr %handlers-now)
       (lambda ()
         (handler object)
         (if (error-object? object)
             (raise object)
             (error "a handler returned, but the program cannot go on after raising" object)))))))

;;; Parameters. Given two arguments, one converts a value, or swaps its own for it.

(define make-parameter
  (case-lambda
    ((value) (make-parameter value (lambda (value) value)))
    ((initial converter)
     (let ((value (converter initial)))
       (case-lambda
         (() value)
         ((request new)
          (if (eq? request 'convert)
              (converter new)
              (let ((old value)) (set! value new) old))))))))

(define %parameterize
  (lambda (body . operands)
    (let* ((count (quotient (length operands) 2))
           (parameters (list-head operands count))
           (ask (lambda (request given)
                  (map (lambda (parameter value) (parameter request value)) parameters given)))
           (others (ask 'convert (list-tail operands count)))
           (swap! (lambda () (set! others (ask 'swap others)))))
      (dynamic-wind swap! body swap!))))

;;; Promises

(define make-promise
  (lambda (value)
    (if (promise? value) value (%new-promise 'forced value))))

(define promise-forced?
  (lambda (promise) (eq? (caar (%promise-holder promise)) 'forced)))

(define force
  (lambda (promise)
    (let ((before (car (%promise-holder promise))))
      (if (eq? (car before) 'forced)
          (cdr before)
          (let* ((result ((cdr before)))
                 (now (car (%promise-holder promise))))
            (cond ((eq? (car now) 'delayed) (set-car! now 'forced) (set-cdr! now result))
                  ((eq? (car now) 'chained)
                   (let ((next (%promise-holder result)))
                     (set-car! now (car (car next)))
                     (set-cdr! now (cdr (car next)))
                     (set-car! next now)))
                  (else 'forced-meanwhile))
            (force promise))))))

;;; Mini

(define %throw
  (lambda (k value) (k value)))
