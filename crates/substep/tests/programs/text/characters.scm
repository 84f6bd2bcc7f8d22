;; Section 6.6 of the report.

(define (show . values) (write values) (newline))

(define-syntax fails?
  (syntax-rules ()
    ((_ expression) (guard (error ((error-object? error) #t)) expression #f))))

(show #\a #\space #\x41 #\λ #\x0 #\x1 #\xa0) ;; expect: (#\a #\space #\A #\λ #\null #\x1 #\xa0)
(show (char->integer #\λ) (integer->char 128512)) ;; expect: (955 #\😀)
(show (char<? #\a #\b #\c) (char<? #\a #\c #\b) (char>=? #\b #\b #\a)) ;; expect: (#t #f #t)
(show (char-ci=? #\σ #\Σ #\ς) (char-ci<? #\a #\B)) ;; expect: (#t #t)
(show (char-upcase #\ß) (char-upcase #\é) (char-downcase #\Ж) (char-foldcase #\A)) ;; expect: (#\ß #\É #\ж #\a)
(show (char-alphabetic? #\語) (char-whitespace? #\x3000) (char-upper-case? #\1)) ;; expect: (#t #t #f)
(show (char-numeric? #\७) (char-numeric? #\½)) ;; expect: (#t #f)
(show (digit-value #\7) (digit-value #\७) (digit-value #\x1d7e3) (digit-value #\a)) ;; expect: (7 7 1 #f)
(show (char->digit #\f 16) (char->digit #\9 8) (digit->char 11 16) (digit->char 10 10)) ;; expect: (15 #f #\b #f)
(show (fails? (integer->char #xd800)) (fails? (integer->char -1)) (fails? (char<? #\b #\a 1))) ;; expect: (#t #t #t)
