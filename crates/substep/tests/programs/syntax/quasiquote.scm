;; Report 4.2.8.
(define (show x) (write x) (newline))

(define n 2)
(define items '(a b))
(show `(1 ,n ,@items ,@'() . ,n)) ;; expect: (1 2 a b . 2)
(show `#(1 (,n) ,@items)) ;; expect: #(1 (2) a b)
(show `(,@items . end)) ;; expect: (a b . end)
(show `,n) ;; expect: 2
(show (equal? `(x `(y ,(z ,n ,@items))) '(x `(y ,(z 2 a b))))) ;; expect: #t
(show (equal? `(x `(y ,,n ,@,n)) '(x `(y ,2 ,@2)))) ;; expect: #t
(show (equal? `(1 . `(,n ,,n)) '(1 . `(,n ,2)))) ;; expect: #t
(show (let ((list 0) (cons 0) (append 0)) `(,list ,@items))) ;; expect: (0 a b)
(show (let ((unquote 1)) (length (car `(,n))))) ;; expect: 2
