;; Section 2 of the report: identifiers, comments, directives and datum labels.

(define (show . values) (write values) (newline))

(show '... '+ '->x '<=? 'a.b '|two words| '|a\x42;c| '||) ;; expect: (... + ->x <=? a.b |two words| aBc ||)
(show (eq? 'abc '|abc|) (eq? 'abc 'ABC)) ;; expect: (#t #f)
#!fold-case
(SHOW (EQ? 'abc 'ABC) '|ABC|) ;; expect: (#t ABC)
#!no-fold-case
(show 1 #| one #| two |# |# 2 #;(3 4) #; #;5 6 7) ;; expect: (1 2 7)
(show #t #true #F #false) ;; expect: (#t #t #f #f)
(show (let ([x 1] [y 2]) (+ x y))) ;; expect: (3)
(show '(a . (b . (c))) '(a b . c)) ;; expect: ((a b c) (a b . c))
(show "one \
       line") ;; expect: ("one line")

(define ring '#0=(a b . #0#))
(show (eq? ring (cddr ring)) ring) ;; expect: (#t #0=(a b . #0#))
(define twice '(#1=(x) #1#))
(show (eq? (car twice) (cadr twice)) twice) ;; expect: (#t ((x) (x)))
