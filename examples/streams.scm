;; Endless lists. The rest of a stream is computed when it is first asked for, and only once.
;;   substep step examples/streams.scm

(define (from n)
  (cons-stream n (from (+ n 1))))

(define (first-few count stream)
  (if (= count 1)
      (list (stream-car stream))
      (let ((item (stream-car stream)))
        (cons item (first-few (- count 1) (stream-cdr stream))))))

(define (double stream)
  (cons-stream (* 2 (stream-car stream)) (double (stream-cdr stream))))

;; A stream that is defined by itself.
(define powers (cons-stream 1 (double powers)))

(display (first-few 3 (from 1)))
(newline)
(display (first-few 4 powers))
(newline)
