//! The `#lang` dialects. The programs under `tests/racket` say what they print as those under
//! `tests/programs` do, and Racket itself prints the same.

mod modules;
mod pictures;
mod steps;
mod test_command;

use std::fs;
use std::path::PathBuf;

use crate::programs::faults_of;
use crate::support::{Outcome, in_repository, substep, substep_among, substep_with_input};

fn programs() -> Vec<PathBuf> {
    let folder = fs::read_dir(in_repository("crates/substep/tests/racket")).unwrap();
    let mut files: Vec<PathBuf> =
        folder.map(|entry| entry.unwrap().path()).filter(|it| it.is_file()).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

/// Runs a command in a folder that holds these texts.
fn among(files: &[(&str, &str)], arguments: &[&str]) -> Outcome {
    let files: Vec<_> = files.iter().map(|&(name, text)| (name, text.as_bytes())).collect();
    substep_among(&files, arguments, "")
}

fn racket(code: &str) -> Outcome {
    substep(&["run", "--dialect", "racket", "-e", code])
}

#[test]
fn programs_print_what_they_do_in_racket() {
    let faults: Vec<_> = programs().iter().flat_map(|file| faults_of(file)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn each_header_chooses_its_dialect() {
    let headers = [
        ("#lang racket", "'(1 a)\n"),
        ("; a comment first\n#lang racket/base ; and after", "'(1 a)\n"),
        ("#lang scheme", "'(1 a)\n"),
        ("#lang sicp", "(1 a)\n"),
        ("#lang planet neil/sicp", "(1 a)\n"),
        ("#lang r5rs", ""),
        ("", ""),
    ];
    for (header, printed) in headers {
        let text = format!("{header}\n(list 1 'a)");
        assert_eq!(among(&[("a.rkt", &text)], &["a.rkt"]).success(), printed, "{header}");
    }
    assert_eq!(
        among(&[("a.rkt", "(module a racket (rest '(1 2)))")], &["a.rkt"]).success(),
        "'(2)\n"
    );
    among(&[("a.rkt", "#lang typed/racket\n1")], &["a.rkt"]).assert_fails(1, "#lang typed/racket");
}

#[test]
fn the_flag_chooses_a_dialect_for_what_has_no_header() {
    assert_eq!(racket("'a (first '(2))").success(), "'a\n2\n");
    assert_eq!(
        substep(&["--dialect", "sicp", "-e", "'a (cons-stream 1 2)"]).success(),
        "a\n(1 . #<promise>)\n"
    );
    let typed = substep_with_input(
        &["--dialect", "racket"],
        "(struct p (x) #:transparent)\n(list (p 'a))\n",
    );
    assert_eq!(typed.success(), "(list (p 'a))\n");
}

#[test]
fn an_editor_can_load_a_module_and_use_its_names() {
    let files = [("a.rkt", &b"#lang racket\n(define (f x) (rest x))"[..])];
    assert_eq!(substep_among(&files, &["--load", "a.rkt"], "(f '(1 2))\n").success(), "'(2)\n");
}

#[test]
fn values_are_printed_for_any_file_on_request() {
    let files = [("a.scm", "(define x 1)\n(display x)\n(list x \"b\")\n(values 2 3)")];
    assert_eq!(among(&files, &["run", "--values", "a.scm"]).success(), "1\n(1 \"b\")\n2\n3\n");
    assert_eq!(among(&files, &["run", "a.scm"]).success(), "1");
}

#[test]
fn what_is_left_out_is_named() {
    let cases = [
        ("(define c (class object% (define x 1)))", "classes"),
        ("(define/contract (f x) (-> any/c any) x)", "contracts"),
        ("(provide (contract-out [f any/c]))", "contracts"),
        ("(define u (unit (import) (export)))", "units"),
        ("(define-syntax (m stx) #'1)", "syntax-case"),
        ("(define-syntax m (lambda (stx) #'1))", "syntax-case"),
        ("(struct p (x) #:methods gen:custom-write [])", "no #:methods option"),
        ("#hash((a . 1))", "(hash 'key value ...)"),
    ];
    cases.iter().for_each(|(code, words)| racket(code).assert_fails(1, words));
}

#[test]
fn mistakes_get_clear_errors() {
    let cases = [
        ("(inc 1)", "#lang sicp"),
        ("(mlist 1)", "(require compatibility/mlist)"),
        ("(define (f #:by by) by) (f 1 #:by 2)", "f takes fewer arguments"),
        ("(define (f #:by by) by) (f)", "f needs an argument after #:by"),
        ("(define (f [x 1] y) y)", "needs a default value too"),
        ("(struct p (x)) (match 1 [(p a b) a])", "needs 1 parts, but has 2"),
        ("(match 1 [(foo a) a])", "patterns start with"),
        ("(match 1 [2 3])", "no matching clause for 1"),
        ("(for ([x 1.5]) x)", "given: 1.5"),
        ("(for ([x]) x)", "a name and a sequence"),
        ("(hash-set! (hash) 1 2)", "hash-set! needs a mutable hash"),
        ("(mcar '(1))", "mcar needs a mutable pair"),
        ("(printf \"~a\")", "needs more arguments"),
        ("(stream-first empty-stream)", "not empty"),
        ("(regexp \"(\")", "regular expression"),
    ];
    cases.iter().for_each(|(code, words)| racket(code).assert_fails(1, words));
}

#[test]
fn a_subtype_is_seen_by_code_that_was_compiled_before_it() {
    let code = "(struct a (x)) (define (f v) (if (a? v) (a-x v) 0))
                (for/sum ([i 300000]) (+ (f i) (f (a 1))))
                (eval '(struct b a ())) (for/sum ([i (in-list (make-list 300000 (eval '(b 2))))]) (f i))";
    assert_eq!(racket(code).success(), "300000\n600000\n");
}
