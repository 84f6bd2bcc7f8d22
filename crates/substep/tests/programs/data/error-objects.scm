;; R7RS 6.11: what a handler can learn from an error.
(load "included/show.scm")

(define-syntax caught
  (syntax-rules ()
    ((_ expression) (guard (problem (#t problem)) expression))))

(define problem (caught (error "no good:" 1 "two")))
(show (error-object? problem) (error-object-message problem) (error-object-irritants problem))
;; expect: #t "no good:" (1 "two")
(show (condition/report-string problem)) ;; expect: "no good: 1 \"two\""
(show (error-object? (caught (raise 1))) (error? (caught (car 1)))) ;; expect: #f #t
(show (access-condition (caught (car 1)) 'datum) (access-condition (caught nowhere) 'name))
;; expect: 1 nowhere
(show (file-error? (caught (open-input-file "missing"))) (file-error? problem) (file-error? 1))
;; expect: #t #f #f
(show (read-error? (caught (read (open-input-string ")")))) (read-error? problem)) ;; expect: #t #f

(define (pair-of a b) (cons a b))
(define-record-type <point> (make-point x) point? (x point-x))
(show-error (pair-of 1)) ;; expect: pair-of takes 2 arguments, but was given 1
(show-error (atan)) ;; expect: atan takes 1 or 2 arguments, but was given 0
(show-error (make-point)) ;; expect: make-point takes 1 argument, but was given 0
(show-error (point-x 1)) ;; expect: point-x needs a record of type point, but was given 1
(show-error ("f" 1)) ;; expect: "f" is not a procedure, so it cannot be called
(show-error (assert (= 1 2) "oops")) ;; expect: Assertion failed: #f "oops"

;; An error that a guard passes on is reported as if nothing had caught it.
(guard (problem ((symbol? problem) 'ignored))
  (vector-ref (vector 'a) 1))
;; expect error: the call was (vector-ref #(a) 1)
;; expect error: the vector has 1 element
