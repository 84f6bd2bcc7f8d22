//! `substep diagram`. The pictures themselves are tested in the `diagram` crate.

use crate::support::{Outcome, substep};

const PROGRAM: &str = "(define (f x) (display 'noise) (* x 2)) (define y (f 21))";

fn diagram(program: &str, flags: &[&str]) -> Outcome {
    substep(&[&["diagram", "-e", program], flags].concat())
}

#[test]
fn standard_output_holds_only_the_picture_of_the_final_state() {
    let svg = diagram(PROGRAM, &[]).success();
    assert!(svg.starts_with("<svg ") && svg.ends_with("</svg>\n"), "{svg}");
    assert!(svg.contains(">42<") && !svg.contains(">E1<"), "{svg}");
}

#[test]
fn a_frame_is_drawn_during_its_call_or_on_request() {
    assert!(diagram(PROGRAM, &["--at", "2"]).success().contains("frame current"));
    assert!(diagram(PROGRAM, &["--dead-frames"]).success().contains("frame dead"));
}

#[test]
fn a_step_that_does_not_exist_is_refused() {
    let outcome = diagram(PROGRAM, &["--at", "99"]);
    outcome.assert_fails(2, "there is no step 99");
    assert_eq!(outcome.output, "");
    diagram("(car 1)", &["--at", "99"]).assert_fails(1, "there is no step 99");
}

#[test]
fn a_program_that_fails_is_drawn_as_it_was_then() {
    let outcome = diagram("(define (f x) (car x)) (f 7)", &[]);
    outcome.assert_fails(1, "car");
    assert!(outcome.output.contains(">E1<"), "{outcome:?}");
}

#[test]
fn an_endless_program_has_steps_to_draw_and_obeys_limits() {
    let endless = "(define (p n) (p (+ n 1))) (p 0)";
    assert!(diagram(endless, &["--at", "2000"]).success().contains(">999<"));
    diagram(endless, &["--timeout", "0.2"]).assert_fails(3, "time limit");
}

#[test]
fn names_choose_what_is_drawn() {
    let program = "(define items '(1 (2))) (define other 7)";
    let svg = diagram(program, &["--show", "items", "--tree"]).success();
    assert!(svg.contains(">(1 (2))<") && !svg.contains("global") && !svg.contains("other"));
    diagram(program, &["--show", "itmes"]).assert_fails(2, "did you mean items?");
}

#[test]
fn finished_frames_of_helpers_can_be_left_out() {
    let program = "(define (g x) (- x)) (define (f x) (+ 1 (g x))) (f 1)";
    let svg = diagram(program, &["--dead-frames", "--over", "g"]).success();
    assert!(svg.contains(">(f 1)<") && !svg.contains(">(g 1)<"), "{svg}");
}

#[test]
fn a_png_has_its_text_drawn() {
    let png = |program| {
        let words = ["diagram", "--format", "png", "-e", program];
        crate::support::command(&words).output().unwrap().stdout
    };
    let (one, two) = (png("(define λ 1)"), png("(define λ 2)"));
    assert!(one.starts_with(b"\x89PNG") && one[..24] == two[..24] && one != two);
}
