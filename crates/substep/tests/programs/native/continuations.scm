;; Continuations that are made and entered often enough to be handled in machine code.

(define (show x) (write x) (newline))
(define again #f)
(define (mark) (call/cc (lambda (k) (set! again k) 0)))

;; A frame comes back each time with the values that it had, floats among them.
(define (resumed a b)
  (let* ((sum (+ a b)) (items (list a b)) (n (call/cc (lambda (k) (set! again k) 0))))
    (if (< n 3000) (again (+ n 1)) (list n sum items))))
(show (resumed 1 2)) ;; expect: (3000 3 (1 2))
(show (do ((i 0 (+ i 1)) (last #f (resumed 1e100 .5))) ((= i 3) last)))
;; expect: (3000 1.0e+100 (1.0e+100 0.5))

;; A saved frame of compiled code hears of a global that changes afterwards.
(define (step) 1)
(define (walk)
  (let ((total 0))
    (let ((n (mark)))
      (set! total (+ total (step)))
      (if (= n 3000) (set! step (lambda () 1000)))
      (mark)
      (if (< n 3002) (first (+ n 1)) total))))
(define first #f)
(define (mark)
  (call/cc (lambda (k) (if (not first) (set! first k)) 0)))
(show (walk)) ;; expect: 5001

;; A jump takes its handlers and parameters along, and leaves a deep stack behind.
(define p (make-parameter 'outer))
(define (dive n k) (if (= n 0) (k (p)) (+ 1 (dive (- n 1) k))))
(define (escape depth)
  (let ((inner (call/cc (lambda (k) (parameterize ((p 'inner)) (dive depth k))))))
    (list inner (p))))
(show (do ((i 0 (+ i 1)) (last #f (escape (if (= 0 (remainder i 500)) 9000 3)))) ((= i 1501) last)))
;; expect: (inner outer)

;; An old object is given a young one again and again, between small integers.
(define cell (list 0))
(define (churn n) (do ((i 0 (+ i 1))) ((= i n) cell) (set-car! cell (if (odd? i) (list i) i))))
(show (churn 3000)) ;; expect: ((2999))
