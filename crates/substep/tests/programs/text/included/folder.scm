(define (here name) (file-exists? name))
