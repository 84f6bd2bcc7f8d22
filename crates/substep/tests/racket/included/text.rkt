(define included 'text) included
