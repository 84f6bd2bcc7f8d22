;; A number that cannot fit is refused before any time is spent on it.
(expt 7 (expt 10 15))
;; expect error: digits
