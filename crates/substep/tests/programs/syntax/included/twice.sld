(define-library (included twice)
  (include-library-declarations "declarations.scm")
  (include-ci "value.scm")
  (begin (define (tally-twice!) (tally!) (tally!))))
