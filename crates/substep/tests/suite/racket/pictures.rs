//! The picture language.

use std::fs;

use super::among;
use crate::support::{command, outcome_of, substep};

const SLASHES: &str = "#lang sicp
(#%require sicp-pict)
(define slash (segments->painter (list (make-segment (make-vect 0 0) (make-vect 1 1)))))
(paint (beside slash (flip-vert slash)) #:width 100 #:height 50)
(paint (below gray wave))";

#[test]
fn paint_replaces_its_own_files_and_no_others() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    fs::write(folder.path().join("a.rkt"), SLASHES).unwrap();
    fs::write(folder.path().join("a-2.svg"), "<svg>mine</svg>").unwrap();
    for _ in 0..2 {
        let printed = outcome_of(command(&["a.rkt"]).current_dir(folder.path()), "").success();
        assert_eq!(printed, "#<picture a-1.svg>\n#<picture a-3.svg>\n");
    }
    assert_eq!(read("a-2.svg"), "<svg>mine</svg>");
    assert!(read("a-1.svg").contains(r#"points="0.0,50.0 50.0,0.0""#));
    assert!(read("a-1.svg").contains(r#"points="50.0,0.0 100.0,50.0""#));
    assert!(
        read("a-3.svg")
            .contains(r##"points="0.0,400.0 400.0,400.0 400.0,200.0 0.0,200.0" fill="#969696""##)
    );
}

#[test]
fn the_books_own_painters_draw_with_any_vectors() {
    let program = "(define (make-vect x y) (list x y))
                   (paint (lambda (frame) (draw-line (make-vect 0 0) (make-vect 1 1/2))))
                   (display (call-with-input-file \"a-1.svg\" (lambda (port) (read-string 999 port))))";
    let printed = among(&[("a.scm", program)], &["a.scm"]).success();
    assert!(printed.contains(r#"points="0.0,400.0 400.0,200.0""#), "{printed}");
    substep(&["-e", "(draw-line '(0 . 0) '(1 . 1))"]).assert_fails(1, "(paint wave)");
}

#[test]
fn the_sandbox_saves_no_picture_and_says_so() {
    let printed = among(&[("a.rkt", SLASHES)], &["run", "--sandbox", "a.rkt"]).success();
    assert!(printed.starts_with("#<picture not saved: the sandbox"), "{printed}");
}

#[test]
fn an_exported_page_holds_its_pictures() {
    let page = among(&[("a.rkt", SLASHES)], &["step", "a.rkt", "--format", "html"]).success();
    assert!(page.contains("0.0,50.0 50.0,0.0"));
}
