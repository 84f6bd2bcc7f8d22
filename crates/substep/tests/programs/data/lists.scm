;; R7RS 6.4, and the mapping of 6.10.
(load "included/show.scm")

(show (cadr '(1 2)) (cdar '((1 . 2))) (cadadr '(1 (2 3))) (third '(1 2 3))) ;; expect: 2 2 3 3
(show (list? '(1)) (list? '(1 . 2)) (list? (circular-list 1)) (make-list 2 'a))
;; expect: #t #f #f (a a)
(show (append) (append '(1) '() '(2) 3) (append '() 'a) (reverse '(1 (2 3))))
;; expect: () (1 2 . 3) a ((2 3) 1)
(show (list-tail '(1 2 . 3) 2) (list-ref '(a b) 1) (list-copy '(1 . 2))) ;; expect: 3 b (1 . 2)
(show (list-ref (cons 'x (circular-list 'a 'b 'c)) 1000000000001)) ;; expect: b

(define items (list 1 2 3))
(list-set! items 1 'two)
(show items (eq? (cdr (append '(0) items)) items) (eq? (list-copy items) items))
;; expect: (1 two 3) #t #f

(show (memq 'b '(a b c)) (memv 1.5 '(1 1.5)) (member '(1) '((1))) (memq 'z '()))
;; expect: (b c) (1.5) ((1)) #f
(show (assq 'b '((a 1) (b 2))) (assv 2 '((1 . a))) (assoc "x" '(("x" . 1))))
;; expect: (b 2) #f ("x" . 1)
(show (member 2.0 '(1 2 3) =) (assoc 2 '((1 a) (3 b)) <)) ;; expect: (2 3) (3 b)

(show (map - '(1 2)) (map + '(1 2 3) '(10 20)) (map list '(1) '(2) (circular-list 3)))
;; expect: (-1 -2) (11 22) ((1 2 3))
(for-each show '(1 2) '(a b c) '(x y))
;; expect: 1 a x
;; expect: 2 b y

(show-error (car '())) ;; expect: car needs a pair, but was given ()
(show-error (caddr '(1 2))) ;; expect: caddr needs a pair at each step, but came to ()
(show-error (length '(1 . 2))) ;; expect: length needs a list, but was given (1 . 2)
(show-error (list-ref '(1 2) 2)) ;; expect: list-ref was given 2, which is out of range
(show-error (assq 'a '(1))) ;; expect: assq needs a list of pairs, but was given (1)

;; Whatever needs the end of a list refuses a ring.
(define ring (circular-list '(1) '(2) '(3)))
(define (refuses? f) (guard (problem (#t #t)) (f ring) #f))
(show (every refuses?
             (list length reverse reverse! list-copy last-pair list->vector alist-copy
                   (lambda (ring) (append ring '()))
                   (lambda (ring) (member 0 ring))
                   (lambda (ring) (assv 0 ring))
                   (lambda (ring) (sort ring <)))))
;; expect: #t
