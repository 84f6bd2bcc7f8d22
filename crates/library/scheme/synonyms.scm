;; Small procedures and other names that programs written for MIT Scheme use.

(define (identity-procedure x) x)

(define (constant-procedure x) (lambda ignored x))

(define false? not)

;; `#lang sicp` has this one.
(define identity identity-procedure)

(define call-with-escape-continuation call-with-current-continuation)

;; Substep has every option loaded already. This only remembers the request, so that a step which is
;; run in MIT Scheme can repeat it.
(define %options '())

(define (load-option name . ignored)
  (if (and (symbol? name) (not (memq name %options)))
      (set! %options (cons name %options)))
  (if #f #f))

(define unspecific #!unspecific)

(define pretty-print pp)

(define (boolean/and . truths) (and (every values truths) #t))
(define (boolean/or . truths) (and (any values truths) #t))

(define (string-concatenate strings) (apply string-append strings))

(define (prompt-for-expression prompt)
  (fresh-line)
  (display prompt)
  (display " ")
  (read))

(define prompt-for-command-expression prompt-for-expression)

(define system-clock runtime)

;; Whole milliseconds.
(define (real-time-clock) (round->exact (real-time)))

;;; Arities. One is a number, or a pair of the least and the most, which may be false.

(define (make-procedure-arity least #!optional most)
  (cons least (if (default-object? most) least most)))

(define (procedure-arity-min arity) (if (pair? arity) (car arity) arity))
(define (procedure-arity-max arity) (if (pair? arity) (cdr arity) arity))

(define (procedure-of-arity? object arity)
  (and (procedure? object)
       (let ((own (procedure-arity object))
             (most (procedure-arity-max arity)))
         (and (<= (car own) (procedure-arity-min arity))
              (or (not (cdr own)) (and most (<= most (cdr own))))))))

(define procedure-arity-valid? procedure-of-arity?)

(define (thunk? object) (procedure-of-arity? object 0))

;;; Errors

(define error-message error-object-message)
(define error-irritants error-object-irritants)

(define (warn message . irritants)
  (fresh-line)
  (display ";Warning: ")
  (display message)
  (for-each (lambda (irritant) (display " ") (write irritant)) irritants)
  (newline))

;;; Numbers

(define (log2 z) (log z 2))
(define (log10 z) (log z 10))
(define (exp2 z) (expt 2. z))
(define (exp10 z) (expt 10. z))

(define bitwise-or bitwise-ior)
(define shift-left arithmetic-shift)

(define (shift-right bits distance)
  (arithmetic-shift bits (- distance)))

;; MIT Scheme's arithmetic for one kind of number only. Here it is the ordinary arithmetic.

(define fix:+ +)
(define fix:- -)
(define fix:* *)
(define fix:quotient quotient)
(define fix:remainder remainder)
(define fix:= =)
(define fix:< <)
(define fix:> >)
(define fix:<= <=)
(define fix:>= >=)
(define fix:zero? zero?)

(define int:+ +)
(define int:- -)
(define int:* *)
(define int:quotient quotient)
(define int:remainder remainder)
(define int:= =)
(define int:< <)
(define int:> >)
(define int:->flonum inexact)

(define flo:+ +)
(define flo:- -)
(define flo:* *)
(define flo:/ /)
(define flo:= =)
(define flo:< <)
(define flo:> >)
