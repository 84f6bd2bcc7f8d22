;; A queue is a pair of pointers into one list: to a header cell, and to the last cell.
;; Steps give the shared cell a name.
;;   substep step examples/queue.scm

(define (make-queue)
  (let ((header (list 'queue)))
    (cons header header)))

(define (enqueue! queue item)
  (let ((cell (list item)))
    (set-cdr! (cdr queue) cell)
    (set-cdr! queue cell)))

;; The cell of the item taken out becomes the new header.
(define (dequeue! queue)
  (set-car! queue (cdar queue))
  (caar queue))

(define line (make-queue))
(enqueue! line 'ada)
(enqueue! line 'bob)

(display (dequeue! line))
(newline)
(display (cdar line))
(newline)
