;; Section 6.7 of the report.

(define (show . values) (write values) (newline))

(define-syntax fails?
  (syntax-rules ()
    ((_ expression) (guard (error ((error-object? error) #t)) expression #f))))

(define word (string-copy "naïve😀"))
(show (string-length word) (string-ref word 5)) ;; expect: (6 #\😀)
(string-set! word 0 #\λ)
(show word (substring word 1 3) (string-copy word 4)) ;; expect: ("λaïve😀" "aï" "e😀")
(string-copy! word 1 word 0 3)
(string-fill! word #\- 4)
(show word) ;; expect: ("λλaï--")
(show (make-string 2 #\x) (string #\a #\b) (string-append "a" "" "bc")) ;; expect: ("xx" "ab" "abc")
(show (string->list "abcd" 1 3) (list->string '(#\o #\k))) ;; expect: ((#\b #\c) "ok")
(show (string<? "ab" "abc" "b") (string=? "a" "a" "b") (string-ci=? "Straße" "STRASSE")) ;; expect: (#t #f #t)
(show (string-upcase "straße") (string-downcase "ΟΔΟΣ") (string-foldcase "ΟΔΟΣ")) ;; expect: ("STRASSE" "οδος" "οδοσ")
(show "tab\there \"quoted\" \\ \x7f;") ;; expect: ("tab\there \"quoted\" \\ \x7f;")

(show (string-map char-upcase "abc")) ;; expect: ("ABC")
(show (string-map (lambda (a b) (if (char<? a b) a b)) "adz" "bc")) ;; expect: ("ac")
(string-for-each show "ab" "xyz")
;; expect: (#\a #\x)
;; expect: (#\b #\y)

(show (fails? (string-ref "a" 1)) (fails? (substring "abc" 2 1)) (fails? (string-copy! word 5 "ab"))) ;; expect: (#t #t #t)
(show (fails? (list->string '#0=(#\a . #0#))) (fails? (string-append "a" 'b))) ;; expect: (#t #t)
