;; So is a vector, and no handler can catch the refusal.
(guard (problem (#t 'caught))
  (make-vector (expt 10 15) 0))
;; expect error: out of memory
