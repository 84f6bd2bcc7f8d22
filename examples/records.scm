;; A binary search tree made of records.
;;   substep step examples/records.scm --outline

(define-record-type tree
  (node left key right)
  node?
  (left left)
  (key key)
  (right right))

(define (insert x t)
  (cond ((not (node? t)) (node #f x #f))
        ((< x (key t)) (node (insert x (left t)) (key t) (right t)))
        (else (node (left t) (key t) (insert x (right t))))))

(define (keys t rest)
  (if (node? t)
      (keys (left t) (cons (key t) (keys (right t) rest)))
      rest))

(display (keys (insert 3 (insert 1 (insert 2 #f))) '()))
(newline)
