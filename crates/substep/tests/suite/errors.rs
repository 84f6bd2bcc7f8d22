//! How errors look. Each snapshot has the program above its report; review changes to them with
//! `cargo insta review`, or accept them with `INSTA_UPDATE=always cargo test`.

use insta::assert_snapshot;

use crate::support::{ENGINES, Outcome, substep_among};

fn run(source: &str, engine: &str) -> Outcome {
    substep_among(&[("a.scm", source.as_bytes())], &["run", "a.scm", "--engine", engine], "")
}

/// The message and the place are the same on every engine.
fn report(source: &str) -> String {
    let outcome = run(source, "machine");
    assert_eq!(outcome.status, Some(1), "{outcome:?}");
    for engine in ENGINES.iter().skip(1) {
        let other = run(source, engine).errors;
        assert!(other.lines().take(2).eq(outcome.errors.lines().take(2)), "{engine}: {other}");
    }
    outcome.errors
}

fn with_source(source: &str) -> String {
    format!("{source}\n\n{}", report(source))
}

#[test]
fn a_failing_call_with_a_folded_backtrace() {
    assert_snapshot!(with_source(
        "(define (sum items)\n  (+ (car items) (sum (cdr items))))\n(display (sum '(1 2 3)))"
    ));
}

#[test]
fn a_misspelt_name() {
    assert_snapshot!(with_source("(define (factorial n) n)\n(factorail 3)"));
}

#[test]
fn an_unclosed_parenthesis() {
    assert_snapshot!(with_source("(define (f x)\n  (* x (+ x 1))\n\n(define (g y)\n  (f y))"));
}

#[test]
fn a_malformed_form_of_several_lines() {
    assert_snapshot!(with_source("(if 1\n    2\n    3\n    4)"));
}

#[test]
fn the_mark_stands_under_its_code_after_tabs_and_wide_characters() {
    assert_snapshot!(with_source("\t(list \"日本語\" (error \"Oh:\" 'no \"é\"))"));
}

#[test]
fn a_huge_line_is_cut_around_the_error() {
    let padding = "1 ".repeat(100_000);
    let report = report(&format!("'({padding}) oops '({padding})"));
    assert!(report.contains("a.scm:1:200005") && report.contains("1 1 ) oops '(1 1"), "{report}");
    assert!(report.len() < 1000);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let report = report("(error \"\x1b[2J\u{9b}\") ; \x07\x1b[31m");
    assert!(!report.contains(|c: char| c.is_control() && c != '\n'), "{report:?}");
}

#[test]
fn errors_at_the_very_edges_of_a_file_have_a_place() {
    for source in [")", "'", "\"", "#", "#|", "\n\n(", "(é", "#\\", "(a .\r\n", "\u{feff})"] {
        assert!(report(source).contains("a.scm:"), "{source:?}");
    }
}

#[test]
fn a_warning_does_not_stop_the_run() {
    let outcome = run("(display “curly”)", "machine");
    assert_eq!((outcome.status, outcome.output.as_str()), (Some(0), "curly"));
    assert!(outcome.errors.starts_with("warning:"), "{outcome:?}");
}
