(define (negated test) (list 'not test))
(define-macro (until test . body)
  (let ((loop (gensym)))
    `(let ,loop () (when ,(negated test) ,@body (,loop)))))
(define-syntax swap!
  (er-macro-transformer
   (lambda (form rename compare)
     (let ((a (cadr form)) (b (caddr form)) (t (rename 't)))
       `(,(rename 'let) ((,t ,a)) (set! ,a ,b) (set! ,b ,t))))))
(define (count-to n) (let ((g1 0)) (until (= g1 n) (display g1) (set! g1 (+ g1 1)))))
(count-to 2)
(let ((t 1) (u 2)) (swap! t u) (until #t) (write (list t u)))
