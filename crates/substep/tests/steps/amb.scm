;; The choices not yet tried are part of the state.
(define (require p) (if (not p) (amb)))
(define (pick l) (require (pair? l)) (amb (car l) (pick (cdr l))))
(define x (let* ((a (pick '(1 2 3))) (b (amb 4 5))) (display a) (require (= (* a b) 10)) (list a b)))
(display x)
