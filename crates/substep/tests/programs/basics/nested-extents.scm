;; Winds and parameters that are nested more deeply than a search of them should go.

(define (show x) (write x) (newline))
(define trail '())
(define (wound from to thunk)
  (if (= from to)
      (thunk)
      (dynamic-wind (lambda () (set! trail (cons from trail)))
                    (lambda () (wound (+ from 1) to thunk))
                    (lambda () (set! trail (cons (- from) trail))))))

;; From deep in one branch to deep in another, through what they share.
(define inside #f)
(wound 1 21
       (lambda ()
         (if (wound 100 120 (lambda () (call/cc (lambda (k) (set! inside k) #t))))
             (wound 200 220 (lambda () (set! trail '()) (inside #f))))))
(show (equal? (reverse trail)
              (append (iota 20 -219) (iota 20 100) (iota 20 -119) (iota 20 -20))))
;; expect: #t

(define a (make-parameter 'a))
(define b (make-parameter 'b))
(define c (make-parameter 'c))
(define (down n)
  (if (= n 0)
      (list (list (a) (b) (c)))
      (parameterize (((if (odd? n) a b) n))
        (let ((deeper (down (- n 1)))) (if (< n 3) (cons (list (a) (b)) deeper) deeper)))))
(show (parameterize ((c 'set)) (down 100))) ;; expect: ((3 2) (1 2) (1 2 set))
(show (list (a) (b) (c))) ;; expect: (a b c)
