;;; Racket's procedures on lists and vectors, where they are not Scheme's.

(define null '())
(define empty '())
(define eof '#!eof)

(define list* cons*)

(define (empty? x) (null? x))
(define (cons? x) (pair? x))

(define (rest items)
  (if (pair? items)
      (cdr items)
      (raise-argument-error 'rest "a list that is not empty" items)))

;;; Building

(define (build-list n f)
  (map f (range n)))

(define range
  (case-lambda
    ((end) (range 0 end 1))
    ((start end) (range start end 1))
    ((start end step)
     (if (if (< step 0) (> start end) (< start end))
         (cons start (range (+ start step) end step))
         '()))))

(define (inclusive-range start end [step 1])
  (if (if (< step 0) (>= start end) (<= start end))
      (cons start (inclusive-range (+ start step) end step))
      '()))

(define (append* . lists)
  (apply append (apply list* lists)))

(define (flatten tree)
  (let gather ((tree tree) (later '()))
    (cond ((null? tree) later)
          ((pair? tree) (gather (car tree) (gather (cdr tree) later)))
          (else (cons tree later)))))

(define (add-between items separator)
  (if (or (null? items) (null? (cdr items)))
      items
      (list* (car items) separator (add-between (cdr items) separator))))

(define (list-set items index value)
  (append (take items index) (cons value (list-tail items (+ index 1)))))

(define (list-update items index f)
  (list-set items index (f (list-ref items index))))

(define (shuffle items)
  (let ((places (list->vector items)))
    (for ((size (in-range (vector-length places) 1 -1)))
      (let* ((chosen (random size)) (item (vector-ref places chosen)))
        (vector-set! places chosen (vector-ref places (- size 1)))
        (vector-set! places (- size 1) item)))
    (vector->list places)))

;; In Racket's order: by the last element, from last to first.
(define (permutations items)
  (if (null? items)
      '(())
      (for*/list ((index (in-range (- (length items) 1) -1 -1))
                  (others (in-list (permutations (append (take items index) (drop items (+ index 1)))))))
        (append others (list (list-ref items index))))))

(define (combinations items [size #f])
  (cond ((not size) (foldl (lambda (item sets) (append sets (%with-last item sets))) '(()) items))
        ((= size 0) '(()))
        ((< (length items) size) '())
        (else (append (map (lambda (others) (cons (car items) others))
                           (combinations (cdr items) (- size 1)))
                      (combinations (cdr items) size)))))

(define (%with-last item lists)
  (map (lambda (items) (append items (list item))) lists))

(define (cartesian-product . lists)
  (if (null? lists)
      '(())
      (let ((tails (apply cartesian-product (cdr lists))))
        (for*/list ((head (in-list (car lists))) (tail (in-list tails)))
          (cons head tail)))))

;;; Folding

(define foldl
  (case-lambda
    ((f result items)
     (if (null? items)
         result
         (foldl f (f (car items) result) (cdr items))))
    ((f result . lists)
     (if (null? (car lists))
         result
         (apply foldl f (apply f (append (map car lists) (list result))) (map cdr lists))))))

(define foldr
  (case-lambda
    ((f initial items)
     (if (null? items)
         initial
         (f (car items) (foldr f initial (cdr items)))))
    ((f initial . lists) (apply foldl f initial (map reverse lists)))))

(define andmap
  (case-lambda
    ((test items)
     (cond ((null? items) #t)
           ((null? (cdr items)) (test (car items)))
           (else (and (test (car items)) (andmap test (cdr items))))))
    ((test . lists) (andmap (lambda (row) (apply test row)) (apply map list lists)))))

(define ormap
  (case-lambda
    ((test items)
     (cond ((null? items) #f)
           ((null? (cdr items)) (test (car items)))
           (else (or (test (car items)) (ormap test (cdr items))))))
    ((test . lists) (ormap (lambda (row) (apply test row)) (apply map list lists)))))

(define map
  (case-lambda
    ((f items)
     (if (null? items)
         '()
         (cons (f (car items)) (map f (cdr items)))))
    ((f xs ys)
     (if (and (null? xs) (null? ys))
         '()
         (cons (f (car xs) (car ys)) (map f (cdr xs) (cdr ys)))))
    ((f . lists)
     (if (andmap null? lists)
         '()
         (cons (apply f (map car lists)) (apply map f (map cdr lists)))))))

(define append-map
  (case-lambda
    ((f items)
     (if (null? items)
         '()
         (append (f (car items)) (append-map f (cdr items)))))
    ((f . lists) (apply append (apply map f lists)))))

(define (filter-map f . lists)
  (filter values (apply map f lists)))

(define (count counts? . lists)
  (length (apply filter-map counts? lists)))

(define (argmin measure items)
  (%best < items (map measure items)))

(define (argmax measure items)
  (%best > items (map measure items)))

(define (%best better? items scores)
  (cond ((null? (cdr items)) (car items))
        ((better? (cadr scores) (car scores)) (%best better? (cdr items) (cdr scores)))
        (else (%best better? (cons (car items) (cddr items)) (cons (car scores) (cddr scores))))))

;;; Searching

(define (memf wanted? items)
  (cond ((null? items) #f)
        ((wanted? (car items)) items)
        (else (memf wanted? (cdr items)))))

(define (findf wanted? items)
  (cond ((null? items) #f)
        ((wanted? (car items)) (car items))
        (else (findf wanted? (cdr items)))))

(define (assf wanted? entries)
  (findf (lambda (entry) (wanted? (car entry))) entries))

(define (index-where items wanted?)
  (let ((found (memf wanted? items)))
    (and found (- (length items) (length found)))))

(define (index-of items x [same? equal?])
  (index-where items (lambda (item) (same? item x))))

(define (list-prefix? prefix items)
  (and (<= (length prefix) (length items)) (equal? prefix (take items (length prefix)))))

(define (check-duplicates items [same? equal?])
  (let search ((items items) (seen '()))
    (cond ((null? items) #f)
          ((member (car items) seen same?) (car items))
          (else (search (cdr items) (cons (car items) seen))))))

;;; Filtering

(define (filter-not drop? items)
  (cond ((null? items) '())
        ((drop? (car items)) (filter-not drop? (cdr items)))
        (else (cons (car items) (filter-not drop? (cdr items))))))

(define remf* filter-not)

(define (remf drop? items)
  (cond ((null? items) '())
        ((drop? (car items)) (cdr items))
        (else (cons (car items) (remf drop? (cdr items))))))

(define (remove x items [same? equal?])
  (remf (lambda (item) (same? x item)) items))

(define (remq x items) (remove x items eq?))
(define (remv x items) (remove x items eqv?))

(define (remove* unwanted items [same? equal?])
  (filter-not (lambda (item) (member item unwanted same?)) items))

(define (remq* unwanted items) (remove* unwanted items eq?))
(define (remv* unwanted items) (remove* unwanted items eqv?))

(define (remove-duplicates items [same? equal?] #:key [key values])
  (let keep ((items items) (seen '()))
    (if (null? items)
        '()
        (let ((mark (key (car items))))
          (if (member mark seen same?)
              (keep (cdr items) seen)
              (cons (car items) (keep (cdr items) (cons mark seen))))))))

(define (takef items keep?)
  (if (and (pair? items) (keep? (car items)))
      (cons (car items) (takef (cdr items) keep?))
      '()))

(define (dropf items drop?)
  (if (and (pair? items) (drop? (car items)))
      (dropf (cdr items) drop?)
      items))

(define (splitf-at items keep?)
  (split-at items (length (takef items keep?))))

(define (group-by key items [same? equal?])
  (let group ((keyed (map (lambda (item) (cons (key item) item)) items)))
    (if (null? keyed)
        '()
        (let-values (((alike others) (partition (lambda (entry) (same? (caar keyed) (car entry))) keyed)))
          (cons (map cdr alike) (group others))))))

;;; Sorting

(define (sort items less? #:key [key #f] #:cache-keys? [caches? #f])
  (if key
      (%merge-sort items (lambda (a b) (less? (key a) (key b))))
      (%merge-sort items less?)))

(define (%merge-sort items less?)
  (if (or (null? items) (null? (cdr items)))
      items
      (let ((half (quotient (length items) 2)))
        (%merge (%merge-sort (take items half) less?) (%merge-sort (drop items half) less?) less?))))

;;; Vectors

(define vector-immutable vector)
(define vector->immutable-vector vector-copy)

(define (build-vector n f)
  (list->vector (build-list n f)))

(define (vector-map f . vectors)
  (list->vector (apply map f (map vector->list vectors))))

(define (vector-map! f vector)
  (vector-copy! vector 0 (vector-map f vector))
  vector)

(define (vector-filter keep? vector)
  (list->vector (filter keep? (vector->list vector))))

(define (vector-count counts? vector)
  (count counts? (vector->list vector)))

(define (vector-member x vector)
  (index-of (vector->list vector) x))

(define (vector-sort vector less?)
  (list->vector (sort (vector->list vector) less?)))

(define (vector-empty? vector) (= (vector-length vector) 0))
(define (vector-take vector n) (vector-copy vector 0 n))
(define (vector-drop vector n) (vector-copy vector n))
