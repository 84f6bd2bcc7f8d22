;; Runs many programs in one MIT Scheme process, each in a new environment.
;;
;; batch.txt holds groups of programs that share most of their text. A group is a vector of texts,
;; and then a list with one entry for each program: the numbers of its texts. A text is a list of
;; forms, or a string if it must be read afresh for each use. Expanding takes most of the time, so
;; where a number is in a list of its own, as in (3), that is done only once.
;;
;; For each program, outputs.txt gets what it printed and then a NUL.

(define (run-group texts programs outputs)
  (define expanded (make-vector (vector-length texts) #f))
  (define (forms number)
    (let ((text (vector-ref texts number)))
      (if (string? text) (read (open-input-string (string-append "(" text "\n)"))) text)))
  ;; The forms of a part, each as a procedure that runs it in an environment.
  (define (actions part)
    (cond ((not (pair? part))
           (map (lambda (form) (lambda (environment) (eval form environment))) (forms part)))
          ((vector-ref expanded (car part)))
          (else (vector-set! expanded (car part) (map expand-once (forms (car part))))
                (actions part))))
  (for-each
   (lambda (parts)
     (write-string (output-of (lambda () (run-in-turn (append-map actions parts)))) outputs)
     (write-char #\null outputs))
   programs))

(define (expand-once form)
  (let ((code #f))
    (lambda (environment)
      (if (not code) (set! code (syntax form environment)))
      (scode-eval code environment))))

;; As with `load`, a form that is entered again goes on with the forms not yet begun.
(define (run-in-turn actions)
  (let ((environment (extend-top-level-environment system-global-environment)))
    (do () ((null? actions))
      (let ((action (car actions)))
        (set! actions (cdr actions))
        (action environment)))))

;; What is printed, followed by the error if there is one.
(define (output-of thunk)
  (call-with-output-string
   (lambda (port)
     (call/cc
      (lambda (give-up)
        (with-exception-handler
         (lambda (problem)
           (give-up (display (if (condition? problem) (condition/report-string problem) problem) port)))
         (lambda () (parameterize ((current-output-port port)) (thunk)))))))))

(call-with-output-file "outputs.txt"
  (lambda (outputs)
    (call-with-input-file "batch.txt"
      (lambda (batch)
        (do ((texts (read batch) (read batch)))
            ((eof-object? texts))
          (run-group texts (read batch) outputs))))))
(exit 0)
