;; Promises, winds, exceptions, parameters and `load`, over the engines' few control primitives.
;;
;; Wherever one of these waits for the program's code, it waits as the last operand of a private
;; procedure such as `%leave-wind`. The read-back knows those by name, and shows each as the
;; standard form that would set up the same wait.

;;; Promises

(define (force promise)
  (if (%promise-thunk promise)
      (%remember promise ((%promise-thunk promise)))
      (%promise-value promise)))

(define (%remember promise result)
  (%promise-resolve! promise result)
  (force promise))

;;; Multiple values

(define (call-with-values producer consumer)
  (%apply-values consumer (producer)))

;;; Winds
;;
;; A wind is a list (before after outside), where `outside` is the continuation of its
;; `dynamic-wind`. A jump crosses one wind at a time, and runs each thunk just outside its wind,
;; so the stack always matches the winds.

(define (dynamic-wind before thunk after)
  (before)
  (%enter-wind before after thunk))

(define (%enter-wind before after thunk)
  (call/cc
   (lambda (outside)
     (%inside-wind (cons (list before after outside) (%winds)) thunk))))

(define (%inside-wind winds thunk)
  (%set-winds! winds)
  (%leave-wind winds (thunk)))

(define (%leave-wind winds result)
  (%set-winds! (cdr winds))
  ((cadar winds))
  result)

(define (%rewind k result)
  (%cross-wind k (lambda () (%apply-values k result))))

(define (within-continuation k thunk)
  (if (eq? (%winds) (%continuation-winds k))
      (%resume k thunk)
      (%cross-wind k (lambda () (within-continuation k thunk)))))

(define (%cross-wind k onward)
  (let ((winds (%next-wind-inward (%winds) (%continuation-winds k))))
    (if winds
        (let ((before (caar winds)))
          (%resume (caddar winds) (lambda () (before) (%inside-wind winds onward))))
        (%step-outside onward))))

(define (%step-outside onward)
  (let ((after (cadar (%winds))))
    (%resume (caddar (%winds)) (lambda () (after) (onward)))))

(define (exit . status)
  (if (null? (%winds))
      (apply %exit status)
      (%step-outside (lambda () (apply exit status)))))

;;; Exceptions

(define (with-exception-handler handler thunk)
  (if (not (procedure? handler))
      (error "with-exception-handler needs a procedure as its handler, but was given" handler))
  (let ((handlers (cons handler (%handlers))))
    (%set-handlers! handlers)
    (%leave-handler handlers (thunk))))

(define (%leave-handler handlers result)
  (%set-handlers! (cdr handlers))
  result)

;; A handler runs with the handlers that were there before it was installed.
(define (raise-continuable object)
  (let ((handlers (%handlers)))
    (cond ((null? handlers) (%uncaught object))
          (else (%set-handlers! (cdr handlers))
                (%continue-after-handler handlers ((car handlers) object))))))

(define (raise object)
  (let ((handlers (%handlers)))
    (cond ((null? handlers) (%uncaught object))
          (else (%set-handlers! (cdr handlers))
                (%continue-after-handler
                 handlers
                 (begin ((car handlers) object) (%handler-returned object)))))))

(define (%continue-after-handler handlers result)
  (%set-handlers! handlers)
  result)

(define (%handler-returned object)
  (if (error-object? object)
      (raise object)
      (error "a handler returned, but the program cannot go on after raising" object)))

(define (error message . irritants)
  (raise (%make-error message irritants)))

(define-syntax guard
  (syntax-rules (else)
    ((_ (variable clause ... (else result ...)) body ...)
     (%guard (%hidden-lambda (variable reraise) (cond clause ... (else result ...)))
             (%hidden-lambda () body ...)))
    ((_ (variable clause ...) body ...)
     (%guard (%hidden-lambda (variable reraise) (cond clause ... (else (reraise variable))))
             (%hidden-lambda () body ...)))))

;; The clauses are tried outside the body. If none applies, the object is raised again inside.
(define (%guard clauses body)
  (%leave-guard
   clauses
   (call/cc
    (lambda (outside)
      (with-exception-handler
       (lambda (object)
         (let ((variable
                (call/cc
                 (lambda (inside)
                   (define (%reraise object) (inside object))
                   (outside (lambda () (clauses object %reraise)))))))
           ;; A clause may have assigned the variable, and MIT Scheme raises what it holds then.
           (raise-continuable (cond-expand (mit variable) (else object)))))
       (lambda () (%guarded (body))))))))

(define (%guarded result)
  (lambda () result))

(define (%leave-guard clauses finish)
  (finish))

;;; Parameters

(define make-parameter
  (case-lambda
    ((value) (%make-parameter value #f))
    ((value converter) (%make-parameter (converter value) converter))))

(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value) ...) body ...)
     (%parameterize (%hidden-lambda () body ...) parameter ... value ...))))

(define (%parameterize body . operands)
  (let* ((count (quotient (length operands) 2))
         (bindings (map cons (list-head operands count) (list-tail operands count))))
    (%convert body '() bindings)))

(define (%convert body done waiting)
  (if (null? waiting)
      (let ((outer (%parameters)))
        (%set-parameters! (%rebind done outer))
        (%leave-parameters done outer (body)))
      (let ((converter (%parameter-converter (caar waiting)))
            (value (cdar waiting)))
        (%converted body done waiting (if converter (converter value) value)))))

(define (%converted body done waiting value)
  (%convert body (cons (cons (caar waiting) value) done) (cdr waiting)))

(define (%leave-parameters bindings outer result)
  (%set-parameters! outer)
  result)

;;; Loading

(define (load name . environment)
  (if (and (pair? environment) (%other-environment? (car environment)))
      (fold (lambda (form value) (eval form (car environment)))
            (if #f #f)
            (%source-forms (%read-source name)))
      (%load-from (%read-source name) (list 0) (if #f #f))))

;; The position is shared by every continuation, so reading goes on at the next form not yet read.
(define (%load-from source position value)
  (let ((index (car position)))
    (cond ((= index (%form-count source)) value)
          (else (set-car! position (+ index 1))
                (%load-from source position (%eval-form source index))))))

;;; Nondeterminism

;; The choices not yet tried, newest first: each a continuation and a list of thunks.
(define %alternatives '())

;; Public, so that a step can put the alternatives back.
(define amb-alternatives
  (case-lambda
    (() %alternatives)
    ((alternatives) (set! %alternatives alternatives))))

(define-syntax amb
  (syntax-rules ()
    ((_ choice ...) (%amb (%hidden-lambda () choice) ...))))

(define (%amb . choices)
  (cond ((null? choices) (%backtrack))
        ((null? (cdr choices)) ((car choices)))
        (else
         ((call/cc
           (lambda (k)
             (amb-alternatives (cons (cons k (cdr choices)) (amb-alternatives)))
             (car choices)))))))

(define (%backtrack)
  (if (null? (amb-alternatives))
      (error "amb has no more choices to try")
      (let ((k (caar (amb-alternatives)))
            (choices (cdar (amb-alternatives))))
        (amb-alternatives (cdr (amb-alternatives)))
        (k (lambda () (apply %amb choices))))))
