;;; Racket's derived forms. Those that take their operands apart more than syntax-rules can, such as
;;; `match`, `for` and `struct`, are in the expander's `expand/racket`.
;;;
;;; The files in this folder are written in Racket. `scheme:name` is Scheme's meaning of a name that
;;; the dialect defines otherwise. A student sees these bodies in the middle of a run, so whatever
;;; waits for the program's code uses only names that Racket has.

(define-syntax lazy delay-force)

(define-syntax when
  (syntax-rules ()
    ((_ test action ...) (if test (%block action ...) (void)))))

(define-syntax unless
  (syntax-rules ()
    ((_ test action ...) (if test (void) (%block action ...)))))

(define-syntax define-syntax-rule
  (syntax-rules ()
    ((_ (name . pattern) template) (define-syntax name (syntax-rules () ((_ . pattern) template))))))

(define-syntax begin0
  (syntax-rules ()
    ((_ first action ...) (let ((result first)) action ... result))))

(define-syntax local
  (syntax-rules ()
    ((_ (definition ...) body ...) (let () definition ... body ...))))

(define-syntax thunk
  (syntax-rules ()
    ((_ body ...) (lambda () body ...))))

(define-syntax let/cc
  (syntax-rules ()
    ((_ name body ...) (call/cc (lambda (name) body ...)))))

(define-syntax let/ec
  (syntax-rules ()
    ((_ name body ...) (call/ec (lambda (name) body ...)))))

(define-syntax set!-values
  (syntax-rules ()
    ((_ (name ...) expression)
     (let ((results (call-with-values (lambda () expression) list)))
       (begin (set! name (car results)) (set! results (cdr results)))
       ...
       (void)))))

(define-syntax nand
  (syntax-rules ()
    ((_ test ...) (not (and test ...)))))

(define-syntax nor
  (syntax-rules ()
    ((_ test ...) (not (or test ...)))))

(define-syntax implies
  (syntax-rules ()
    ((_ premise conclusion) (if premise conclusion #t))))

;;; Logging. Racket shows errors and worse unless it is told otherwise, and evaluates no other message.

(define-syntax log-debug
  (syntax-rules ()
    ((_ part ...) (void))))

(define-syntax log-info log-debug)
(define-syntax log-warning log-debug)

(define-syntax log-error
  (syntax-rules ()
    ((_ message) (eprintf "~a\n" message))
    ((_ part ...) (log-error (format part ...)))))

(define-syntax log-fatal log-error)

;;; Matching

(define-syntax match-lambda
  (syntax-rules ()
    ((_ clause ...) (lambda (value) (match value clause ...)))))

(define-syntax match*
  (syntax-rules ()
    ((_ (value ...) ((pattern ...) body ...) ...)
     (match (list value ...) ((list pattern ...) body ...) ...))))

(define-syntax define/match
  (syntax-rules ()
    ((_ (name parameter ...) clause ...)
     (define (name parameter ...) (match* (parameter ...) clause ...)))))

(define-syntax match-let
  (syntax-rules ()
    ((_ ((pattern value)) body ...) (match value (pattern body ...)))
    ((_ ((pattern value) ...) body ...) (match* (value ...) ((pattern ...) body ...)))))

(define-syntax match-let*
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((pattern value) binding ...) body ...)
     (match value (pattern (match-let* (binding ...) body ...))))))

(define (%no-match value)
  (raise (%make-exception 'exn:misc:match (format "match: no matching clause for ~e" value))))

;;; Optional and keyword arguments; see the expander's `expand/racket/parameters.rs`.

(define (%optional argument default)
  (if (default-object? argument) (default) argument))

(define (%call-by-name signature arguments procedure)
  (apply procedure (%arrange-arguments signature arguments)))
