;; MIT Scheme's streams: a stream is () or a pair whose cdr is a promise.
;;
;; Whatever walks along a stream does so by a tail call, and so holds on to nothing it has passed.

(define the-empty-stream '())
(define stream-nil '())

(define (stream-cdr s)
  (force (cdr s)))

(define stream-rest stream-cdr)

;; The names in the book's first edition.
(define head stream-car)
(define tail stream-cdr)

;;; Making streams

(define (stream . items)
  (list->stream items))

(define (list->stream items)
  (if (null? items)
      '()
      (cons-stream (car items) (list->stream (cdr items)))))

(define stream-map
  (case-lambda
    ((f s)
     (cond ((stream-null? s) '())
           ;; MIT Scheme takes these two in either order.
           ((procedure? s) (if (procedure? f) (stream-car s) (stream-map s f)))
           (else (cons-stream (f (stream-car s)) (stream-map f (stream-cdr s))))))
    ((f s t)
     (if (or (stream-null? s) (stream-null? t))
         '()
         (cons-stream (f (stream-car s) (stream-car t))
                      (stream-map f (stream-cdr s) (stream-cdr t)))))
    ((f s . more)
     (let ((streams (cons s more)))
       (if (any stream-null? streams)
           '()
           (cons-stream (apply f (map stream-car streams))
                        (apply stream-map f (map stream-cdr streams))))))))

(define (stream-filter keep? s)
  (cond ((stream-null? s) '())
        ((keep? (stream-car s))
         (cons-stream (stream-car s) (stream-filter keep? (stream-cdr s))))
        (else (stream-filter keep? (stream-cdr s)))))

(define stream-append
  (case-lambda
    (() '())
    ((s) s)
    ((s t)
     (if (stream-null? s)
         t
         (cons-stream (stream-car s) (stream-append (stream-cdr s) t))))
    ((s . more) (stream-append s (apply stream-append more)))))

(define (stream-append-map f s . more)
  (let outer ((streams (apply stream-map f s more)))
    (if (stream-null? streams)
        '()
        (let inner ((s (stream-car streams)))
          (if (stream-null? s)
              (outer (stream-cdr streams))
              (cons-stream (stream-car s) (inner (stream-cdr s))))))))

;;; Walking along them

(define (stream-ref s n)
  (if (= n 0)
      (stream-car s)
      (stream-ref (stream-cdr s) (- n 1))))

(define (stream-tail s n)
  (if (= n 0)
      s
      (stream-tail (stream-cdr s) (- n 1))))

(define (stream-last-pair s)
  (if (stream-null? (stream-cdr s))
      s
      (stream-last-pair (stream-cdr s))))

(define (stream-last s)
  (stream-car (stream-last-pair s)))

(define (stream-length s)
  (do ((s s (stream-cdr s))
       (size 0 (+ size 1)))
      ((stream-null? s) size)))

(define stream-for-each
  (case-lambda
    ((f s)
     (unless (stream-null? s)
       (f (stream-car s))
       (stream-for-each f (stream-cdr s))))
    ((f s . more) (stream-for-each (lambda (row) (apply f row)) (apply stream-map list s more)))))

(define (stream-accumulate f initial s)
  (if (stream-null? s)
      initial
      (f (stream-car s) (stream-accumulate f initial (stream-cdr s)))))

;;; Making lists of them

;; A list, as in MIT Scheme 12.1.
(define (stream-head s n)
  (if (= n 0)
      '()
      (cons (stream-car s) (stream-head (stream-cdr s) (- n 1)))))

;; A list is left as it is, for programs that expect `stream-head` to give a stream.
(define stream->list
  (case-lambda
    ((s)
     (if (list? s)
         s
         (cons (stream-car s) (stream->list (stream-cdr s)))))
    ((s n)
     (cond ((or (= n 0) (stream-null? s)) '())
           ((= n 1) (list (stream-car s)))
           (else (cons (stream-car s) (stream->list (stream-cdr s) (- n 1))))))))
