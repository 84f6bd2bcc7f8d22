;; `amb` as a macro over call/cc, searching for Pythagorean triples.
(define backtrack #f)
(define-syntax choose
  (syntax-rules ()
    ((_ choice ...)
     (let ((outer backtrack))
       (call/cc (lambda (succeed)
                  (call/cc (lambda (next) (set! backtrack (lambda () (next #f))) (succeed choice)))
                  ...
                  (set! backtrack outer)
                  (outer)))))))
(define (between low high) (if (> low high) (choose) (choose low (between (+ low 1) high))))
(define total 0)
(call/cc (lambda (done)
           (set! backtrack (lambda () (done #f)))
           (let* ((a (between 1 220)) (b (between a 220)) (c (between b 220)))
             (if (= (+ (* a a) (* b b)) (* c c)) (set! total (+ total c)))
             (backtrack))))
(display total)
