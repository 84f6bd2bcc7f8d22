;; An evaluator that never returns a value: it hands each one to k, a procedure that stands for all
;; that is left to do. Every call of `evaluate` is a tail call, and call/cc takes two lines.
;;   substep step examples/evaluators/continuation-passing.scm --match '(evaluate _ _ _)'

;; An environment is a list of (name . value), innermost first.
(define (binding name env)
  (or (assq name env) (error "Unbound variable:" name)))

(define (extend env names arguments)
  (if (= (length names) (length arguments))
      (append (map cons names arguments) env)
      (error "These parameters do not fit these arguments:" names arguments)))

(define (evaluate e env k)
  (cond ((symbol? e) (k (cdr (binding e env))))
        ((not (pair? e)) (k e))
        (else
         (case (car e)
           ((quote) (k (cadr e)))
           ((if) (evaluate-if (cadr e) (caddr e) (cadddr e) env k))
           ((set!) (evaluate-assignment (binding (cadr e) env) (caddr e) env k))
           ((lambda) (k (make-procedure (cadr e) (cddr e) env)))
           ((begin) (evaluate-body (cdr e) env k))
           ((letrec) (evaluate-letrec (cadr e) (cddr e) env k))
           (else (evaluate-each e env (lambda (results) ((car results) (cdr results) k))))))))

(define (evaluate-if test consequent alternative env k)
  (evaluate test env (lambda (value) (evaluate (if value consequent alternative) env k))))

(define (evaluate-assignment place e env k)
  (evaluate e env (lambda (value) (set-cdr! place value) (k value))))

(define (evaluate-body body env k)
  (evaluate (car body)
            env
            (if (null? (cdr body))
                k
                (lambda (ignored) (evaluate-body (cdr body) env k)))))

(define (evaluate-each expressions env k)
  (if (null? expressions)
      (k '())
      (evaluate (car expressions)
                env
                (lambda (result)
                  (evaluate-each (cdr expressions) env (lambda (rest) (k (cons result rest))))))))

;; Makes a place for each name, and then fills the places by assignment.
(define (evaluate-letrec bindings body env k)
  (evaluate-body (append (map (lambda (b) (cons 'set! b)) bindings) body)
                 (extend env (map car bindings) (map (lambda (b) #f) bindings))
                 k))

;;; Each of the program's procedures takes a list of arguments and a continuation.

(define (make-procedure parameters body env)
  (lambda (arguments k) (evaluate-body body (extend env parameters arguments) k)))

(define (primitive f)
  (lambda (arguments k) (k (apply f arguments))))

;; The procedure that call/cc makes drops its caller's continuation for the one it kept.
(define (capture arguments k)
  ((car arguments) (list (lambda (results dropped) (k (car results)))) k))

(define (run e)
  (evaluate e
            (extend '() '(call/cc + - * = <) (cons capture (map primitive (list + - * = <))))
            (lambda (value) (display value) (newline))))

;;; Some programs.

(run '(letrec ((factorial (lambda (n) (if (= n 0) 1 (* n (factorial (- n 1)))))))
        (factorial 5)))

(run '(+ 1 (call/cc (lambda (leave) (* 100 (leave 2))))))

(run '(letrec ((again #f)
               (n (call/cc (lambda (k) (set! again k) 1))))
        (if (< n 100) (again (* n 3)) n)))
