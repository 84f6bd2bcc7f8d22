;; flags: --engine machine --seed 1
(define (together . thunks)
  (without-interrupts
   (lambda () (map (lambda (thunk) (create-thread #f thunk)) thunks))))

(define (outcomes protect)
  (define (race)
    (let ((x 10))
      (together (lambda () (protect (lambda () (set! x (* x x)))))
                (lambda () (protect (lambda () (set! x (+ x 1))))))
      x))
  (sort (delete-duplicates (map (lambda (try) (race)) (iota 500))) <))

(write-line (outcomes (lambda (thunk) (thunk)))) ;; expect: (11 100 101 110 121)
(define mutex (make-thread-mutex))
(write-line (outcomes (lambda (thunk) (with-thread-mutex-lock mutex thunk)))) ;; expect: (101 121)
(write-line (thread-execution-state (create-thread #f (lambda () (display "ran "))))) ;; expect: ran dead
(write-line ((access square (->environment '(runtime thread))) 3)) ;; expect: 9
