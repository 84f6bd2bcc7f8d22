;; Hash tables, by SRFI 69's names and MIT Scheme's, and the 1D and 2D tables.
(load "included/show.scm")

(define table (make-equal-hash-table))
(hash-table-set! table '(1 "a") 'list)
(hash-table-set! table 1e100 'float)
(hash-table/put! table 'b 1)
(show (hash-table-ref table (list 1 (string #\a))) (hash-table/get table (* 1e100 1) #f))
;; expect: list float
(show (hash-table-ref table 'z (lambda () 'none)) (hash-table-ref table 'b #f -)) ;; expect: none -1
(show-error (hash-table-ref table 'z)) ;; expect: the table has no key z
(hash-table-update! table 'b 1+)
(hash-table-update! table 'c 1+ (lambda () 10))
(hash-table-update!/default table 'd list 0)
(hash-table-delete! table 1e100)
(show (hash-table->alist table)) ;; expect: (((1 "a") . list) (b . 2) (c . 11) (d 0))
(show (hash-table-count table) (hash-table-fold table (lambda (key value keys) (cons key keys)) '()))
;; expect: 4 (d c b (1 "a"))

(define copy (hash-table-copy table))
(hash-table-prune! (lambda (key value) (not (number? value))) copy)
(hash-table-clear! table)
(show (hash-table-size table) (hash-table-keys copy) (hash-table-values copy))
;; expect: 0 (b c) (2 11)
(hash-table-walk copy show)
;; expect: b 2
;; expect: c 11

(define (finds? table stored wanted)
  (hash-table-set! table stored #t)
  (hash-table-contains? table wanted))
(show (finds? (make-strong-eqv-hash-table) (list 1) (list 1)) (finds? (make-hash-table eqv?) 1/2 (/ 2 4)))
;; expect: #f #t
(show (finds? (make-string-hash-table) "a" "A") (finds? (make-hash-table string-ci=?) "a" "A"))
;; expect: #f #t
(show (finds? (make-hash-table) (circular-list 1) (circular-list 1 1))) ;; expect: #t
(show (hash-table-ref (alist->hash-table '((a . 1) (a . 2)) eq?) 'a)) ;; expect: 1

;; Keys that are known by their address are still found after the collector has moved them.
(define keys (map list (iota 300)))
(define by-identity (make-strong-eqv-hash-table))
(for-each (lambda (key) (hash-table-set! by-identity key (make-vector 4000 (car key)))) keys)
(show (every (lambda (key) (= (vector-ref (hash-table-ref by-identity key) 0) (car key))) keys))
;; expect: #t

(define line (make-1d-table))
(1d-table/put! line 'a 1)
(show (1d-table/get line 'a 0) (1d-table/get line 'b 0) (1d-table/alist line))
;; expect: 1 0 ((a . 1))
(2d-put! 'add 'rational 1)
(2d-put! 'add 'complex 2)
(2d-put! 'mul 'complex 3)
(2d-remove! 'add 'rational)
(show (2d-get 'add 'complex) (2d-get 'add 'rational) (2d-get 'div 'complex)) ;; expect: 2 #f #f
(show (2d-get-alist-x 'add) (2d-get-alist-y 'complex))
;; expect: ((complex . 2)) ((mul . 3) (add . 2))
