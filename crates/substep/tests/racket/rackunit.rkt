#lang racket
(require rackunit rackunit/text-ui)
(define (mean a b) (/ (+ a b) 2))
(define-simple-check (check-odd n) (odd? n))
(check-equal? (mean 2 4) 3)
(check-equal? (mean 'a 4) 3)
(test-case "gives its value" (check-odd 1) 5)
(define inner (test-suite "inner" (check-pred exact? (mean 1 2)) (check-within '(1.) '(1.01) .1)))
(run-tests
 (test-suite "mean"
   (test-case "of equals" (define x 1) (check-eq? (mean x x) 1) (check-exn #rx"^/: div" (λ () (/ x 0))))
   inner
   (test-suite "more" (check-exn exn:fail? (λ () (mean 'a 1))) (check-not-exn (λ () (mean 1 1))))
   (test-equal? "short" (mean 0 2) 1)))
(run-tests
 (test-suite "faulty"
   (check-= (mean 1. 2.) 1 .1)
   (test-case "stops at the first" (check-true #f) (display "never"))
   (test-case "breaks" (car (mean 1 1)))
   (check-false (integer? (mean 1 2)))))
(list (regexp-match #px"(\\d+)-(x)?" "λ12-") (regexp-replace* #rx"a(.)" "banana" "<\\1&>") (regexp-split #rx", *" "a, b,c"))

;; expect: 5
;; expect: 6 success(es) 0 failure(s) 0 error(s) 6 test(s) run
;; expect: 0
;; expect: 3
;; expect: '(("12-" "12" #f) "b<nan><nan>a" ("a" "b" "c"))
