;; Report 4.3 and 5.4: a macro neither captures nor is captured.
(define (show x) (write x) (newline))

(define-syntax exchange!
  (syntax-rules () ((_ a b) (let ((held a)) (set! a b) (set! b held)))))
(show (let ((held 1) (let 2)) (exchange! held let) (list held let))) ;; expect: (2 1)

(show (let ((x 'first))
        (let-syntax ((get (syntax-rules () ((_) x))))
          (let ((x 'second)) (list (get) x))))) ;; expect: (first second)

(define (f) 'outside)
(show (let-syntax ((f (syntax-rules () ((_) 'inside))) (g (syntax-rules () ((_) (f))))) (g)))
;; expect: outside
(show (letrec-syntax ((f (syntax-rules () ((_) 'inside))) (g (syntax-rules () ((_) (f))))) (g)))
;; expect: inside

(define (scaled n)
  (define-syntax scale (syntax-rules () ((_ x) (* x factor n))))
  (define factor 10)
  (let ((factor 0) (n 0)) (scale 2)))
(show (scaled 3)) ;; expect: 60

(define-syntax define-counter
  (syntax-rules ()
    ((_ name) (begin (define (name) (set! total (+ total 1)) total) (define total 0)))))
(define total 'mine)
(define-counter a)
(define-counter b)
(a)
(show (list (a) (b) total)) ;; expect: (2 1 mine)
(show (let () (define-counter c) (c) (list (c) total))) ;; expect: (2 mine)

(let-syntax () (define total 'local) total)
(show total) ;; expect: mine
