;; flags: --dialect mit
;; Derived forms do as MIT Scheme's do where the report leaves it open.
(let-values (((a) (display 1)) ((b) (display 2)) ((c) (display 3))) (newline)) ;; expect: 321
(do ((a (display 1) (display 3)) (b (display 2) (display 4)) (i 0 (+ i 1))) ((= i 1) (newline)))
;; expect: 2143
(let-syntax () (define spliced (cond-expand (mit (do () ('done))))))
(display spliced) ;; expect: done
