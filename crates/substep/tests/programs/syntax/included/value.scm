(define Included-Value 5)
