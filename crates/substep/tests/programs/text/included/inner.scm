(define inner 'inner)
