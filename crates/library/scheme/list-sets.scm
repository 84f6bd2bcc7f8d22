;; Lists as sets (SRFI 1).

(define (lset<= same? . sets)
  (or (null? sets)
      (every (lambda (small large) (null? (lset-difference same? small large)))
             sets
             (cdr sets))))

(define (lset= same? . sets)
  (and (apply lset<= same? sets)
       (apply lset<= (lambda (x y) (same? y x)) (reverse sets))))

(define (lset-adjoin same? set . elements)
  (fold (lambda (x set)
          (if (any (lambda (present) (same? present x)) set) set (cons x set)))
        set
        elements))

(define (lset-union same? . sets)
  (reduce-left (lambda (union set) (if (null? union) set (apply lset-adjoin same? union set)))
               '()
               sets))

(define (lset-intersection same? set . others)
  (filter (lambda (x) (every (lambda (other) (member x other same?)) others)) set))

(define (lset-difference same? set . others)
  (remove (lambda (x) (any (lambda (other) (member x other same?)) others)) set))

(define (lset-xor same? . sets)
  (reduce-left (lambda (a b)
                 (append-reverse (lset-difference same? b a) (lset-difference same? a b)))
               '()
               sets))

(define (lset-diff+intersection same? set . others)
  (partition (lambda (x) (not (any (lambda (other) (member x other same?)) others))) set))

(define lset-union! lset-union)
(define lset-intersection! lset-intersection)
(define lset-difference! lset-difference)
(define lset-xor! lset-xor)
(define lset-diff+intersection! lset-diff+intersection)
