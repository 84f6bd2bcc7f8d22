;; R7RS 6.8 and 6.9, and boxes.
(load "included/show.scm")

(show (make-vector 2 'a) (vector-ref #(a b) 1) (list->vector '(1 2)) (vector->list #(1 2 3) 1))
;; expect: #(a a) b #(1 2) (2 3)
(show (vector-copy #(1 2 3) 1 2) (subvector #(1 2 3) 0 2) (vector-append #(1) #() #(2)))
;; expect: #(2) #(1 2) #(1 2)
(show (vector-map + #(1 2) #(10 20 30)) (make-initialized-vector 3 square))
;; expect: #(11 22) #(0 1 4)
(show (string->vector "aλc" 1) (vector->string #(#\a #\b #\c) 0 2)) ;; expect: #(#\λ #\c) "ab"
(show (vector-length (vector-grow #(1) 3)) (vector-count odd? #(1 2 3))) ;; expect: 3 2
(vector-for-each show #(1 2))
;; expect: 1
;; expect: 2

(define (changed change!)
  (let ((items (vector 1 2 3 4 5)))
    (change! items)
    items))
(show (changed (lambda (items) (vector-fill! items 0 1 3)))) ;; expect: #(1 0 0 4 5)
(show (changed (lambda (items) (vector-copy! items 1 items 0 3)))) ;; expect: #(1 1 2 3 5)
(show (changed (lambda (items) (vector-copy! items 0 items 2)))) ;; expect: #(3 4 5 4 5)
(show-error (vector-copy! (vector 1) 0 #(1 2)))
;; expect: vector-copy! was given 0, which is out of range
(show-error (vector-ref #(1 2) 2)) ;; expect: vector-ref was given 2, which is out of range
(show-error (vector-ref #(1 2) 1.0)) ;; expect: vector-ref needs an exact integer, but was given 1.0
(show-error (make-vector -1)) ;; expect: make-vector was given -1, which is out of range

(define bytes (bytevector 1 2 3 4))
(bytevector-u8-set! bytes 0 255)
(bytevector-copy! bytes 1 bytes 0 2)
(show bytes (bytevector-u8-ref bytes 3) (bytevector-length bytes)) ;; expect: #u8(255 255 2 4) 4 4
(show (make-bytevector 2 7) (bytevector-copy bytes 2) (bytevector-append #u8(1) #u8(2)))
;; expect: #u8(7 7) #u8(2 4) #u8(1 2)
(show (string->utf8 "aλ" 1) (utf8->string #u8(97 206 187))) ;; expect: #u8(206 187) "aλ"
(show-error (bytevector 256)) ;; expect: bytevector needs a byte, from 0 to 255, but was given 256
(show-error (utf8->string #u8(206)))
;; expect: utf8->string needs UTF-8 text, but was given #u8(206)

(define place (box 1))
(set-box! place (+ (unbox place) 1))
(show (box? place) (cell-contents place) (cell? 1)) ;; expect: #t 2 #f
