;; Compiled code takes globals for constants. Changing one takes effect at once, even in frames
;; that are already on the stack or in a continuation.

(define (show x) (write x) (newline))
(define (times n thunk) (do ((i 0 (+ i 1)) (last #f (thunk))) ((= i n) last)))

(define (step x) (+ x 1))
(define (count-to n)
  (do ((i 0 (+ i 1)) (sum 0 (step sum))) ((= i n) sum)
    (if (= i 3000) (set! step (lambda (x) (+ x 2))))))
(show (count-to 4000)) ;; expect: 5000

(define (weight) 1)
(define (total n at-bottom) (if (= n 0) (at-bottom) (+ (total (- n 1) at-bottom) (weight))))
(show (times 20 (lambda () (total 100 (lambda () 0))))) ;; expect: 100
(show (total 100 (lambda () (eval '(define (weight) 3) system-global-environment) 0))) ;; expect: 300

(define saved #f)
(show (times 20 (lambda () (total 100 (lambda () 0))))) ;; expect: 300
(show (total 100 (lambda () (call/cc (lambda (k) (set! saved k) 0))))) ;; expect: 300
(define (weight) 5)
(saved 1) ;; expect: 501

(define (head items) (car items))
(show (times 2000 (lambda () (head '(1 2))))) ;; expect: 1
(define car cadr)
(show (head '(1 2))) ;; expect: 2
(show (map + '(1 2))) ;; expect: (1 2)

(define table (vector 1 2 3))
(define (third-of-table) (vector-ref table 2))
(show (times 2000 third-of-table)) ;; expect: 3
(set! table (vector 1))
(show (guard (e (#t 'too-short)) (third-of-table))) ;; expect: too-short

(define counter 0)
(define (tick) (set! counter (+ counter 1)) counter)
(show (times 2000 tick)) ;; expect: 2000
(define counter)
(show (guard (e (#t 'no-value)) (tick))) ;; expect: no-value

(define (maybe flag) (if flag (defined-later) 0))
(show (times 2000 (lambda () (maybe #f)))) ;; expect: 0
(define (defined-later) 'here)
(show (maybe #t)) ;; expect: here
