;; A stable merge sort, which makes its comparisons in the same order as MIT Scheme's.

(define (sort items less?)
  (cond ((vector? items) (list->vector (sort (vector->list items) less?)))
        ((or (null? items) (null? (cdr items))) (list-copy items))
        (else
         (let* ((half (quotient (length items) 2))
                (left (sort (list-head items half) less?))
                (right (sort (list-tail items half) less?)))
           (%merge left right less?)))))

(define (%merge left right less?)
  (cond ((null? left) right)
        ((null? right) left)
        ((less? (car right) (car left)) (cons (car right) (%merge left (cdr right) less?)))
        (else (cons (car left) (%merge (cdr left) right less?)))))

(define (sort! items less?)
  (let ((sorted (sort items less?)))
    (if (vector? items)
        (vector-copy! items 0 sorted)
        (do ((place items (cdr place))
             (sorted sorted (cdr sorted)))
            ((null? place))
          (set-car! place (car sorted))))
    items))

(define (list-sort less? items)
  (sort items less?))

(define merge-sort sort)
(define merge-sort! sort!)
(define quick-sort sort)
(define quick-sort! sort!)
