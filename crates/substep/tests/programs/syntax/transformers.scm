(define (show . items) (write items) (newline))

;;; define-macro is not hygienic, and may compute.

(define-macro (twice e) (list 'begin e e))
(define n 0)
(twice (set! n (+ n 1)))
(show n) ;; expect: (2)

(define-macro (aif test then else) `(let ((it ,test)) (if it ,then ,else)))
(show (aif (memq 'b '(a b)) it 'no)) ;; expect: ((b))

(defmacro my-or (a b) (let ((t (gensym))) `(let ((,t ,a)) (if ,t ,t ,b))))
(show (let ((g1 5)) (my-or #f (my-or #f g1)))) ;; expect: (5)

(define-macro my-and
  (lambda tests
    (cond ((null? tests) #t)
          ((null? (cdr tests)) (car tests))
          (else `(if ,(car tests) (my-and ,@(cdr tests)) #f)))))
(show (my-and 1 2 3) (my-and 1 #f (car '()))) ;; expect: (3 #f)

;; It sees the latest definitions of what it calls, and the program's other macros.
(define-syntax unless-empty (syntax-rules () ((_ l e) (if (null? l) '() e))))
(define step 10)
(define (spread l) (unless-empty l (cons (* step (car l)) (spread (cdr l)))))
(define-macro (table . l) (my-and #t (cons 'list (spread l))))
(show (table 1 2)) ;; expect: ((10 20))
(define (spread l) (reverse l))
(show (table 1 2)) ;; expect: ((2 1))

;; What it prints comes out as the use is expanded, once.
(define-macro (noisy e) (show 'expanding e) e)
(define (f x) (noisy (* x 2))) ;; expect: (expanding (* x 2))
(show (f 1) (f 2)) ;; expect: (2 4)

;; It can be local, be used by syntax-rules and by eval, and define another.
(define-syntax run-twice (syntax-rules () ((_ e) (let ((n 0)) (twice (set! n (+ n e))) n))))
(define (local) (define-macro (one) 1) (+ (one) (run-twice n)))
(show (local) (eval '(aif '(1) it 0) system-global-environment)) ;; expect: (5 (1))
(define-macro (define-constant name value) `(define-macro (,name) ,value))
(define-constant seven 7)
(show (seven)) ;; expect: (7)

;;; The three of MIT Scheme keep names apart.

(define-syntax er-swap!
  (er-macro-transformer
   (lambda (form r compare)
     `(,(r 'let) ((,(r 't) ,(cadr form)))
        (,(r 'set!) ,(cadr form) ,(caddr form))
        (,(r 'set!) ,(caddr form) ,(r 't))))))
(define-syntax sc-swap!
  (sc-macro-transformer
   (lambda (form env)
     (let ((a (close-syntax (cadr form) env)) (b (close-syntax (caddr form) env)))
       `(let ((t ,a)) (set! ,a ,b) (set! ,b t))))))
(define-syntax rsc-swap!
  (rsc-macro-transformer
   (lambda (form env)
     (let ((t (close-syntax 't env)) (assign (close-syntax 'set! env)))
       `(,(close-syntax 'let env) ((,t ,(cadr form)))
          (,assign ,(cadr form) ,(caddr form))
          (,assign ,(caddr form) ,t))))))
(let ((t 1) (let 2))
  (er-swap! t let) (show t let) ;; expect: (2 1)
  (sc-swap! t let) (show t let) ;; expect: (1 2)
  (rsc-swap! t let) (show t let)) ;; expect: (2 1)

(define-syntax else?
  (er-macro-transformer (lambda (form rename compare) (compare (cadr form) (rename 'else)))))
(define-syntax own-else? (syntax-rules () ((_) (else? else))))
(show (else? else) (else? other) (let ((else 1)) (list (else? else) (own-else?)))) ;; expect: (#t #f (#f #t))

(define-syntax loop-until-exit
  (sc-macro-transformer
   (lambda (form env)
     `(call/cc (lambda (exit) (let again () ,(make-syntactic-closure env '(exit) (cadr form)) (again)))))))
(show (let ((again 3)) (loop-until-exit (exit again)))) ;; expect: (3)

(define-syntax define-doubler
  (sc-macro-transformer (lambda (form env) `(define (,(symbol-append 'double- (cadr form)) x) (* 2 x)))))
(define-doubler it)
(show (double-it 4)) ;; expect: (8)
