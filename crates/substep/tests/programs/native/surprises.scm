;; Hot code meets what it has not seen before, and goes on from the right place with the right values.

(define (show x) (write x) (newline))
(define (times n thunk) (do ((i 0 (+ i 1)) (last #f (thunk))) ((= i n) last)))

;; An effect before a failed check happens once.
(define effects 0)
(define (twice x) (set! effects (+ effects 1)) (* 2 x))
(define (outer x) (list (+ 1 (twice x)) x))
(show (times 2000 (lambda () (outer 1)))) ;; expect: (3 1)
(show (list (outer .25) (outer (expt 2 59)) effects))
;; expect: ((1.5 0.25) (1152921504606846977 576460752303423488) 2002)

;; Either side of a branch may be the new one, just after an effect or a call.
(define (choose flag) (set! effects 0) (if flag (list 'yes) (list 'no)))
(define (refuse flag) (set! effects 0) (if flag (list 'yes) (list 'no)))
(times 2000 (lambda () (choose #t) (refuse #f)))
(show (list (choose #f) (refuse #t))) ;; expect: ((no) (yes))

;; A loop's variable overflows, then turns into a float.
(show (do ((i 0 (+ i 1)) (x (- (expt 2 60) 3000) (if (= i 3500) (- x (expt 2 60) .5) (+ x 1))))
          ((= i 4000) x)))
;; expect: 998.5

;; Bare floats wait in frames that are captured, collected and entered again.
(define again #f)
(define (around x thunk) (let ((y (* x 1e200))) (+ (thunk) (/ y 1e200))))
(define (mark) (call/cc (lambda (k) (set! again k) 1.)))
(show (times 2000 (lambda () (around 2. mark)))) ;; expect: 3.0
(times 2000 (lambda () (make-vector 10 0)))
(again 5.) ;; expect: 7.0

;; Old objects come to hold young ones.
(define cells (make-vector 100 '()))
(do ((i 0 (+ i 1))) ((= i 3000))
  (vector-set! cells (modulo i 100) (cons i (vector-ref cells (modulo i 100)))))
(show (apply + (map (lambda (cell) (apply + cell)) (vector->list cells)))) ;; expect: 4498500

;; A call that had one target gets others, of every kind.
(define-record-type point (make-point x y) point? (x point-x) (y point-y))
(define (call f x) (f x))
(show (times 2000 (lambda () (call (lambda (x) (+ x 1)) 1)))) ;; expect: 2
(show (list (call - 1) (call point-x (make-point 4 5)) (call/cc (lambda (k) (call k 6))) (call list 7)))
;; expect: (-1 4 6 (7))

;; Primitives as values, and lists of every length for apply.
(define (spread f . operands) (apply f 1 operands))
(show (times 2000 (lambda () (list (spread -) (spread + 2) (spread list 2 3)))))
;; expect: (-1 3 (1 2 3))
(show (list (spread + .5) (spread + 2 3 4) (spread + 2 3 4 5 6) (guard (e (#t 'arity)) (spread car 2))))
;; expect: (1.5 10 21 arity)

;; More operands than there are registers, and than there are entries.
(define (many a b c d e f g h . rest) (list (- a b c d e f g h) (length rest)))
(show (times 2000 (lambda () (many 100 1 2 3 4 5 6 7 8 9)))) ;; expect: (72 2)
(show (times 2000 (lambda () (many 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3))))
;; expect: (-28 26)

;; A loop is entered in the middle of a nest.
(show (do ((i 0 (+ i 1))
           (sum 0 (do ((j 0 (+ j 1))
                       (sum sum (do ((k 0 (+ k 1)) (sum sum (+ sum i j))) ((= k 30) sum))))
                      ((= j 20) sum))))
          ((= i 10) sum)))
;; expect: 84000

;; An error inside the library, reached from compiled code, is at the program's own call.
(define (doubles items) (map (lambda (x) (* 2 x)) items))
(times 2000 (lambda () (doubles '(1 2))))
(doubles '(1 . 2))
;; expect error: (map (lambda (x) (* 2 x)) items)
