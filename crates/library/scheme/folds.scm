;; Folding a list into a value, and unfolding a value into a list.

(define fold
  (case-lambda
    ((f initial items)
     (if (null? items)
         initial
         (fold f (f (car items) initial) (cdr items))))
    ((f initial items . more)
     (fold (lambda (elements result) (apply f (append elements (list result))))
           initial
           (apply zip items more)))))

(define fold-left
  (case-lambda
    ((f initial items)
     (if (null? items)
         initial
         (fold-left f (f initial (car items)) (cdr items))))
    ((f initial items . more)
     (fold-left (lambda (result elements) (apply f result elements))
                initial
                (apply zip items more)))))

(define fold-right
  (case-lambda
    ((f initial items)
     (if (null? items)
         initial
         (f (car items) (fold-right f initial (cdr items)))))
    ((f initial items . more)
     (fold-right (lambda (elements result) (apply f (append elements (list result))))
                 initial
                 (apply zip items more)))))

(define (reduce f default items)
  (if (null? items)
      default
      (fold f (car items) (cdr items))))

(define (reduce-left f default items)
  (if (null? items)
      default
      (fold-left f (car items) (cdr items))))

(define (reduce-right f default items)
  (cond ((null? items) default)
        ((null? (cdr items)) (car items))
        (else (f (car items) (reduce-right f default (cdr items))))))

(define (pair-fold f initial items . more)
  (let ((lists (cons items more)))
    (if (any null? lists)
        initial
        (let ((tails (map cdr lists)))
          (apply pair-fold f (apply f (append lists (list initial))) tails)))))

(define (pair-fold-right f initial items . more)
  (let ((lists (cons items more)))
    (if (any null? lists)
        initial
        (apply f (append lists (list (apply pair-fold-right f initial (map cdr lists))))))))

(define unfold
  (case-lambda
    ((stop? f next seed)
     (if (stop? seed)
         '()
         (cons (f seed) (unfold stop? f next (next seed)))))
    ((stop? f next seed make-tail)
     (if (stop? seed)
         (make-tail seed)
         (cons (f seed) (unfold stop? f next (next seed) make-tail))))))

(define unfold-right
  (case-lambda
    ((stop? f next seed) (unfold-right stop? f next seed '()))
    ((stop? f next seed tail)
     (if (stop? seed)
         tail
         (unfold-right stop? f next (next seed) (cons (f seed) tail))))))

(define (list-tabulate size f)
  (let loop ((index (- size 1)) (items '()))
    (if (< index 0)
        items
        (loop (- index 1) (cons (f index) items)))))

(define make-initialized-list list-tabulate)
