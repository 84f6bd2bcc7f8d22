;; MIT Scheme's procedures on strings.

(define (show . values) (write values) (newline))

(show (string 'a 1 "b" #\c '(2 "d"))) ;; expect: ("a1bc(2 d)")
(show (string-head "hello" 2) (string-tail "hello" 2) (string-null? "")) ;; expect: ("he" "llo" #t)
(show (string-pad-left "42" 4 #\0) (string-pad-left "12345" 3)) ;; expect: ("0042" "345")
(show (string-pad-right "ab" 3) (string-pad-right "abcde" 3)) ;; expect: ("ab " "abc")
(show (string-trim " a b ") (string-trim-left " a ") (string-trim-right " a ")) ;; expect: ("a b" "a " " a")
(show (string-search-forward "an" "banana" 2) (string-search-forward "x" "banana" 0)) ;; expect: (3 #f)
(show (string-search-backward "an" "banana" 4) (string-search-all "ana" "banana")) ;; expect: (3 (1 3))
(show (substring? "" "") (string-prefix? "ba" "banana") (string-suffix? "ba" "banana")) ;; expect: (#t #t #f)
(show (string-index "banana" #\n) (string-rindex "banana" #\n) (string-index "a1" char-numeric?)) ;; expect: (2 4 1)
(show (string-count "banana" #\a) (string-any char-numeric? "a1") (string-every char-numeric? "a1")) ;; expect: (3 #t #f)
(show (string-reverse "abc") (burst-string "a b  c" #\space #f)) ;; expect: ("cba" ("a" "b" "" "c"))
(show ((string-splitter) " a b  c") ((string-joiner* 'infix ", ") '("a" "b"))) ;; expect: (("a" "b" "c") "a, b")

(define builder (string-builder))
(builder #\a)
(builder "bc")
(show (builder)) ;; expect: ("abc")
