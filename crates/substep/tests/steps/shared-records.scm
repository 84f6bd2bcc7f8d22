;; Paths through records and cells, and two structures that lead into each other.
(define-record-type box* (box* item) box*? (item item set-item!))
(define inner (list (box* (list 1)) (make-cell (list 2))))
(define outer (let ((shared (item (car inner)))) (list shared shared (list 3))))
(set-cell-contents! (cadr inner) (caddr outer))
(set-car! (item (car inner)) 'one)
(write (list outer (eq? (cell-contents (cadr inner)) (caddr outer))))
