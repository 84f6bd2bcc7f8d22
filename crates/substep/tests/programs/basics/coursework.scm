(define (show . items) (write items) (newline))

(show (add1 1) (sub1 1) (atom? 'a) (atom? '()) (atom? '(a))) ;; expect: (2 0 #t #t #f)
(show ((λ (x . more) more) 1 2)) ;; expect: ((2))

;; Keys are compared with equal?, the last entry wins, and the two tables are apart.
(put 'size '(box) 3)
(put 'size 'box 4)
(put 'size (list 'box) 5)
(put-coercion 'size 'box 6)
(show (get 'size '(box)) (get 'size 'box) (get 'size 'ball)) ;; expect: (5 4 #f)
(show (get-coercion 'size 'box) (get-coercion 'size '(box))) ;; expect: (6 #f)

;; The program's own definitions win, even in code that comes before them.
(define (early) (list (get 'size 'box) (add1 1) λ))
(define (get operation type) 'mine)
(define (add1 n) 'mine)
(define λ 0.5)
(show (early)) ;; expect: ((mine mine 0.5))

(define (choose items) (apply amb items))
(define (amb . items) 'mine)
(show (choose '(1 2))) ;; expect: (mine)

(define (apply procedure arguments) 'mine)
(show (apply-in-underlying-scheme + '(1 2))) ;; expect: (3)
