;; Report 5.5, with the shorthands and the structures of MIT Scheme.
(define (show x) (write x) (newline))

(define-record-type <cell> (new-cell right left) a-cell? (left left set-left!) (right right))
(define c (new-cell 1 2))
(set-left! c 3)
(show (list (left c) (right c) (a-cell? c) (a-cell? (vector 1 2)))) ;; expect: (3 1 #t #f)

(define-record-type <span> #t #t (from span-from) to)
(define-record-type marker a-marker #f)
(show (list (span-from (make-span 1 2)) (span? (a-marker)))) ;; expect: (1 #f)

(define (fresh-type)
  (define-record-type thing (make) thing?)
  (cons make thing?))
(let ((a (fresh-type)) (b (fresh-type)))
  (show (list ((cdr a) ((car a))) ((cdr a) ((car b)))))) ;; expect: (#t #f)

(define-structure point x y)
(define p (make-point 1 2))
(set-point-y! p 5)
(show (list (point? p) (point-x p) (point-y p))) ;; expect: (#t 1 5)

(define-structure (account (constructor open (owner #!optional balance)) copier (conc-name the-))
  (owner #f read-only #t)
  (balance 0)
  (history (list owner)))
(define original (open 'ann))
(define copy (copy-account original))
(set-the-balance! copy 7)
(show (list (the-balance original) (the-balance copy) (the-balance (open 'bo 3)) (the-history copy)))
;; expect: (0 7 3 (ann))
