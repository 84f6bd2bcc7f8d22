;; An evaluator for a small Scheme, in Scheme, with two switches that change the language.
;; To watch it ask for the value of each expression in turn:
;;   substep step examples/evaluators/metacircular.scm --match '(evaluate _ _)'

;; lexical: a procedure's body sees the variables of the place where it was written.
;; dynamic: it sees those of its caller.
(define scope 'lexical)

;; scheme: (define x 1)  (set! x 1)  (lambda (x) e)  (if a b c)
;; words:  (x := 1)      (x <- 1)    ((x) -> e)      (b when a else c)
(define surface 'scheme)

;;; Syntax. Only `parse` knows what programs look like. It names the kind of an expression and
;;; lists its parts, which are left as they were written.

(define (parse e)
  (cond ((symbol? e) (list 'variable e))
        ((not (pair? e)) (list 'quote e))
        ((memq (car e) '(quote begin)) e)
        ((eq? surface 'words) (parse-words e))
        ((memq (car e) '(define set! lambda if)) e)
        (else (cons 'call e))))

(define (parse-words e)
  (case (and (pair? (cdr e)) (cadr e))
    ((:=) (list 'define (car e) (caddr e)))
    ((<-) (list 'set! (car e) (caddr e)))
    ((->) (cons 'lambda (cons (car e) (cddr e))))
    ((when) (list 'if (caddr e) (car e) (list-ref e 4)))
    (else (cons 'call e))))

;;; An environment is a list of frames, innermost first. A frame is a list of (name . value).

(define (extend env names arguments)
  (if (= (length names) (length arguments))
      (cons (map cons names arguments) env)
      (error "These parameters do not fit these arguments:" names arguments)))

(define (binding name env)
  (cond ((null? env) (error "Unbound variable:" name))
        ((assq name (car env)))
        (else (binding name (cdr env)))))

(define (bind! name value env)
  (set-car! env (cons (cons name value) (car env))))

(define (global-environment)
  (extend '() '(+ - * = < cons car cdr null?) (list + - * = < cons car cdr null?)))

;;; Evaluation and application call each other.

(define-record-type closure
  (make-closure parameters body env)
  closure?
  (parameters closure-parameters)
  (body closure-body)
  (env closure-env))

(define (evaluate e env)
  (let* ((parsed (parse e))
         (parts (cdr parsed)))
    (case (car parsed)
      ((quote) (car parts))
      ((variable) (cdr (binding (car parts) env)))
      ((define) (bind! (car parts) (evaluate (cadr parts) env) env))
      ((set!) (set-cdr! (binding (car parts) env) (evaluate (cadr parts) env)))
      ((lambda) (make-closure (car parts) (cdr parts) env))
      ((if) (evaluate (if (evaluate (car parts) env) (cadr parts) (caddr parts)) env))
      ((begin) (evaluate-body parts env))
      ((call) (let ((results (evaluate-each parts env)))
                (call (car results) (cdr results) env))))))

;; The `let` makes this go from left to right, whatever the Scheme underneath does.
(define (evaluate-each expressions env)
  (if (null? expressions)
      '()
      (let ((result (evaluate (car expressions) env)))
        (cons result (evaluate-each (cdr expressions) env)))))

(define (evaluate-body body env)
  (cond ((null? (cdr body)) (evaluate (car body) env))
        (else (evaluate (car body) env)
              (evaluate-body (cdr body) env))))

(define (call f arguments caller-env)
  (cond ((closure? f)
         (evaluate-body (closure-body f)
                        (extend (if (eq? scope 'dynamic) caller-env (closure-env f))
                                (closure-parameters f)
                                arguments)))
        ((procedure? f) (apply f arguments))
        (else (error "Not a procedure:" f))))

(define (run program)
  (display (evaluate-body program (global-environment)))
  (newline))

;;; Some programs.

(run '((define factorial (lambda (n) (if (= n 0) 1 (* n (factorial (- n 1))))))
       (factorial 5)))

(define whose-x
  '((define x 'global)
    (define get-x (lambda () x))
    ((lambda (x) (get-x)) 'caller)))

(run whose-x)
(set! scope 'dynamic)
(run whose-x)

(set! scope 'lexical)
(set! surface 'words)
(run '((total := 0)
       (add-up := ((n) -> (total <- (+ total n))
                          (total when (= n 1) else (add-up (- n 1)))))
       (add-up 4)))
