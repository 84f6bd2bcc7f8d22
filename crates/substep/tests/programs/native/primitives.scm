;; Each primitive that is compiled in place, warmed up on one kind of operand and then given every
;; other, must do what its Rust function does. The few calls here are enough under SUBSTEP_THRESHOLD=2.

(define largest (- (expt 2 60) 1))
(define fixnums (list 7 0 1 -1 2 -8 -7 largest (- -1 largest) (+ (expt 2 53) 1)))
(define floats (list 2.5 0. -0. -1.5 3. 1e300 1e-300 +inf.0 +nan.0 9007199254740992. 1.2e18))
(define others (list (+ largest 1) 1/2 #\a #\b 'a "ab" '() #f '((1) 2 3) (vector 1 2) (bytevector 1 2)))
(define everything (append fixnums floats others))

(define (outcome procedure operands)
  (call/cc
   (lambda (return)
     (with-exception-handler
      (lambda (condition) (return (condition/report-string condition)))
      (lambda () (apply procedure operands))))))

(define (same? a b)
  (or (equal? a b) (and (real? a) (real? b) (nan? a) (nan? b))))

(define checked 0)

;; `template` is a call in which `a` and `b` stand for the operands.
(define (check template warm-ups cases)
  (define (by-rust a b)
    (define (value part) (case part ((a) a) ((b) b) (else part)))
    (apply (eval (car template) system-global-environment) (map value (cdr template))))
  (define wanted (map (lambda (operands) (outcome by-rust operands)) cases))
  (for-each
   (lambda (warm-up)
     (define compiled (eval `(lambda (a b) ,template) system-global-environment))
     (do ((i 0 (+ i 1))) ((= i 4)) (outcome compiled warm-up))
     (for-each (lambda (operands wanted)
                 (set! checked (+ checked 1))
                 (unless (same? (outcome compiled operands) wanted)
                   (write (list template warm-up operands wanted))
                   (newline)))
               cases
               wanted))
   warm-ups))

(define (pairs-of as bs)
  (append-map (lambda (a) (map (lambda (b) (list a b)) bs)) as))

;; The cases that the warmed-up code handles itself come first, before it is compiled again.
(define (check-binary name)
  (for-each (lambda (warm-up as bs)
              (check (list name 'a 'b) (list warm-up) (pairs-of as bs)))
            '((8 2) (8 2.5) (2.5 8) (2.5 1e300) (1/2 a))
            (list fixnums fixnums floats floats (list 7 0 2.5 1/2 "ab"))
            (list fixnums floats fixnums floats (list 0 -7 0. 1/2 "ab" largest))))

(define (check-unary template)
  (check template '((8 0) (4. 0)) (pairs-of everything '(0))))

(for-each check-binary '(+ - * / = < >= quotient remainder modulo min max bitwise-and eqv? equal?))

(for-each (lambda (name) (check-unary (list name 'a)))
          '(- / 1+ -1+ square abs zero? positive? negative? even? odd? number? real? integer?
            exact-integer? exact? inexact? exact inexact sqrt floor ceiling round truncate
            not null? pair? symbol? char? string? vector? bytevector? car cadr caar third
            vector-length string-length bytevector-length char->integer integer->char))

(for-each check-unary
          '((+ a 1) (+ -3 a) (- a 1) (- a -1) (* a 0) (* 3 a) (/ a 2) (/ 0 a) (- a 1 .1) (/ a 3 2.)
            (quotient a 4) (remainder a 4) (modulo a 4) (quotient a -1) (modulo a -3) (quotient a 0)
            (< a 3) (<= 2.5 a) (eqv? a 2.5) (eq? a #f) (char<? a #\b)))

(for-each (lambda (name sequence)
            (check (list name 'a 'b) (list (list sequence 0)) (pairs-of others '(0 1 2 -1 1. a))))
          '(vector-ref string-ref bytevector-u8-ref)
          (list (vector 1) "a" (bytevector 1)))

(for-each (lambda (name)
            (check (list name 'a 'b)
                   '((a ((a . 1))))
                   (pairs-of '(a b 1/2 (a . 1))
                             (list '() 'a '(b . a) '((b) (1/2) (a . 1) b 1/2) (circular-list '(c))))))
          '(memq memv member assq assv assoc))

(display checked) ;; expect: 11351
(newline)
