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

#[test]
fn a_beginners_slip_gets_its_own_hint() {
    for (source, words) in [
        ("(if #t 1 else 2)", "else belongs to cond"),
        ("(if #t 1 (else 2))", "else belongs to cond"),
        ("(if #t then 1 else 2)", "without then"),
        ("(cond (and #t #t) (else 1))", "((and a b) result)"),
        ("(define (f x) (return x)) (f 1)", "Scheme has no return"),
        ("(car (cdr (cons-stream 1 '())))", "use stream-cdr"),
        ("(stream-car (list 1))", "cons-stream"),
        ("(stream-cdr (list 1 2))", "cons-stream"),
        ("(= 'a 'b)", "with eq?"),
        ("(= \"a\" \"b\")", "string=?"),
        ("(car '())", "null?"),
        ("(cadr '(1))", "null?"),
        ("(define n 1) (n + 1)", "(+ n 1)"),
        ("(define n 1) (abs n - 1)", "(- n 1)"),
        ("(define n 1) (* 2 n - 1)", "(- n 1)"),
        ("(define n 1 + 2)", "(+ 1 2)"),
        ("(define n 1) (if n = 0 1 2)", "(= n 0)"),
        ("square(3)", "write (square 3), not square(3)"),
        ("(define (f x) square(x)) (f 1)", "write (square x)"),
    ] {
        for engine in ENGINES.iter() {
            run(source, engine).assert_fails(1, words);
        }
    }
}

#[test]
fn a_legal_slip_draws_one_warning() {
    for (source, words) in [
        ("(define (sign x) (cond (< x 0) (else 1)))", "((< x 0) result)"),
        ("(define (small? x) #t) (define (f x) (cond (small? x)))", "((small? x) result)"),
        ("(define (f x) x + 1)", "(+ x 1)"),
        ("(define (f x) (cond (x x * 2)))", "(* x 2)"),
        ("1 + 2", "(+ 1 2)"),
        ("(define (f) newline())", "write (newline), not newline()"),
    ] {
        let outcome = run(source, "machine");
        outcome.assert_fails(0, words);
        assert_eq!(outcome.errors.matches("warning").count(), 1, "{outcome:?}");
    }
    let sound =
        "(define verbose? #f) (define (f < x) (cond (verbose? 1) (< x) (true 2) (null? => f)))
                 (define (g) + - *) (eval '(lambda (x) x + 1) (the-environment))";
    run(sound, "machine").success();
}

#[test]
fn a_backtrace_says_nothing_twice() {
    let source = "(define (f x)\n(display (g x))\n(newline))\n(define (g x)\n(car x))\n(f 1)";
    for engine in ENGINES.iter() {
        let report = run(source, engine).errors;
        assert_eq!(report.matches("(display (g x))").count(), 1, "{report}");
    }
}

#[test]
fn a_transformer_that_goes_wrong_is_explained() {
    for (source, status, words) in [
        ("(define-macro (m x) (+ x 1)) (m (f))", 1, "while a use of m was expanded"),
        ("(define-macro (m) (lambda () 1)) (m)", 1, "which is not code"),
        ("(define n 1) (define-macro (m) n) (set! n 2) (m)", 1, "n, which has changed"),
        ("(define (f) 1) (define-macro (m) (f)) (set! f (lambda () 2)) (m)", 1, "f, which has"),
        (
            "(define t (make-equal-hash-table)) (define-macro (m) (hash-table-ref/default t 1 0)) (hash-table-set! t 1 1) (m)",
            1,
            "t, which has",
        ),
        ("(define-macro (m x) x) (m)", 1, "m takes 1 argument"),
        ("(define-syntax m (er-macro-transformer 1)) (m)", 1, "must be a procedure"),
        ("(define-macro (m) (let spin () (spin))) (m)", 3, "does too much work"),
        ("(define-macro (m) '(m)) (m)", 3, "--max-"),
        ("(define-macro (m) (circular-list 'a)) (m)", 3, "--max-expansion"),
        ("(define (go) (eval '(begin (define-macro (m) (go)) (m)))) (go)", 3, "--max-expansion"),
    ] {
        // A transformer has an eighth of this for its heap, which must do in stress mode too.
        let arguments = ["run", "--max-expansion", "64M", "-e", source];
        substep_among(&[], &arguments, "").assert_fails(status, words);
    }
}
