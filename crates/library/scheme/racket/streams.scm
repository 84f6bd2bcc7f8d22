;;; Racket's streams and sequences. Both parts of a `stream-cons` are lazy, `stream-rest` does not
;;; force the rest, and a list is a stream too.

(define-syntax stream-cons
  (syntax-rules ()
    ((_ first rest) (%make-stream (delay first) (delay rest)))))

(define-syntax stream-lazy
  (syntax-rules ()
    ((_ expression) (%make-stream (delay expression)))))

(define-syntax stream
  (syntax-rules ()
    ((_) empty-stream)
    ((_ first more ...) (stream-cons first (stream more ...)))))

(define-syntax stream*
  (syntax-rules ()
    ((_ rest) (stream-lazy rest))
    ((_ first rest) (stream-cons first rest))
    ((_ first more ...) (stream-cons first (stream* more ...)))))

(define (stream-empty? s)
  (if (%lazy-stream-promise s)
      (stream-empty? (force (%lazy-stream-promise s)))
      (%stream-empty? s)))

(define (stream-first s)
  (cond ((pair? s) (car s))
        ((%lazy-stream-promise s) (stream-first (force (%lazy-stream-promise s))))
        ((%stream-mapper s) ((%stream-mapper s) (stream-first (%stream-rest s))))
        (else (force (%stream-first s)))))

(define (stream-rest s)
  (cond ((pair? s) (cdr s))
        ((%lazy-stream-promise s) (stream-rest (force (%lazy-stream-promise s))))
        ((%stream-mapper s) (stream-map (%stream-mapper s) (stream-rest (%stream-rest s))))
        (else (%stream-after (%stream-rest s)))))

(define (%stream-after promise)
  (if (promise-forced? promise) (force promise) (%make-stream promise)))

;;; Making streams of streams

;; As in Racket 8.7, it remembers nothing: each stream-first calls the procedure again. Exercise 3.52
;; can tell, and can tell how far stream-filter looks ahead.
(define (stream-map f s)
  (cond ((not (procedure? f)) (raise-argument-error 'stream-map "procedure?" f))
        ((stream-empty? s) empty-stream)
        (else (%make-stream f s))))

(define (stream-filter keep? s)
  (if (stream-empty? s)
      empty-stream
      (stream-lazy
       (let search ((s s))
         (cond ((stream-empty? s) empty-stream)
               ((keep? (stream-first s))
                (let ((rest (stream-filter keep? (stream-rest s))))
                  (stream-cons (stream-first s) rest)))
               (else (search (stream-rest s))))))))

(define (stream-take s n)
  (stream-lazy
   (if (= n 0)
       empty-stream
       (stream-cons (stream-first s) (stream-take (stream-rest s) (- n 1))))))

(define stream-append
  (case-lambda
    (() empty-stream)
    ((s) s)
    ((s t)
     (stream-lazy
      (if (stream-empty? s)
          t
          (stream-cons (stream-first s) (stream-append (stream-rest s) t)))))
    ((s . more) (stream-append s (apply stream-append more)))))

;;; Walking along them

(define (stream-tail s n)
  (if (= n 0)
      s
      (stream-tail (stream-rest s) (- n 1))))

(define (stream-ref s n)
  (if (= n 0)
      (stream-first s)
      (stream-ref (stream-rest s) (- n 1))))

(define (stream->list s)
  (if (stream-empty? s)
      '()
      (cons (stream-first s) (stream->list (stream-rest s)))))

(define (stream-length s)
  (let walk ((s s) (size 0))
    (if (stream-empty? s) size (walk (stream-rest s) (+ size 1)))))

(define (stream-for-each f s)
  (unless (stream-empty? s)
    (f (stream-first s))
    (stream-for-each f (stream-rest s))))

(define (stream-fold f result s)
  (if (stream-empty? s)
      result
      (stream-fold f (f result (stream-first s)) (stream-rest s))))

(define (stream-count counts? s)
  (stream-length (stream-filter counts? s)))

(define (stream-ormap test s)
  (and (not (stream-empty? s))
       (or (test (stream-first s)) (stream-ormap test (stream-rest s)))))

(define (stream-andmap test s)
  (let walk ((s s) (result #t))
    (if (and result (not (stream-empty? s)))
        (walk (stream-rest s) (test (stream-first s)))
        result)))

;;; Sequences. In a clause of `for`, most of these become plain loops; as values they are streams.

(define (sequence? x)
  (or (stream? x) (vector? x) (string? x) (mpair? x) (hash-table? x) (exact-nonnegative-integer? x)))

(define (sequence->stream x)
  (cond ((stream? x) x)
        ((vector? x) (in-vector x))
        ((string? x) (string->list x))
        ((mpair? x) (mlist->list x))
        ((exact-nonnegative-integer? x) (in-range x))
        ((and (hash-table? x) (not (hash? x))) (set->list x))
        (else (raise-argument-error 'for "a list, vector, string, stream, set or count" x))))

(define (sequence->list x)
  (stream->list (sequence->stream x)))

(define in-range
  (case-lambda
    ((end) (in-range 0 end 1))
    ((start end) (in-range start end 1))
    ((start end step)
     (if (if (< step 0) (> start end) (< start end))
         (stream-cons start (in-range (+ start step) end step))
         empty-stream))))

(define (in-naturals [start 0])
  (stream-cons start (in-naturals (+ start 1))))

(define (in-vector vector [start 0] [end (vector-length vector)] [step 1])
  (stream-map (lambda (index) (vector-ref vector index)) (in-range start end step)))

(define (in-cycle x)
  (stream-append (sequence->stream x) (stream-lazy (sequence->stream (in-cycle x)))))

(define (in-indexed x)
  (error "in-indexed can only be used in a clause of for, as in [(item index) (in-indexed items)]"))

(define in-inclusive-range inclusive-range)
(define in-string string->list)
(define in-mlist mlist->list)
(define in-hash-keys hash-keys)
(define in-hash-values hash-values)

(define (in-list items) items)
(define (in-stream s) s)
(define (in-hash table) table)
(define (in-value x) (list x))
