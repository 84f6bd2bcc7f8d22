;; The procedures on strings that call a procedure of the program's.

(define (string-map procedure string . more)
  (list->string (apply map procedure (string->list string) (map string->list more))))

(define (string-for-each procedure string . more)
  (apply for-each procedure (string->list string) (map string->list more)))

;;; Searching. What is wanted is a character, a char-set, or a predicate on characters.

(define (string-index string wanted . range)
  (define end (if (= (length range) 2) (cadr range) (string-length string)))
  (let search ((index (if (null? range) 0 (car range))))
    (cond ((>= index end) #f)
          ((cond ((char? wanted) (char=? wanted (string-ref string index)))
                 ((char-set? wanted) (char-in-set? (string-ref string index) wanted))
                 (else (wanted (string-ref string index))))
           index)
          (else (search (+ index 1))))))

(define (string-index-right string wanted . range)
  (define start (if (null? range) 0 (car range)))
  (let search ((index (- (if (= (length range) 2) (cadr range) (string-length string)) 1)))
    (cond ((< index start) #f)
          ((cond ((char? wanted) (char=? wanted (string-ref string index)))
                 ((char-set? wanted) (char-in-set? (string-ref string index) wanted))
                 (else (wanted (string-ref string index))))
           index)
          (else (search (- index 1))))))

(define string-rindex string-index-right)

(define string-find-next-char string-index)

(define string-find-previous-char string-index-right)

(define string-find-next-char-in-set string-index)

(define string-find-previous-char-in-set string-index-right)

(define (string-find-first-index satisfies? string) (string-index string satisfies?))

(define (string-find-last-index satisfies? string) (string-index-right string satisfies?))

(define substring-search-forward string-search-forward)
(define substring-search-backward string-search-backward)
(define substring-search-all string-search-all)

;; How many characters the two have in common at their starts, and at their ends.
(define (string-match-forward a b)
  (let ((most (min (string-length a) (string-length b))))
    (do ((size 0 (+ size 1)))
        ((or (= size most) (not (char=? (string-ref a size) (string-ref b size)))) size))))

(define (string-match-backward a b)
  (string-match-forward (string-reverse a) (string-reverse b)))

(define (char-set-predicate set)
  (lambda (char) (char-in-set? char set)))

(define (string-count string wanted . range)
  (length (filter (if (procedure? wanted) wanted (char-set-predicate (char-set wanted)))
                  (apply string->list string range))))

(define (string-any satisfies? string)
  (any satisfies? (string->list string)))

(define (string-every satisfies? string)
  (every satisfies? (string->list string)))

;;; Splitting and joining

(define (burst-string string delimiter allow-runs?)
  (define (delimiter? char)
    (cond ((char? delimiter) (char=? char delimiter))
          ((char-set? delimiter) (char-in-set? char delimiter))
          (else (delimiter char))))
  (let split ((start 0) (end 0))
    (cond ((= end (string-length string))
           (if (= start end) '() (list (substring string start end))))
          ((not (delimiter? (string-ref string end)))
           (split start (+ end 1)))
          ((and allow-runs? (= start end))
           (split (+ end 1) (+ end 1)))
          (else
           (cons (substring string start end) (split (+ end 1) (+ end 1)))))))

;; The options are delimiter and allow-runs?, each followed by its value.
(define (string-splitter . options)
  (define (option name default)
    (cond ((memq name options) => cadr) (else default)))
  (lambda (string)
    (burst-string string (option 'delimiter char-whitespace?) (option 'allow-runs? #t))))

;; The options are infix, prefix and suffix, each followed by its value.
(define (string-joiner* . options)
  (define (option name)
    (cond ((memq name options) => cadr) (else "")))
  (define (pieces string)
    (list (option 'infix) (option 'prefix) string (option 'suffix)))
  (lambda (strings)
    (if (null? strings)
        ""
        (apply string-append (cdr (append-map pieces strings))))))

(define (string-joiner . options)
  (lambda strings ((apply string-joiner* options) strings)))

;; A procedure that collects characters and strings, and gives them joined when given nothing.
(define (string-builder)
  (let ((pieces '()))
    (lambda given
      (if (null? given)
          (apply string-append (reverse pieces))
          (set! pieces (cons (string (car given)) pieces))))))
