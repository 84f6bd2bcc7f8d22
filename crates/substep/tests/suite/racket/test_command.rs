//! `substep test`.

use super::among;

const TRIPLE: &str = "#lang racket
(define (f x) (* x 3))
(module+ main (display \"main\"))
(module+ test
  (require rackunit)
  (check-equal? (f 7) 14 \"doubles\")
  (test-case \"zero\"
    (check-equal? (f 0) 0)
    (check-true (f 0)))
  (check-equal? (f 'a) 0)
  (check-eqv? (f 1) 3))";

const SUMS: &str = "(import (scheme base) (srfi 64))
(test-begin \"sums\")
(test-equal \"small\" 3 (+ 1 2))
(test-approximate 1 1.01 .1)
(test-group \"errors\" (test-error (car '())) (test-error #t 1))
(test-end \"sums\")
(exit (test-runner-fail-count (test-runner-current)))";

#[test]
fn each_failure_has_its_place_its_values_and_a_way_to_step_it() {
    let outcome = among(&[("a.rkt", TRIPLE)], &["test", "a.rkt"]);
    assert_eq!(outcome.status, Some(1));
    insta::assert_snapshot!(outcome.output);
    let steps =
        among(&[("a.rkt", TRIPLE)], &["step", "a.rkt", "--tests", "--from", "6", "--limit", "9"]);
    assert!(steps.output.contains("(* 7 3)"), "{}", steps.output);
}

#[test]
fn a_folder_is_run_file_by_file_within_the_limits() {
    let files = [
        ("endless.rkt", "#lang racket\n(require rackunit)\n(check-true #t)\n(let loop () (loop))"),
        ("no-tests.scm", "(display \"not run\")"),
        ("sums.scm", SUMS),
        (
            "writes.rkt",
            "#lang racket\n(require rackunit)\n(check-not-exn (λ () (open-output-file \"x\")))",
        ),
    ];
    let outcome = among(&files, &["test", "--sandbox", "--max-steps", "9999", "."]);
    let output = outcome.output.replace(std::path::MAIN_SEPARATOR, "/");
    let tallies: Vec<_> = output.lines().filter(|line| line.ends_with(" failed")).collect();
    let expected = [
        "./endless.rkt: 1 passed, 1 failed",
        "./sums.scm: 3 passed, 1 failed",
        "./writes.rkt: 0 passed, 1 failed",
        "4 passed, 3 failed",
    ];
    assert_eq!(tallies, expected, "{}", outcome.output);
    assert!(!outcome.output.contains("not run"));
}

#[test]
fn it_succeeds_if_all_pass_and_refuses_what_is_not_there() {
    let files = [("a.rkt", "#lang sicp\n(#%require rackunit)\n(check-equal? (list 1) '(1))")];
    assert_eq!(among(&files, &["test", "a.rkt"]).success(), "1 passed, 0 failed\n");
    among(&files, &["test", "b.rkt"]).assert_fails(2, "cannot read b.rkt");
}

#[test]
fn a_file_called_test_is_still_run() {
    let files = [("test", "(write (command-line))")];
    assert_eq!(among(&files, &["test", "x"]).success(), r#"("test" "x")"#);
}
