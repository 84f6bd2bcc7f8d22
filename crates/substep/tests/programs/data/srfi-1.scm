;; SRFI 1, MIT Scheme's list procedures, and sorting.
(load "included/show.scm")

(show (iota 3) (iota 3 1) (iota 3 0 1/2) (cons* 1 2 '(3)) (list-tabulate 3 -))
;; expect: (0 1 2) (1 2 3) (0 1/2 1) (1 2 3) (0 -1 -2)
(show (take '(1 2 3) 2) (drop '(1 2 3) 2) (take-right '(1 2 . 3) 1) (drop-right '(1 2 3) 1))
;; expect: (1 2) (3) (2 . 3) (1 2)
(show (last '(1 2)) (last-pair '(1 2 . 3)) (except-last-pair '(1 2)) (sublist '(a b c d) 1 3))
;; expect: 2 (2 . 3) (1) (b c)
(show (all-values (split-at '(1 2 3) 1)) (all-values (span odd? '(1 2 3))))
;; expect: ((1) (2 3)) ((1) (2 3))
(show (concatenate '((1) (2 3))) (append-reverse '(2 1) '(3)) (zip '(1 2) '(a b)))
;; expect: (1 2 3) (1 2 3) ((1 a) (2 b))
(show (length+ (circular-list 1)) (dotted-list? 5) (list= = '(1 2) '(1.0 2.0))) ;; expect: #f #t #t

(show (fold cons '() '(1 2)) (fold-right cons '() '(1 2)) (fold-left list 0 '(1 2)))
;; expect: (2 1) (1 2) ((0 1) 2)
(show (fold list 0 '(1 2) '(a b)) (fold-left list 0 '(1 2) '(a b)))
;; expect: (2 b (1 a 0)) ((0 1 a) 2 b)
(show (fold-right list 0 '(1 2) '(a b c)) (pair-fold cons '() '(1 2)))
;; expect: (1 a (2 b 0)) ((2) (1 2))
(show (reduce - 0 '(1 2 3 4)) (reduce-left - 0 '(1 2 3 4)) (reduce-right - 0 '(1 2 3 4)))
;; expect: 2 -8 -2
(show (unfold zero? square -1+ 3) (unfold-right zero? square -1+ 3)) ;; expect: (9 4 1) (1 4 9)
(show (append-map list '(1 2) '(a b)) (filter-map (lambda (x) (and (odd? x) (- x))) '(1 2 3)))
;; expect: (1 a 2 b) (-1 -3)

(show (filter odd? '(1 2 3)) (remove odd? '(1 2 3)) (all-values (partition odd? '(1 2 3))))
;; expect: (1 3) (2) ((1 3) (2))
(show (delete '(1) '((1) 2 (1))) (delete 2 '(1 2 3) <) (delete-duplicates '(a b a c b)))
;; expect: (2) (1 2) (a b c)
(show (find even? '(1 2 4)) (find-tail even? '(1 2 3)) (list-index > '(1 5) '(2 3)))
;; expect: 2 (2 3) 1
(show (any odd? '()) (any memv '(1 2) '((3) (2))) (every odd? '()) (every + '(1 2) '(3 4)))
;; expect: #f (2) #t 6
(show (count even? '(1 2 4)) (take-while odd? '(1 2 3)) (drop-while odd? '(1 2 3)))
;; expect: 2 (1) (2 3)
(show (del-assq 'a '((a . 1) (b . 2) (a . 3))) (alist-cons 'a 1 '())) ;; expect: ((b . 2)) ((a . 1))

(show (lset-adjoin eq? '(a b) 'c 'a) (lset-union eq? '(a b) '(c a))) ;; expect: (c a b) (c a b)
(show (lset-intersection eq? '(a b c) '(c a)) (lset-difference eq? '(a b c) '(b)))
;; expect: (a c) (a c)
(show (lset= eq? '(a b) '(b a)) (lset<= eq? '(a c) '(a b)) (lset-xor eq? '(a b) '(b c)))
;; expect: #t #f (c a)

(define items (list 1 2))
(append! '() items '() (list 3 4))
(delete! 3 items)
(show items (reverse! (list 1 2 3))) ;; expect: (1 2 4) (3 2 1)

(show (sort '(3 1 2) <) (sort #(3 1 2) >) (list-sort < '()) (merge-sort '(2 1) <))
;; expect: (1 2 3) #(3 2 1) () (1 2)
(show (sort '((1 a) (0 b) (1 c) (0 d)) (lambda (x y) (< (car x) (car y)))))
;; expect: ((0 b) (0 d) (1 a) (1 c))
(define numbers (vector 2 3 1))
(sort! numbers <)
(sort! items >)
(show numbers items) ;; expect: #(1 2 3) (4 2 1)
