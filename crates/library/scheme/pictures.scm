;;; The picture language of section 2.2.4, with the book's names and those of sicp-pict.
;;;
;;; A vector is a pair, a segment a pair of vectors, and a frame a list of three. The selectors
;;; also take the other representations that the book's exercises suggest.

(define (make-vect x y) (cons x y))
(define (vector-xcor v) (car v))
(define (vector-ycor v) (if (pair? (cdr v)) (cadr v) (cdr v)))
(define (vect? v) (and (pair? v) (real? (car v))))
(define zero-vector '(0 . 0))

(define (vector-add v w)
  (make-vect (+ (vector-xcor v) (vector-xcor w)) (+ (vector-ycor v) (vector-ycor w))))

(define (vector-sub v w)
  (vector-add v (vector-scale -1 w)))

(define (vector-scale s v)
  (make-vect (* s (vector-xcor v)) (* s (vector-ycor v))))

(define (make-segment start end) (cons start end))
(define (segment-start segment) (car segment))
(define (segment-end segment) (if (vect? (cdr segment)) (cdr segment) (cadr segment)))
(define (segment? x) (and (pair? x) (vect? (car x))))

(define (vects->segments vects)
  (if (null? vects) '() (map make-segment vects (cdr vects))))

(define (make-frame origin edge1 edge2) (list origin edge1 edge2))
(define (frame-origin frame) (car frame))
(define (frame-edge1 frame) (cadr frame))
(define (frame-edge2 frame) (segment-end (cdr frame)))
(define (frame? x) (and (segment? x) (segment? (cdr x))))

(define xcor-vect vector-xcor)
(define ycor-vect vector-ycor)
(define add-vect vector-add)
(define sub-vect vector-sub)
(define scale-vect vector-scale)
(define start-segment segment-start)
(define end-segment segment-end)
(define origin-frame frame-origin)
(define edge1-frame frame-edge1)
(define edge2-frame frame-edge2)

(define (frame-coord-map frame)
  (lambda (v)
    (vector-add (frame-origin frame)
                (vector-add (vector-scale (vector-xcor v) (frame-edge1 frame))
                            (vector-scale (vector-ycor v) (frame-edge2 frame))))))

(define (make-relative-frame origin corner1 corner2)
  (lambda (frame)
    (let* ((place (frame-coord-map frame)) (new-origin (place origin)))
      (make-frame new-origin
                  (vector-sub (place corner1) new-origin)
                  (vector-sub (place corner2) new-origin)))))

;;; Drawing

;; What `paint` has drawn so far, newest first. A shape is a shade from 0 (black) to 255, followed by
;; the corners of an area; or #f followed by the points of a line.
(define %shapes #f)

(define (paint painter . options)
  (set! %shapes '())
  (%leave-paint options (painter (make-frame (make-vect 0 0) (make-vect 1 0) (make-vect 0 1)))))

(define (%leave-paint options result)
  (let ((shapes (or %shapes '())))
    (set! %shapes #f)
    (%show-picture (reverse shapes) options)))

(define paint-hires paint)
(define paint-hi-res paint)

;; Public, so that a step can put back what has been drawn.
(define (draw-shapes shapes)
  (if (not %shapes)
      (error "there is nothing to draw on: give the painter to paint, as in (paint wave)"))
  (set! %shapes (append shapes %shapes)))

(define (draw-line start end)
  (draw-shapes (list (%shape #f (list start end)))))

(define (%shape shade vects)
  (cons shade (map (lambda (v) (make-vect (vector-xcor v) (vector-ycor v))) vects)))

;; Draws shapes whose points lie in the unit square, the first lowest.
(define (%draw-in frame shapes)
  (let ((place (frame-coord-map frame)))
    (draw-shapes (reverse (map (lambda (shape) (%shape (car shape) (map place (cdr shape)))) shapes)))))

;;; Making painters

(define (segments->painter segments)
  (lambda (frame)
    (for-each (lambda (segment)
                (draw-line ((frame-coord-map frame) (segment-start segment))
                           ((frame-coord-map frame) (segment-end segment))))
              segments)))

(define (vects->painter vects)
  (segments->painter (vects->segments vects)))

(define (number->painter shade)
  (lambda (frame)
    (draw-shapes (list (cons shade (map (frame-coord-map frame) '((0 . 0) (1 . 0) (1 . 1) (0 . 1))))))))

;; The procedure takes x and y, and gives a shade. It is asked at the middle of each of 16 by 16 tiles.
(define (procedure->painter shade-at . size)
  (lambda (frame)
    (do ((tile 0 (+ tile 1)))
        ((= tile 256))
      (let ((x (/ (remainder tile 16) 16.)) (y (/ (quotient tile 16) 16.)))
        ((transform-painter (number->painter (shade-at (+ x 1/32) (+ y 1/32)))
                            (make-vect x y)
                            (make-vect (+ x 1/16) y)
                            (make-vect x (+ y 1/16)))
         frame)))))

;;; Combining them

(define transform-painter
  (case-lambda
    ((painter origin corner1 corner2)
     (lambda (frame) (painter ((make-relative-frame origin corner1 corner2) frame))))
    ((origin corner1 corner2)
     (lambda (painter) (transform-painter painter origin corner1 corner2)))))

(define (flip-horiz painter) (transform-painter painter '(1 . 0) '(0 . 0) '(1 . 1)))
(define (flip-vert painter) (transform-painter painter '(0 . 1) '(1 . 1) '(0 . 0)))
(define (rotate90 painter) (transform-painter painter '(1 . 0) '(1 . 1) '(0 . 0)))
(define (rotate180 painter) (transform-painter painter '(1 . 1) '(0 . 1) '(1 . 0)))
(define (rotate270 painter) (transform-painter painter '(0 . 1) '(0 . 0) '(1 . 1)))

(define (superpose . painters)
  (lambda (frame) (for-each (lambda (painter) (painter frame)) painters)))

(define (beside left right)
  (let ((paint-left (transform-painter left '(0 . 0) '(1/2 . 0) '(0 . 1)))
        (paint-right (transform-painter right '(1/2 . 0) '(1 . 0) '(1/2 . 1))))
    (lambda (frame) (paint-left frame) (paint-right frame))))

(define (below bottom top)
  (let ((paint-bottom (transform-painter bottom '(0 . 0) '(1 . 0) '(0 . 1/2)))
        (paint-top (transform-painter top '(0 . 1/2) '(1 . 1/2) '(0 . 1))))
    (lambda (frame) (paint-bottom frame) (paint-top frame))))

(define (beside3 left middle right)
  (superpose (transform-painter left '(0 . 0) '(1/3 . 0) '(0 . 1))
             (transform-painter middle '(1/3 . 0) '(2/3 . 0) '(1/3 . 1))
             (transform-painter right '(2/3 . 0) '(1 . 0) '(2/3 . 1))))

(define (above3 top middle bottom)
  (superpose (transform-painter top '(0 . 2/3) '(1 . 2/3) '(0 . 1))
             (transform-painter middle '(0 . 1/3) '(1 . 1/3) '(0 . 2/3))
             (transform-painter bottom '(0 . 0) '(1 . 0) '(0 . 1/3))))

;;; Painters to start from. The drawings are Substep's own, and none is symmetrical.

(define (black frame) ((number->painter 0) frame))
(define (white frame) ((number->painter 255) frame))
(define (gray frame) ((number->painter 150) frame))

(define (diagonal-shading frame)
  ((procedure->painter (lambda (x y) (* 100 (+ x y)))) frame))

(define (mark-of-zorro frame)
  (%draw-in frame '((#f (.15 . .85) (.85 . .85) (.15 . .15) (.9 . .15)))))

;; Someone waving with one arm.
(define (wave frame)
  (%draw-in frame
            '((#f (0 . .88) (.17 . .68) (.33 . .7) (.43 . .68) (.37 . .84) (.43 . 1))
              (#f (.59 . 1) (.65 . .84) (.59 . .68) (.73 . .67) (1 . .4))
              (#f (1 . .22) (.65 . .5) (.63 . .38) (.77 . 0))
              (#f (.61 . 0) (.5 . .28) (.39 . 0))
              (#f (.23 . 0) (.37 . .4) (.34 . .56) (.14 . .5) (0 . .7)))))

;; A face with wild hair and a moustache, in place of the photograph.
(define (einstein frame)
  (%draw-in frame
            '((105 (0 . 0) (1 . 0) (1 . 1) (0 . 1))
              (45 (.05 . 0) (.2 . .16) (.42 . .24) (.7 . .24) (.95 . .12) (1 . 0))
              (245 (.26 . .4) (.08 . .46) (.19 . .55) (.04 . .68) (.2 . .73) (.14 . .9) (.33 . .86)
                   (.41 . .98) (.53 . .89) (.7 . .97) (.73 . .85) (.93 . .82) (.84 . .68) (.95 . .55)
                   (.8 . .46))
              (195 (.5 . .15) (.36 . .24) (.28 . .45) (.3 . .7) (.42 . .8) (.64 . .8) (.77 . .68)
                   (.76 . .42) (.64 . .2))
              (30 (.35 . .58) (.39 . .61) (.44 . .58) (.39 . .555))
              (30 (.55 . .58) (.6 . .61) (.65 . .575) (.6 . .555))
              (240 (.36 . .31) (.42 . .39) (.49 . .4) (.58 . .39) (.65 . .3) (.5 . .33))
              (#f (.5 . .58) (.44 . .43) (.53 . .42))
              (#f (.33 . .64) (.39 . .67) (.46 . .65))
              (#f (.54 . .65) (.61 . .68) (.69 . .63)))))

;; A face in profile, with a high collar, in place of the portrait.
(define (rogers frame)
  (%draw-in frame
            '((215 (0 . 0) (1 . 0) (1 . 1) (0 . 1))
              (35 (.1 . 0) (.22 . .2) (.42 . .3) (.68 . .34) (.88 . .18) (.96 . 0))
              (250 (.38 . .2) (.4 . .36) (.68 . .42) (.7 . .3))
              (165 (.33 . .33) (.28 . .4) (.3 . .46) (.27 . .5) (.29 . .53) (.2 . .56) (.29 . .69)
                   (.3 . .82) (.5 . .88) (.7 . .7) (.66 . .42) (.46 . .33))
              (80 (.28 . .82) (.4 . .94) (.62 . .94) (.79 . .8) (.8 . .56) (.68 . .4) (.6 . .48)
                  (.56 . .66) (.48 . .8))
              (20 (.33 . .67) (.37 . .695) (.41 . .67) (.37 . .65))
              (#f (.29 . .47) (.38 . .46)))))

;; Fish that shrink towards the edges, in place of Escher's print.
(define (escher)
  (let* ((fish (vects->painter
                '((.02 . .5) (.25 . .8) (.55 . .75) (.75 . .55) (.98 . .85) (.9 . .5) (.98 . .2)
                  (.75 . .45) (.5 . .25) (.2 . .28) (.02 . .5) (.2 . .5))))
         (quarter (let split ((n 3))
                    (if (= n 0)
                        fish
                        (beside (below fish (beside fish (flip-horiz fish)))
                                (below (below fish (flip-vert fish)) (split (- n 1))))))))
    (below (beside (rotate180 quarter) (rotate270 quarter)) (beside (rotate90 quarter) quarter))))
