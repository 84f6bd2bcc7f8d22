;;; What rackunit and SRFI 64 share: running a test, counting it, and going on after a failure.
;;;
;;; As in `../control.scm`, each of these waits for the program's code as the last operand of a
;;; private procedure, which the read-back writes as the form that would set up the same wait.

;; The expander puts this around each call of a check, with #f for its name. A check that fails
;; inside another test ends that test, and is not counted by itself.
(define (%run-test place name thunk)
  (call/cc
   (lambda (leave)
     (define (%test-handler raised)
       (%note-place! raised place)
       (unless (%counts? name) (raise raised))
       (%test-failed place name raised)
       (leave (void)))
     (let ((handlers (cons %test-handler (%handlers))))
       (%set-handlers! handlers)
       (%leave-test name handlers (thunk))))))

(define (%leave-test name handlers result)
  (%set-handlers! (cdr handlers))
  (when (%counts? name) (%test-passed))
  result)

(define (%counts? name)
  (or name (not (memq '%test-handler (map object-name (%handlers))))))

;; Marks the part of a check that calls the program back.
(define (%checking result) (void))

(define (%make-suite name . tests)
  (define (%suite) (%run-suite name tests))
  %suite)

(define (test-suite? x)
  (eq? (object-name x) '%suite))

(define (%run-suite name tests)
  (unless (null? tests)
    (%rest-of-suite name (cdr tests) ((car tests)))))

(define (%rest-of-suite name tests result)
  (if (test-suite? result)
      (%rest-of-suite name tests (result))
      (%run-suite name tests)))

(define (run-tests suite [verbosity 'normal])
  (unless (test-suite? suite) (raise-argument-error 'run-tests "a test suite" suite))
  (%leave-suite verbosity (%test-counts) (suite)))

(define (%leave-suite verbosity before result)
  (let* ((counts (map - (%test-counts) before))
         (faults (apply + (cdr counts))))
    (unless (eq? verbosity 'quiet)
      (fprintf (if (= faults 0) (current-output-port) (current-error-port))
               "~a success(es) ~a failure(s) ~a error(s) ~a test(s) run\n"
               (car counts) (cadr counts) (caddr counts) (apply + counts)))
    faults))
