;; What SICP uses before it defines it, and what courses take for granted.

(define add1 1+)
(define sub1 -1+)

(define (atom? object) (not (pair? object)))

;; An evaluator that defines its own `apply` still reaches the real one by this name.
(define apply-in-underlying-scheme apply)

;;; The tables of sections 2.4.3 and 2.5.2
;;
;; Each is a list of entries `((key key) . item)`, newest first. No pair of it is ever changed, so
;; a program that only calls `put` still has its lists shown in place.

(define %operations '())
(define %coercions '())

(define (put operation type item)
  (set! %operations (%with-entry (list operation type) item %operations))
  'ok)

(define (get operation type)
  (%look-up (list operation type) %operations))

(define (put-coercion from to item)
  (set! %coercions (%with-entry (list from to) item %coercions))
  'ok)

(define (get-coercion from to)
  (%look-up (list from to) %coercions))

(define (%look-up keys entries)
  (let ((entry (assoc keys entries)))
    (and entry (cdr entry))))

(define (%with-entry keys item entries)
  (cons (cons keys item)
        (if (assoc keys entries)
            (remove (lambda (entry) (equal? (car entry) keys)) entries)
            entries)))
