;; The control forms of `--lang mini`.
;;
;; The pending `try`s are kept among the parameters, which continuations save. Each is a pair of
;; its handler and its continuation. They are not Scheme's handlers, so they catch only `raise`.

(define (%try handler body)
  (call/cc
   (lambda (outside)
     (let ((outer (%parameters)))
       (%set-parameters! (cons (cons handler outside) outer))
       (%leave-try handler outer (body))))))

(define (%leave-try handler outer result)
  (%set-parameters! outer)
  result)

(define (%raise object)
  (let ((tries (%parameters)))
    (if (null? tries) (%uncaught object))
    (%resume (cdar tries) (lambda () ((caar tries) object)))))

;; A step writes a continuation as a procedure, so any procedure will do.
(define (%throw k value)
  ((%throwable k) value))
