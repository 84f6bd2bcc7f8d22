;; Closures made by the library, which is lexical under every variant. With these, a program under
;; --scope dynamic can keep a value for later, and its steps do so.

(define (partial-apply f . first)
  (lambda rest (apply f (append first rest))))

(define (make-unforced-promise thunk)
  (delay (thunk)))
