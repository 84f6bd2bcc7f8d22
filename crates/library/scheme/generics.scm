;; The generic procedures of MIT Scheme's object system, for its built-in classes only.
;;
;; A class is a predicate. A method is a list of its procedure and then its classes.

(define (<object> object) #t)
(define <boolean> boolean?)
(define <char> char?)
(define <pair> pair?)
(define <procedure> procedure?)
(define <string> string?)
(define <symbol> symbol?)
(define <vector> vector?)
(define <number> number?)
(define <real> real?)
(define <rational> rational?)
(define <integer> integer?)
(define (<exact> object) (and (number? object) (exact? object)))
(define (<inexact> object) (and (number? object) (inexact? object)))

(define-syntax define-generic
  (syntax-rules ()
    ((_ name parameters) (define name (make-generic-procedure 'parameters 'name)))))

(define-syntax define-method
  (syntax-rules ()
    ((_ name (parameter ...) body ...)
     (%define-method name (parameter ...) () () (let () body ...)))))

(define-syntax %define-method
  (syntax-rules ()
    ((_ name () (variable ...) (class ...) body)
     (add-method name (list (lambda (variable ...) body) class ...)))
    ((_ name ((new its-class) more ...) (variable ...) (class ...) body)
     (%define-method name (more ...) (variable ... new) (class ... its-class) body))
    ((_ name (new more ...) (variable ...) (class ...) body)
     (%define-method name (more ...) (variable ... new) (class ... <object>) body))))

;; No program calls a generic procedure with `add-method` itself, so that can be a message.
(define (add-method generic method)
  (generic add-method method))

(define (make-generic-procedure arity name)
  (let ((methods '()))
    (lambda arguments
      (cond ((and (pair? arguments) (eq? (car arguments) add-method))
             (set! methods (sort (cons (cadr arguments) methods) %more-specific?))
             name)
            ((find (lambda (method) (every (lambda (class x) (class x)) (cdr method) arguments))
                   methods)
             => (lambda (method) (apply (car method) arguments)))
            (else (error "there is no method of" name 'for arguments))))))

(define (%more-specific? a b)
  (let compare ((a (map %generality (cdr a))) (b (map %generality (cdr b))))
    (and (pair? a)
         (pair? b)
         (if (= (car a) (car b)) (compare (cdr a) (cdr b)) (< (car a) (car b))))))

;; Only the classes of numbers overlap.
(define (%generality class)
  (length (or (memq class (list <object> <number> <exact> <inexact> <real> <rational> <integer>))
              '())))
