;; A list that ends in itself, and a race between two pointers that finds this out.
;;   substep step examples/cycle.scm

(define (race slow fast)
  (cond ((or (null? fast) (null? (cdr fast))) #f)
        ((eq? (cdr slow) (cddr fast)) #t)
        (else (race (cdr slow) (cddr fast)))))

(define (circular? items)
  (race items items))

(define lights (list 'green 'amber 'red))
(display (circular? lights))
(newline)

(set-cdr! (cddr lights) lights)
(display (circular? lights))
(newline)
(display (cadddr lights))
(newline)
