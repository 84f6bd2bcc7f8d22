;; Promises and MIT Scheme's streams.
(load "included/show.scm")

(define (from n) (cons-stream n (from (+ n 1))))
(show (stream-head (from 1) 3) (stream-ref (from 0) 1000) (stream-car (stream-tail (from 0) 2)))
;; expect: (1 2 3) 1000 2
(show (stream->list (stream-filter odd? (from 0)) 3) (stream->list (stream-head (from 0) 2)))
;; expect: (1 3 5) (0 1)
(show (stream->list (stream-map + (from 0) (stream 10 20) (from 100)))) ;; expect: (110 122)
(show (stream->list (stream-append (stream 1) the-empty-stream (list->stream '(2 3)))))
;; expect: (1 2 3)
(show (stream-head (stream-append-map (lambda (n) (list->stream (iota n))) (from 0)) 4))
;; expect: (0 0 1 0)
(show (stream-pair? (from 0)) (stream-pair? '(1 2)) (stream-null? stream-nil)) ;; expect: #t #f #t
(show (stream-length (stream 1 2)) (stream-accumulate + 0 (stream 1 2 3))) ;; expect: 2 6
(stream-for-each show (stream 1) (from 5)) ;; expect: 1 5
(show-error (stream-car '()))
;; expect: stream-car needs a stream that is not empty, but was given ()
(show-error (stream-cdr '(1 2))) ;; expect: force needs a promise, but was given (2)

;; A promise is computed once, through whichever link of a chain it is forced.
(define times 0)
(define inner (delay (begin (set! times (+ times 1)) 'done)))
(define outer (delay-force inner))
(show (promise-forced? inner) (force outer) (promise-forced? inner) (force inner) times)
;; expect: #f done #t done 1
(show (force (make-promise 1)) (eq? (make-promise inner) inner)) ;; expect: 1 #t

;; If a promise forces itself, the value that arrives first stays.
(define again? #t)
(define eager
  (delay (if again? (begin (set! again? #f) (force eager) 'second) 'first)))
(show (force eager)) ;; expect: first
