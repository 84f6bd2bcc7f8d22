;; Section 6.5 of the report, and MIT Scheme's procedures on symbols.

(define (show . values) (write values) (newline))

(define-syntax fails?
  (syntax-rules ()
    ((_ expression) (guard (error ((error-object? error) #t)) expression #f))))

(show (symbol? 'a) (symbol? "a") (symbol? '())) ;; expect: (#t #f #f)
(show (symbol=? 'a 'a 'a) (symbol=? 'a 'a 'b)) ;; expect: (#t #f)
(show (symbol->string 'Mixed) (string->symbol "a b") (string->symbol "12")) ;; expect: ("Mixed" |a b| |12|)
(show (symbol<? 'apple 'pear) (symbol<? 'pear 'apple)) ;; expect: (#t #f)
(show (symbol-append 'make- 'point) (symbol 'x 1 "y") (intern "AB")) ;; expect: (make-point x1y ab)

(define fresh (generate-uninterned-symbol))
(show (symbol? fresh) (eq? fresh (string->symbol (symbol->string fresh)))) ;; expect: (#t #f)
(show (eq? (gensym) (gensym)) (eq? (string->uninterned-symbol "a") 'a)) ;; expect: (#f #f)
(show (fails? (symbol->string "a")) (fails? (symbol-append 'a "b"))) ;; expect: (#t #t)
