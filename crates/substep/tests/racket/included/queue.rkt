#lang sicp
(#%provide (all-defined))
(define (make-queue . items) (cons 'queue items))
(define (insert! queue x) (set-cdr! queue (append (cdr queue) `(,x ,@'(end)))))
(define (show queue) (display (map inc (list (cadr queue)))) (newline))
