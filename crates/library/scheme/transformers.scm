;; Macros that are written as procedures. These run while the program is expanded, and
;; the expander's `transformer` module calls them.
;;
;; An identifier is a symbol. Closing one makes an *alias*: an uninterned symbol that stands for
;; the identifier as it is meant on one side, where the macro is used or where it was defined.
;; A syntactic environment is a list `(side meanings entry ...)`, and the two of a macro use share
;; their tail. An entry is `(alias identifier . side)`. The meanings pair each identifier of the use
;; with its own spelling if it means the same on both sides, and otherwise with a number.

(define (%transformer rewrite)
  (lambda (form meanings)
    (let* ((shared (list meanings))
           (result (rewrite form (cons 'use shared) (cons 'macro shared))))
      (list result form (cdr shared)))))

(define (%expect-procedure transformer)
  (if (not (procedure? transformer))
      (error "a macro's transformer must be a procedure, not" transformer)))

(define (lisp-macro-transformer transformer)
  (%expect-procedure transformer)
  (%transformer (lambda (form use home) (apply transformer (cdr form)))))

(define (sc-macro-transformer transformer)
  (%expect-procedure transformer)
  (%transformer (lambda (form use home) (close-syntax (transformer form use) home))))

(define (rsc-macro-transformer transformer)
  (%expect-procedure transformer)
  (%transformer (lambda (form use home) (transformer form home))))

(define (er-macro-transformer transformer)
  (%expect-procedure transformer)
  (%transformer
   (lambda (form use home)
     (transformer form
                  (lambda (identifier) (close-syntax identifier home))
                  (lambda (a b) (identifier=? use a use b))))))

;;; Syntactic closures

(define identifier? symbol?)

(define (make-syntactic-closure environment free form)
  (%map-identifiers (lambda (identifier)
                      (if (memq identifier free) identifier (%alias environment identifier)))
                    form))

(define (close-syntax form environment)
  (make-syntactic-closure environment '() form))

(define (identifier->symbol identifier)
  (string->symbol (symbol->string identifier)))

(define (strip-syntactic-closures form)
  (%map-identifiers identifier->symbol form))

(define (make-synthetic-identifier identifier)
  (string->uninterned-symbol (symbol->string identifier)))

(define new-identifier make-synthetic-identifier)

(define (identifier=? environment-a a environment-b b)
  (and (identifier? a)
       (identifier? b)
       (eqv? (%meaning environment-a a) (%meaning environment-b b))))

(define (%meaning environment identifier)
  (let* ((entry (assq identifier (cddr environment)))
         (original (if entry (cadr entry) identifier))
         (side (if entry (cddr entry) (car environment))))
    (cond ((and (eq? side 'use) (assq original (cadr environment))) => cdr)
          (else original))))

(define (%alias environment identifier)
  (let ((wanted (cons identifier (car environment)))
        (entries (cddr environment)))
    (cond ((assq identifier entries) identifier)
          ((find (lambda (entry) (equal? (cdr entry) wanted)) entries) => car)
          (else (let ((alias (make-synthetic-identifier identifier)))
                  (set-cdr! (cdr environment) (cons (cons alias wanted) entries))
                  alias)))))

(define (%map-identifiers f form)
  (cond ((identifier? form) (f form))
        ((pair? form) (cons (%map-identifiers f (car form)) (%map-identifiers f (cdr form))))
        ((vector? form) (vector-map (lambda (part) (%map-identifiers f part)) form))
        (else form)))
