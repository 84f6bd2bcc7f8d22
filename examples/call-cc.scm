;; A continuation is the rest of the computation, as a procedure.
;;   substep step examples/call-cc.scm

;; Calling it from inside abandons the multiplications that wait.
(define (product items)
  (call/cc
   (lambda (return)
     (let loop ((items items))
       (cond ((null? items) 1)
             ((= (car items) 0) (return 0))
             (else (* (car items) (loop (cdr items)))))))))

(display (product '(2 3 0 4)))
(newline)

;; Calling it after call/cc has returned makes it return once more.
(define (count-to limit)
  (let* ((again #f)
         (n (call/cc (lambda (k) (set! again k) 1))))
    (display n)
    (if (< n limit)
        (again (+ n 1))
        (newline))))

(count-to 3)
