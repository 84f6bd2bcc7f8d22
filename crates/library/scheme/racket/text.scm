;;; Racket's procedures on strings, and those that print.

(define string-append-immutable string-append)
(define symbol->immutable-string symbol->string)
(define string->immutable-string string-copy)

(define (non-empty-string? x)
  (and (string? x) (not (string-null? x))))

(define (build-string n f)
  (list->string (build-list n f)))

(define (string-append* . strings)
  (apply string-append (apply list* strings)))

(define (string-contains? text part) (substring? part text))
(define (string-prefix? text prefix) (scheme:string-prefix? prefix text))
(define (string-suffix? text suffix) (scheme:string-suffix? suffix text))

(define (string-join strings [separator " "]
                     #:before-first [start ""] #:before-last [final separator] #:after-last [end ""])
  (let ((parts (if (< (length strings) 2)
                   strings
                   (append (add-between (drop-right strings 1) separator) (list final (last strings))))))
    (string-append start (apply string-append parts) end)))

(define (string-trim text [separator #f] #:left? [left? #t] #:right? [right? #t] #:repeat? [repeat? #f])
  (cond ((not separator)
         (let ((text (if left? (string-trim-left text) text)))
           (if right? (string-trim-right text) text)))
        ((string-null? separator) text)
        ((and left? (string-prefix? text separator))
         (string-trim (substring text (string-length separator))
                      separator #:left? repeat? #:right? right? #:repeat? repeat?))
        ((and right? (string-suffix? text separator))
         (string-trim (substring text 0 (- (string-length text) (string-length separator)))
                      separator #:left? #f #:right? repeat? #:repeat? repeat?))
        (else text)))

(define (string-split text [separator #f] #:trim? [trim? #t] #:repeat? [repeat? #f])
  (let ((text (if trim? (string-trim text separator #:repeat? repeat?) text)))
    (cond ((string-null? text) '())
          ((not separator) (filter-not string-null? (%pieces (%plain-spaces text) " ")))
          (repeat? (filter-not string-null? (%pieces text separator)))
          (else (%pieces text separator)))))

(define (%plain-spaces text)
  (string-map (lambda (character) (if (char-whitespace? character) #\space character)) text))

;; The parts of the text between its separators. An empty separator is found between any two
;; characters, and at both ends.
(define (%pieces text separator)
  (if (string-null? separator)
      (append '("") (map string (string->list text)) '(""))
      (let cut ((start 0))
        (let ((end (string-search-forward separator text start)))
          (if end
              (cons (substring text start end) (cut (+ end (string-length separator))))
              (list (substring text start)))))))

(define (string-replace text from to #:all? [all? #t])
  (let ((pieces (%pieces text from)))
    (if (or all? (null? (cdr pieces)))
        (string-join pieces to)
        (string-append (car pieces) to (string-join (cdr pieces) from)))))

(define (string-normalize-spaces text)
  (string-join (string-split text)))

;;; Numbers as text

(define (real->decimal-string x [places 2])
  (let* ((scaled (round (* (abs (inexact->exact x)) (expt 10 places))))
         (digits (~a scaled #:min-width (+ places 1) #:align 'right #:pad-string "0"))
         (point (- (string-length digits) places)))
    (string-append (if (< x 0) "-" "") (substring digits 0 point) "." (substring digits point))))

;; A precision is the most places to show, or (= places) for exactly so many.
(define (~r x #:precision [precision 6] #:min-width [width 1] #:pad-string [padding " "])
  (let* ((exactly? (pair? precision))
         (text (real->decimal-string x (if exactly? (cadr precision) precision))))
    (~a (if exactly?
            text
            (string-trim (string-trim text "0" #:left? #f #:repeat? #t) "." #:left? #f))
        #:min-width width #:align 'right #:pad-string padding)))

;;; Ports

(define (displayln x [port (current-output-port)])
  (display x port)
  (newline port))

(define (writeln x [port (current-output-port)])
  (write x port)
  (newline port))

(define (println x [port (current-output-port)])
  (print x port)
  (newline port))

;; These do not break long lines.
(define pretty-display displayln)
(define pretty-write writeln)
(define pretty-print println)

(define (fprintf port template . arguments)
  (display (apply format template arguments) port))

(define (eprintf template . arguments)
  (apply fprintf (current-error-port) template arguments))

(define (read-line [port (current-input-port)] [mode 'linefeed])
  (scheme:read-line port))

(define (write-string text [port (current-output-port)])
  (scheme:write-string text port)
  (string-length text))

(define (port->lines [port (current-input-port)])
  (let ((line (read-line port)))
    (if (eof-object? line) '() (cons line (port->lines port)))))

(define (port->string [port (current-input-port)])
  (let ((text (read-string 65536 port)))
    (if (eof-object? text) "" (string-append text (port->string port)))))

;;; Regular expressions. A string may stand for one.

(define (regexp-match? pattern text)
  (pair? (%regexp-matches pattern text 1)))

(define (regexp-match pattern text)
  (let ((matches (%regexp-matches pattern text 1)))
    (and (pair? matches) (cddar matches))))

(define (regexp-match* pattern text)
  (map caddr (%regexp-matches pattern text #f)))

(define (regexp-split pattern text)
  (%between text (%regexp-matches pattern text #f)))

(define (regexp-replace pattern text insert)
  (%replaced text (%regexp-matches pattern text 1) insert))

(define (regexp-replace* pattern text insert)
  (%replaced text (%regexp-matches pattern text #f) insert))

;; Each match is a list of its start, its end, its text and the text of each group.
(define (%between text matches)
  (map (lambda (start end) (substring text start end))
       (cons 0 (map cadr matches))
       (append (map car matches) (list (string-length text)))))

(define (%replaced text matches insert)
  (let ((kept (%between text matches))
        (new (map (lambda (found)
                    (if (procedure? insert) (apply insert (cddr found)) (%inserted insert (cddr found))))
                  matches)))
    (string-append* (car kept) (append-map list new (cdr kept)))))

;; In the text to insert, & and \0 are the match, and \1 is its first group.
(define (%inserted insert groups)
  (regexp-replace* "&|\\\\[0-9&\\\\]"
                   insert
                   (lambda (code)
                     (cond ((equal? code "&") (car groups))
                           ((string->number (substring code 1))
                            => (lambda (index) (or (list-ref groups index) "")))
                           (else (substring code 1))))))
