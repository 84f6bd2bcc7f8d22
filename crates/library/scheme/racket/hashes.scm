;;; Racket's hashes and sets, over the primitives in `primitives/racket/hashes.rs`.

;; No table is weak, as no program may see when collections happen.
(define make-weak-hash make-hash)
(define make-weak-hasheq make-hasheq)

(define hash-ref
  (case-lambda
    ((table key) (hash-ref table key (%missing-key key)))
    ((table key failure)
     (cond ((hash-has-key? table key) (%hash-table-ref table key))
           ((procedure? failure) (failure))
           (else failure)))))

(define (%missing-key key)
  (lambda () (raise-arguments-error 'hash-ref "no value found for key" "key" key)))

(define (hash-ref! table key value)
  (unless (hash-has-key? table key)
    (hash-set! table key (if (procedure? value) (value) value)))
  (hash-ref table key))

(define (hash-update! table key f . failure)
  (hash-set! table key (f (apply hash-ref table key failure))))

(define (hash-update table key f . failure)
  (hash-set table key (f (apply hash-ref table key failure))))

(define (hash-set* table . entries)
  (if (null? entries)
      table
      (apply hash-set* (hash-set table (car entries) (cadr entries)) (cddr entries))))

(define (hash-set*! table . entries)
  (unless (null? entries)
    (hash-set! table (car entries) (cadr entries))
    (apply hash-set*! table (cddr entries))))

(define (hash-count table) (hash-table-size table))
(define (hash-empty? table) (hash-table-empty? table))
(define (hash-keys table . ordered?) (map car (hash->list table)))
(define (hash-values table . ordered?) (map cdr (hash->list table)))

(define (hash-map table f . ordered?)
  (map f (hash-keys table) (hash-values table)))

(define (hash-for-each table f . ordered?)
  (for-each f (hash-keys table) (hash-values table)))

;;; Sets

(define (list->set items) (apply set items))
(define (set->list members) (map car (hash-table->alist members)))
(define (set-member? members x) (hash-table-contains? members x))
(define (set-count members) (hash-table-size members))
(define (set-empty? members) (hash-table-empty? members))

(define (set-union . sets)
  (list->set (append-map set->list sets)))

(define (set-intersect members . others)
  (list->set (filter (lambda (x) (andmap (lambda (other) (set-member? other x)) others))
                     (set->list members))))

(define (set-subtract members . others)
  (list->set (filter-not (lambda (x) (ormap (lambda (other) (set-member? other x)) others))
                         (set->list members))))

(define (subset? members others)
  (set-empty? (set-subtract members others)))
