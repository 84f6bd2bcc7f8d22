;; An evaluator that studies each expression once. Analysis turns it into a procedure that needs
;; only an environment, so a loop pays for syntax one time, however often it turns.
;;   substep step examples/evaluators/analysing.scm --match '(analyse _ _)'

;;; Names are settled by analysis too. While analysing, `names` lists the variables in scope. While
;;; running, `env` lists their values in the same order, so a variable is just a position.

(define (position name names)
  (cond ((null? names) (error "Unbound variable:" name))
        ((eq? name (car names)) 0)
        (else (+ 1 (position name (cdr names))))))

(define (analyse e names)
  (cond ((symbol? e) (analyse-variable (position e names)))
        ((not (pair? e)) (analyse-constant e))
        (else
         (case (car e)
           ((quote) (analyse-constant (cadr e)))
           ((set!) (analyse-assignment (position (cadr e) names) (analyse (caddr e) names)))
           ((if) (apply analyse-if (analyse-each (cdr e) names)))
           ((lambda) (analyse-lambda (cadr e) (cddr e) names))
           ((begin) (analyse-body (cdr e) names))
           ((letrec) (analyse (letrec->call (cadr e) (cddr e)) names))
           (else (analyse-call (analyse-each e names)))))))

(define (analyse-each expressions names)
  (map (lambda (e) (analyse e names)) expressions))

(define (analyse-constant value)
  (lambda (env) value))

(define (analyse-variable index)
  (lambda (env) (list-ref env index)))

(define (analyse-assignment index value)
  (lambda (env) (set-car! (list-tail env index) (value env))))

(define (analyse-if test consequent alternative)
  (lambda (env) (if (test env) (consequent env) (alternative env))))

;; The program's procedures are procedures of the Scheme underneath, just like its primitives.
(define (analyse-lambda parameters body names)
  (let ((count (length parameters))
        (run-body (analyse-body body (append parameters names))))
    (lambda (env)
      (lambda arguments
        (if (= (length arguments) count)
            (run-body (append arguments env))
            (error "These parameters do not fit these arguments:" parameters arguments))))))

(define (analyse-body body names)
  (let ((run-first (analyse (car body) names)))
    (if (null? (cdr body))
        run-first
        (let ((run-rest (analyse-body (cdr body) names)))
          (lambda (env) (run-first env) (run-rest env))))))

(define (analyse-call parts)
  (lambda (env)
    (let ((results (run-each parts env)))
      (apply (car results) (cdr results)))))

(define (run-each parts env)
  (if (null? parts)
      '()
      (let ((result ((car parts) env)))
        (cons result (run-each (cdr parts) env)))))

;; (letrec ((f e)) body) is ((lambda (f) (set! f e) body) #f).
(define (letrec->call bindings body)
  `((lambda ,(map car bindings)
      ,@(map (lambda (binding) (cons 'set! binding)) bindings)
      ,@body)
    ,@(map (lambda (binding) #f) bindings)))

(define (run e)
  (display ((analyse e '(+ - * = < cons car cdr null?)) (list + - * = < cons car cdr null?)))
  (newline))

;;; Some programs.

(run '(letrec ((fib (lambda (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))))
        (fib 6)))

(run '(letrec ((tick ((lambda (n) (lambda () (set! n (+ n 1)) n)) 0)))
        (tick)
        (tick)))
