#lang racket
(define (area shape)
  (match shape
    [(circle _ r) (* 3 r r)]
    [(rectangle _ w h) #:when (= w h) 'square]
    [(struct rectangle (name w h)) (list name (* w h))]))
(struct shape (name) #:transparent)
(struct circle shape (radius) #:transparent)
(struct rectangle shape (width [height #:mutable]))
(define-struct cell (content) #:mutable)
(define wide (rectangle 'wide 2 2))
(list (area (circle 'c 2)) (area wide) (shape? wide) (circle? wide) (shape-name wide))
(set-rectangle-height! wide 1)
(area wide)
(list (equal? (circle 'a 1) (circle 'a 1)) (equal? (make-cell 1) (make-cell 1)) (struct-copy circle (circle 'a 1) [radius 5]))
(define (simplify e)
  (match e
    [(or `(+ 0 ,x) `(+ ,x 0)) (simplify x)]
    [`(- ,x ,x) 0]
    [(list '* (? number? factors) ...) (apply * factors)]
    [(list 'let (list (list names values) ...) body ..1) (list names values body)]
    [(list first middle ... 'end) (list first middle)]
    [(vector a (app add1 b)) (+ a b)]
    [(list-rest 'many _ others) others]
    [(cons (not "s") (and tail (? number?))) tail]
    [_ e]))
(map simplify '((+ 0 (+ y 0)) (- z z) (- z y) (* 2 3) (let ((a 1) (b 2)) a) (1 2 3 end) #(1 2) (many 1 2 3) (1 . 2)))
(match-define (list low high) (list 1 9))
(match-let* ([(cons a b) (cons low high)] [(== 9) b]) (- b a))
(define/match (gcd* a b) [(a 0) a] [(a b) (gcd* b (remainder a b))])
(gcd* 9 6)
(define (tally start)
  (struct counter ([n #:mutable]))
  (define c (counter start))
  (set-counter-n! c (+ 1 (counter-n c)))
  (match c [(counter n) n]))
(tally 4)
(with-handlers ([exn:misc:match? exn-message]) (area 'blob))

;; expect: '(12 square #t #f wide)
;; expect: '(wide 2)
;; expect: (list #t #f (circle 'a 5))
;; expect: '(y 0 (- z y) 6 ((a b) (1 2) (a)) (1 (2 3)) 4 (2 3) 2)
;; expect: 8
;; expect: 3
;; expect: 5
;; expect: "match: no matching clause for 'blob"
