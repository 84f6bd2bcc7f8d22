;; New forms. A use of a macro is shown as written until evaluation reaches it.
;;   substep step examples/macros.scm

(define-syntax swap!
  (syntax-rules ()
    ((_ a b) (let ((old a)) (set! a b) (set! b old)))))

(define-syntax while
  (syntax-rules ()
    ((_ test body ...) (let loop () (when test body ... (loop))))))

;; The macro's own variable `old` does not capture this one.
(define old 1)
(define new 2)
(swap! old new)
(display (list old new))
(newline)

(while (> old 0)
  (display old)
  (set! old (- old 1)))
(newline)
