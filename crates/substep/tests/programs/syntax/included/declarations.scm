(export tally-twice! included-value)
(import (scheme base) (included tally))
