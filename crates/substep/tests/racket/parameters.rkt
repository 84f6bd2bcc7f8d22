#lang racket
(define (total items [sum 0])
  (if (null? items) sum (total (cdr items) (+ sum (car items)))))
(total '(1 2))
(define (label x [y (* 2 x)] #:with [glue "-"] #:tag tag . more)
  (list tag x glue y more))
(label 1 #:tag 't)
(label #:with "+" 1 5 6 #:tag 'u 7)
(apply label 1 '(2 3) #:tag 'v)
(define (scaler #:by [factor 2]) (λ (x [offset factor]) (+ offset (* factor x))))
(map (scaler #:by 3) '(1 2))
(with-handlers ([exn:fail? (λ (e) 'refused)]) (label 1))
(with-handlers ([exn:fail? (λ (e) 'refused)]) (scaler #:to 1))

;; expect: 3
;; expect: '(t 1 "-" 2 ())
;; expect: '(u 1 "+" 5 (6 7))
;; expect: '(v 1 "-" 2 (3))
;; expect: '(6 9)
;; expect: 'refused
;; expect: 'refused
