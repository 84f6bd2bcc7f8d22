;; Random numbers stay in range, and reach all of it.
;; flags: --seed 7
(load "included/show.scm")

(define (draws limit) (map (lambda (turn) (random limit)) (iota 200)))
(show (sort (delete-duplicates (draws 6)) <)) ;; expect: (0 1 2 3 4 5)
(show (every (lambda (x) (and (inexact? x) (< 0 x 2.5))) (draws 2.5))) ;; expect: #t
(show (< (expt 10 39) (apply max (draws (expt 10 40))) (expt 10 40))) ;; expect: #t
(show-error (random 0)) ;; expect: random needs a positive integer or float, but was given 0
