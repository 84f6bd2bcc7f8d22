;; A jump back into two winds runs their entry thunks again, from a later top-level form.
(define again #f)
(define turns 0)
(define (within name thunk)
  (dynamic-wind (lambda () (display (list 'in name))) thunk (lambda () (display (list 'out name)))))
(define result
  (within 'a (lambda () (+ 1 (within 'b (lambda () (call/cc (lambda (k) (set! again k) 0))))))))
(display result)
(set! turns (+ turns 1))
(if (< turns 2) (within 'c (lambda () (again 10))))
(display result)
