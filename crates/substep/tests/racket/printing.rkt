#lang racket
;; The value of each expression is printed as an expression.
(struct point (x y) #:transparent)
(struct secret (x))
(struct spot point (z) #:transparent)
(struct plain (x) #:prefab)
(list 1 "a" 'b 'Ab #\a (void) (vector 1 '(2)) ''a '`(a ,b ,@c) '{braces [too]})
(list 1e21 1e20 123456789012.5 1e-7 .0001 6.103515625e-5 (sqrt -4) (sqrt -4.) (expt 2. 0) (expt 1.1 10))
(list '|a b| (string->symbol "a|b") (string->symbol "") #\nul #\rubout #\u1b "\e\0\x41\u3bb")
(list (point 1 '(2)) 'a)
(list* 1 2 (point 1 2))
(cons 1 (spot 1 2 3))
(vector 'a (box (point 1 2)) (box 1))
(list (secret 1) (plain 'a) eof)
(hash 'b 1 'a 2)
(hash 'a (mcons 1 2))
(set 1)
'#:key
(let ([ring (mcons 1 2)]) (set-mcdr! ring ring) ring)
(values 1 'two)
(values)
(begin 'each 'one)
(define-syntax-rule (both a b) (begin a b))
(both 'first 'second)
(displayln (list "a" (mcons 1 (mcons 2 '())) (point "x" #\y) (hash 1 "z") ''a))
(writeln (list "a" (mcons 1 2) (point "x" #\y) (stream 1)))
(printf "~a ~s ~v ~b~~~n" "x" "x" '(x) 5)
(list (~a 1 "b" 'c) (~s "b" 'c) (~a 7 #:width 3 #:align 'right #:pad-string "0") (~a "abcdef" #:max-width 3))
(list (~r 3.14159 #:precision 2) (~r 2.5 #:precision '(= 2) #:min-width 6) (~r 100) (real->decimal-string -1/8 2))
(print-as-expression #f)
(print-mpair-curly-braces #f)
(list 'a (mcons 1 (mcons 2 '())))
(define-logger quiet)
(log-quiet-info "~a" (car 0))

;; expect: '(1 "a" b Ab #\a #<void> #(1 (2)) 'a `(a ,b ,@c) (braces (too)))
;; expect: '(1e+21 1e+20 123456789012.5 1e-7 0.0001 6.103515625e-5 0+2i 0.0+2.0i 1 2.5937424601000023)
;; expect: '(|a b| a\|b || #\nul #\rubout #\u001B "\e\u0000Aλ")
;; expect: (list (point 1 '(2)) 'a)
;; expect: (list* 1 2 (point 1 2))
;; expect: (cons 1 (spot 1 2 3))
;; expect: (vector 'a (box (point 1 2)) '#&1)
;; expect: '(#<secret> #s(plain a) #<eof>)
;; expect: '#hash((a . 2) (b . 1))
;; expect: (hash 'a (mcons 1 2))
;; expect: (set 1)
;; expect: '#:key
;; expect: #0=(mcons 1 #0#)
;; expect: 1
;; expect: 'two
;; expect: 'each
;; expect: 'one
;; expect: 'first
;; expect: 'second
;; expect: (a {1 2} #(struct:point x y) #hash((1 . z)) (quote a))
;; expect: ("a" {1 . 2} #(struct:point "x" #\y) #<stream>)
;; expect: x "x" '(x) 101~
;; expect: '("1bc" "\"b\" c" "007" "abc")
;; expect: '("3.14" "  2.50" "100" "-0.12")
;; expect: (a (1 2))
