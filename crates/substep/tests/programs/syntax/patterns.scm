;; Report 4.3.2: what patterns match and templates build.
(define (show x) (write x) (newline))

(define-syntax classify
  (syntax-rules (on)
    ((_ on) 'literal)
    ((_ 1) 'one)
    ((_ "s") 'text)
    ((_ #(a b ...)) '(vector a (b ...)))
    ((_ (a ... y z)) '(list (a ...) y z))
    ((_ (a ... . z)) '(dotted (a ...) z))
    ((_ _ _) 'two)))
(show (list (classify on) (classify 1) (classify "s") (classify x y))) ;; expect: (literal one text two)
(show (let ((on 0)) (classify on))) ;; expect: (dotted () on)
(show (classify #(1 2 3))) ;; expect: (vector 1 (2 3))
(show (classify (1 2 3))) ;; expect: (list (1) 2 3)
(show (classify (1 2 . 3))) ;; expect: (dotted (1 2) 3)

(define-syntax regroup
  (syntax-rules ()
    ((_ tag (key value ...) ...) '((value ... ...) #(key ...) ((tag key) ...) ((key (value tag) ...) ...)))))
(show (regroup t (a 1 2) (b))) ;; expect: ((1 2) #(a b) ((t a) (t b)) ((a (1 t) (2 t)) (b)))

(define-syntax table
  (syntax-rules ()
    ((_ (row ...) (column ...)) '((row column ...) ...))))
(show (table (1 2) (a b c))) ;; expect: ((1 a b c) (2 a b c))

(define-syntax dots
  (syntax-rules etc ()
    ((_ ... item etc) '(item etc ...))))
(show (dots 1 2 3)) ;; expect: (2 3 1)

(define-syntax define-lister
  (syntax-rules ()
    ((_ name tag) (define-syntax name (syntax-rules () ((_ item (... ...)) '(tag (... (item ...)))))))))
(define-lister lister here)
(show (lister 1 2)) ;; expect: (here (1 2))

(define-syntax reversed
  (syntax-rules ()
    ((_ () done) 'done)
    ((_ (first . rest) done) (reversed rest (first . done)))))
(show (reversed (1 2 3) ())) ;; expect: (3 2 1)
