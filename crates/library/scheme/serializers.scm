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

;;; MIT Scheme's names, for threads; see `processes.scm`.

(define (thread-execution-state thread)
  (if (cell-contents thread) 'running 'dead))

;; Nobody joins a thread, so it is always detached.
(define (detach-thread thread) (if #f #f))

(define (signal-thread-event thread event)
  (if (cell-contents thread)
      (error "a thread that has not finished cannot be signalled")))

;; Its holder may lock it again, and no other process runs meanwhile.
(define (make-thread-mutex) (make-cell 'thread-mutex))

(define (with-thread-mutex-lock mutex thunk) (without-interrupts thunk))

(define with-thread-mutex-locked with-thread-mutex-lock)

(define (allow-preempt-current-thread) (if #f #f))

(define (disallow-preempt-current-thread)
  (error "a process can always be preempted here, except inside without-interrupts"))
