(with-working-directory-pathname (directory-namestring (current-load-pathname))
  (lambda ()
    (with-working-directory-pathname "included"
      (lambda () (load "folder")))
    (display (here "included/folder.scm")))) ;; expect: #t
(newline)
(display (pwd)) ;; expect: ./
(newline)

(define apart (make-top-level-environment))
(define (here name) 'mine)
(load "included/folder" apart)
(display (here "")) ;; expect: mine
