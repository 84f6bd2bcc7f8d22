;; Imports that change what the names of built-ins mean.
(import (rename (only (scheme base) + * min max) (+ add) (* +) (min least) (max min)))
(write (least 3 (add 1 (+ 2 3))))
(write (min 1 (least 2 3)))
