;; The processes of SICP 3.4, and their scheduler.
;;
;; A group is a vector with an entry for each process: its thunk before it starts, a pair of a
;; continuation and a value while it waits for its turn, and #f while it runs or once it is done.
;;
;; A process runs inside a wind whose thunks do nothing, with two more fields: its group and its
;; place there. So the winds say which groups the running code belongs to, and a jump or an error
;; that leaves a process leaves the others behind too. `without-interrupts` has a wind with no group.

(define (parallel-execute . thunks)
  (for-each
   (lambda (thunk)
     (if (not (procedure? thunk))
         (error "parallel-execute needs procedures, such as (lambda () ...), but was given" thunk)))
   thunks)
  (if (pair? thunks)
      (call/cc (lambda (outside) (%run-any (list->vector thunks) outside)))))

(define (%run-any group outside)
  (let ((size (vector-length group)))
    (let search ((place (random size)) (left size))
      (cond ((= left 0) (%preempt (if #f #f)))
            ((vector-ref group place) (%run-process group place outside))
            (else (search (remainder (+ place 1) size) (- left 1)))))))

(define (%run-process group place outside)
  (let ((entry (vector-ref group place)))
    (vector-set! group place #f)
    (if (pair? entry)
        (%resume (car entry) (lambda () (cdr entry)))
        (%resume outside (lambda () (%start-process (list values values outside group place) entry))))))

(define (%start-process wind thunk)
  (let ((winds (cons wind (%winds))))
    (%set-winds! winds)
    (%leave-process winds (thunk))))

(define (%leave-process winds result)
  (%set-winds! (cdr winds))
  (%run-any (cadddr (car winds)) (caddar winds)))

;; The machine calls this wherever another process may take a turn, with the value just found.
(define (%preempt value)
  (%offer-turn (%winds) value))

(define (%offer-turn winds value)
  (cond ((null? winds) value)
        ((null? (cdddar winds)) (%offer-turn (cdr winds) value))
        ((cadddr (car winds))
         => (lambda (group)
              (let ((other (random (vector-length group))))
                (if (vector-ref group other)
                    (call/cc
                     (lambda (k)
                       (vector-set! group (fifth (car winds)) (cons k value))
                       (%run-process group other (caddar winds))))
                    (%offer-turn (cdr winds) value)))))
        (else value)))

(define (without-interrupts thunk)
  (call/cc
   (lambda (outside)
     (let ((winds (cons (list values values outside #f) (%winds))))
       (%set-winds! winds)
       (%leave-uninterrupted winds (thunk))))))

(define (%leave-uninterrupted winds result)
  (%set-winds! (cdr winds))
  (if (null? %threads)
      (%preempt result)
      (begin (%start-threads) result)))

;;; As much of MIT Scheme's threads as the book's own parallel.scm needs.
;;
;; A thread is a cell that holds its thunk until it starts. Those that are made in one
;; `without-interrupts` start together at its end, as processes, and their maker waits for them.

(define %threads '())

;; Public, so that a step can put the list back.
(define waiting-threads
  (case-lambda
    (() %threads)
    ((threads) (set! %threads threads))))

(define (create-thread continuation thunk . name)
  (let ((thread (make-cell thunk)))
    (set! %threads (cons thread %threads))
    (%start-threads)
    thread))

(define (%start-threads)
  (if (not (any (lambda (wind) (equal? (cdddr wind) '(#f))) (%winds)))
      (let ((thunks (reverse (map cell-contents %threads))))
        (for-each (lambda (thread) (set-cell-contents! thread #f)) %threads)
        (set! %threads '())
        (apply parallel-execute thunks))))
