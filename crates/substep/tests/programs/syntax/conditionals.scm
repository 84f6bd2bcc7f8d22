;; Report 4.1.5 and 4.2.1.
(define (show x) (write x) (newline))

(show (if '() 'yes 'no)) ;; expect: yes
(show (cond (#f 1) ((memv 2 '(1 2 3))) (else 3))) ;; expect: (2 3)
(show (cond ((assv 2 '((1 . a) (2 . b))) => cdr) (else 'none))) ;; expect: b
(show (case (+ 2 3) ((1 2) 'low) ((5) 'five) (else 'high))) ;; expect: five
(show (case 'x ((x) => list) (else 1))) ;; expect: (x)
(show (case 7 (() 1) (else => -))) ;; expect: -7
(show (list (and) (and 1 2) (and #f (car 0)) (or) (or #f 3) (or 4 (car 0)))) ;; expect: (#t 2 #f #f 3 4)
(show (list (when 1 2 3) (unless #f 4 5))) ;; expect: (3 5)
(show (let ((else #f) (=> 0)) (cond (else 1) (#t => 2)))) ;; expect: 2
(show (cond-expand (nothing 1) ((and r7rs (not mit) (or no substep)) 2) (else 3))) ;; expect: 2
(show (cond-expand ((library (no such)) 1) ((library (srfi 1)) 2))) ;; expect: 2
(cond-expand (substep (define chosen 'here)))
(show chosen) ;; expect: here
(show (and-let* ((x (memv 2 '(1 2 3))) ((pair? (cdr x))) x) (cadr x))) ;; expect: 3
(show (list (and-let* ()) (and-let* ((x #f)) (car 0)) (and-let* ((x 5))))) ;; expect: (#t #f 5)
