;; The mutexes and serializers of SICP 3.4.2. Waiting is busy: each try lets other processes run.

(define (make-mutex)
  (let ((cell (list #f)))
    (lambda (message)
      (case message
        ((acquire) (%acquire cell))
        ((release) (set-car! cell #f))
        (else (error "a mutex can acquire and release, but was asked to" message))))))

(define (%acquire cell)
  (if (test-and-set! cell)
      (%acquire cell)))

(define (make-serializer)
  (let ((cell (list #f)))
    (lambda (procedure)
      (lambda arguments
        (%acquire cell)
        (let ((value (apply procedure arguments)))
          (set-car! cell #f)
          value)))))
