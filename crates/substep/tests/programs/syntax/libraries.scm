;; Report 4.1.7, 5.2 and 5.6.
(define (show x) (write x) (newline))

(define-library (stack 1)
  (export push! (rename take! pop!) with-pushed)
  (import (scheme base))
  (cond-expand (substep (begin (define items '()))) (else))
  (begin
    (define (push! item) (set! items (cons item items)))
    (define (take!) (let ((top (car items))) (set! items (cdr items)) top))
    (define-syntax with-pushed
      (syntax-rules () ((_ item body) (begin (push! item) (let ((result body)) (take!) result)))))))

(import (scheme base) (scheme write) (prefix (stack 1) s:))
(define items 'mine)
(define (take!) 'mine)
(s:push! 1)
(show (list (s:with-pushed 2 items) (s:pop!))) ;; expect: (mine 1)

(import (rename (only (scheme base) car if) (car head) (if choose)) (prefix (except (srfi 1) fold) list:))
(show (choose #t (head (list:iota 3 7)) 0)) ;; expect: 7
(show (guard (error (#t 'left-out)) list:fold)) ;; expect: left-out

(import (included twice) (included tally))
(show (list (tally-twice!) (tally!) included-value)) ;; expect: (2 3 5)

(show (let () (include "included/value.scm") Included-Value)) ;; expect: 5

(define-library (strict)
  (export shout)
  (import (scheme base))
  (begin (define (shout) (display "!"))))
(import (strict))
(shout) ;; expect error: a library sees only the names that it imports
