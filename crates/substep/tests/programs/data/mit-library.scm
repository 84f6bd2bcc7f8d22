;; flags: --dialect mit
;; MIT Scheme 12.1 prints the same.
(define (show . items) (write items) (newline))
(define (caught thunk) (call/cc (lambda (k) (with-exception-handler k thunk))))

(load-option 'format)
(show (format #f "~a ~s~%~~" "a" "b")) ;; expect: ("a \"b\"\n~")
(show (format #f "~4a|~4@a|~2a|~2@a|~va|" 'a 'b "hello" "hello" 3 1)) ;; expect: ("a   |   b|he|lo|1  |")
(format #t "a~
            b~%") ;; expect: ab

;;; Conditions

(define (outcome types thunk)
  (call/cc
   (lambda (k)
     (bind-condition-handler '() (lambda (c) (k 'outer))
       (lambda ()
         (bind-condition-handler types (lambda (c) (k (condition-type/name (condition/type c))))
           (lambda () (bind-condition-handler '() (lambda (c) 'declined) thunk))))))))
(show (outcome (list condition-type:arithmetic-error) (lambda () (/ 1 0)))) ;; expect: ("divide-by-zero")
(show (outcome (list condition-type:arithmetic-error) (lambda () (car 1)))) ;; expect: (outer)
(show (outcome (list condition-type:error) (lambda () nonesuch))) ;; expect: ("unbound-variable")
(show (condition/report-string (ignore-errors (lambda () (error "No:" 1))))) ;; expect: ("No: 1")
(show (ignore-errors (lambda () 5))) ;; expect: (5)
(show (condition/report-string (caught (lambda () (error:bad-range-argument 5 'f)))))
;; expect: ("The object 5, passed as an argument to f, is not in the correct range.")

(define overdrawn
  (make-condition-type 'overdrawn condition-type:error '(amount)
    (lambda (c port) (write (access-condition c 'amount) port) (write-string " too much" port))))
(define overdraw (condition-signaller overdrawn '(amount) standard-error-handler))
(let ((c (caught (lambda () (overdraw 7)))))
  (show (condition/report-string c) ((condition-accessor overdrawn 'amount) c))) ;; expect: ("7 too much" 7)
(show (outcome (list overdrawn) (lambda () (overdraw 1)))) ;; expect: ("overdrawn")
(show ((condition-signaller overdrawn '(amount) (lambda (c) 'default)) 1)) ;; expect: (default)

(show (call/cc
       (lambda (k)
         (dynamic-wind (lambda () (display 1))
                       (lambda () (+ 1 (within-continuation k (lambda () (display 3) 4))))
                       (lambda () (display 2)))))) ;; expect: 123(4)

;;; Char-sets and strings

(define vowels (string->char-set "aeiou"))
(show (char-in-set? #\e vowels) (char-set-contains? char-set:numeric #\e)) ;; expect: (#t #f)
(show (char-set->string (char-set #\x "ba" '(48 . 51)))) ;; expect: ("012abx")
(show (char-set->string (char-set-difference (ucs-range->char-set 97 103) vowels))) ;; expect: ("bcdf")
(show (char-set->string (char-set-intersection char-set:ascii char-set:symbol))) ;; expect: ("$+<=>^`|~")
(show (char-set-size char-set:whitespace) (char-in-set? #\a (char-set-invert vowels))) ;; expect: (25 #f)
(show (char-set= (char-set-union (char-set #\a) (char-set #\b)) (char-set "ab"))) ;; expect: (#t)
(show (string-trim "1a b2" char-set:alphabetic) (string-find-next-char-in-set "try it" vowels)) ;; expect: ("a b" 4)
(show ((string-splitter 'delimiter (char-set #\, #\;)) "a,b;c")) ;; expect: (("a" "b" "c"))
(show (string-search-forward "a" "banana" 2 3) (string-search-all "a" "banana" 2)) ;; expect: (#f (3 5))
(show (string-search-backward "an" "banana" 0) (string-search-backward "a" "banana" 0 3)) ;; expect: (3 1)
(show (string-match-forward "mirror" "mirage")) ;; expect: (3)

;;; Procedures

(define (adder n) (lambda (x) (+ x n)))
(show (map procedure-arity (list car adder (lambda (a #!optional b) a) (lambda (a . b) a))))
;; expect: (((1 . 1) (1 . 1) (1 . 2) (1 . #f)))
(show (map compound-procedure? (list car map adder (adder 1) 1))) ;; expect: ((#f #f #t #t #f))
(pp (adder 1))
;; expect: (lambda (x)
;; expect:   (+ x n))
(pp (let loop ((i 0)) loop))
;; expect: (named-lambda (loop i)
;; expect:   loop)

(letrec ((a (display 1)) (f (lambda () a)) (b (display 2)) (c (display 3))) (newline)) ;; expect: 321

;;; Tables and environments

(define t (make-1d-table))
(1d-table/put! t 'a 1)
(show (1d-table? t) (hash-table? t) (1d-table? (make-equal-hash-table)) (1d-table/get t 'a 0)) ;; expect: (#t #f #f 1)

(define child (extend-top-level-environment (the-environment) '(a) '(1)))
(define late 2)
(eval '(define (first) (list a late (second))) child)
(eval '(define (second) 'mine) child)
(eval '(set! late 3) child)
(show (eval '(first) child) late (second '(1 2)) (environment-bound? (the-environment) 'a)) ;; expect: ((1 3 mine) 3 2 #f)

(show (stream-head (stream-map (stream 1 2) -) 2) (head (tail (stream 1 2)))) ;; expect: ((-1 -2) 2)
(show (eq? unspecific (if #f #f)) (boolean/or #f #t) (string-concatenate '("a" "b"))) ;; expect: (#t #t "ab")

;;; Generic procedures

(load-option 'sos)
(define-generic kind (a b))
(define-method kind ((a <integer>) b) 'integer)
(define-method kind (a b) 'anything)
(define-method kind ((a <number>) (b <string>)) 'number-and-string)
(show (kind 1 "") (kind 1/2 "") (kind 1/2 1)) ;; expect: (integer number-and-string anything)
(show (call/cc (lambda (k) (fluid-let ((standard-error-hook (lambda (c) (k 'hooked)))) (overdraw 1)))))
;; expect: (hooked)

(show (gcd -1) (lcm -2) (gcd -4 -6)) ;; expect: (-1 -2 2)
