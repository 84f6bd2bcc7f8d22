;; The procedures on hash tables that call a procedure of the program's, and MIT Scheme's many
;; other names for tables.

(define hash-table-ref
  (case-lambda
    ((table key) (%hash-table-ref table key))
    ((table key fail)
     (if (or (not fail) (hash-table-contains? table key))
         (hash-table-ref table key)
         (fail)))
    ((table key fail succeed)
     (if (or (not fail) (hash-table-contains? table key))
         (succeed (hash-table-ref table key))
         (fail)))))

(define hash-table-update!
  (case-lambda
    ((table key f) (hash-table-set! table key (f (hash-table-ref table key))))
    ((table key f fail) (hash-table-set! table key (f (hash-table-ref table key fail))))))

(define (hash-table-update!/default table key f default)
  (hash-table-set! table key (f (hash-table-ref/default table key default))))

(define (hash-table-intern! table key make-value)
  (unless (hash-table-contains? table key)
    (hash-table-set! table key (make-value)))
  (hash-table-ref table key))

;;; Whole tables. SRFI 69 puts the table first and SRFI 125 puts it last, so both are taken.

(define (hash-table-walk table f)
  (if (hash-table? f)
      (hash-table-walk f table)
      (for-each (lambda (entry) (f (car entry) (cdr entry)))
                (cond-expand
                  (mit (reverse (hash-table->alist table)))
                  (else (hash-table->alist table))))))

(define hash-table-for-each hash-table-walk)

(define (hash-table-fold table f initial)
  (if (procedure? table)
      (hash-table-fold initial table f)
      (fold (lambda (entry result) (f (car entry) (cdr entry) result))
            initial
            (cond-expand
              (mit (reverse (hash-table->alist table)))
              (else (hash-table->alist table))))))

(define hash-table-count
  (case-lambda
    ((table) (hash-table-size table))
    ((counts? table)
     (if (hash-table? counts?)
         (hash-table-count table counts?)
         (count counts? (hash-table-keys table) (hash-table-values table))))))

(define (hash-table-map->list f table)
  (map f (hash-table-keys table) (hash-table-values table)))

(define (hash-table-prune! drop? table)
  (hash-table-walk table
                   (lambda (key value)
                     (if (drop? key value) (hash-table-delete! table key)))))

;; Where both have a key, the first table's value stays.
(define (hash-table-union! table other)
  (hash-table-walk other (lambda (key value) (hash-table-intern! table key (lambda () value))))
  table)

(define hash-table-merge! hash-table-union!)

;;; Hashing. A table never calls a hash function of the program's.

(define hash equal-hash)
(define hash-by-identity equal-hash)
(define string-hash equal-hash)
(define symbol-hash equal-hash)

(define (hash-table-hash-function table)
  (if (eq? (hash-table-equivalence-function table) string-ci=?) string-ci-hash equal-hash))

;;; Other names. No table is weak, as no program may see when collections happen.

(define make-eq-hash-table make-strong-eq-hash-table)
(define make-eqv-hash-table make-strong-eqv-hash-table)
(define make-weak-eq-hash-table make-strong-eq-hash-table)
(define make-weak-eqv-hash-table make-strong-eqv-hash-table)
(define make-key-weak-eq-hash-table make-strong-eq-hash-table)
(define make-key-weak-eqv-hash-table make-strong-eqv-hash-table)
(define make-symbol-hash-table make-strong-eq-hash-table)

(define hash-table-exists? hash-table-contains?)
(define hash-table/put! hash-table-set!)
(define hash-table/get hash-table-ref/default)
(define hash-table/remove! hash-table-delete!)
(define hash-table/count hash-table-size)
(define hash-table/clear! hash-table-clear!)
(define hash-table/key-list hash-table-keys)
(define hash-table/datum-list hash-table-values)
(define hash-table/for-each hash-table-walk)
(define hash-table/intern! hash-table-intern!)

(define (hash-table/lookup table key if-found if-not-found)
  (hash-table-ref table key if-not-found if-found))

(define (hash-table/modify! table key default f)
  (hash-table-update!/default table key f default))

;;; A one-dimensional table is a hash table inside, but `hash-table?` is false of it.

(define (1d-table/put! table key value) (hash-table-set! table key value))
(define (1d-table/get table key default) (hash-table-ref/default table key default))

(define (1d-table/remove! table key)
  (hash-table-delete! table key)
  (if #f #f))

(define (1d-table/lookup table key if-found if-not-found)
  (if (hash-table-contains? table key)
      (if-found (hash-table-ref/default table key #f))
      (if-not-found)))

(define (1d-table/for-each f table)
  (for-each (lambda (entry) (f (car entry) (cdr entry))) (1d-table/alist table)))

(define (1d-table/alist table)
  (cond-expand
    (mit (reverse (hash-table->alist table)))
    (else (hash-table->alist table))))
