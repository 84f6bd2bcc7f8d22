//! `substep transform`: what it prints, and that this runs as the original does.

use std::fs;

use substep_runtime::{Dialect, Lang, Settings};
use substep_testing::seeds;
use substep_transform::Transformation::*;
use substep_transform::transform;

use crate::generate;
use crate::promise::start;
use crate::support::{in_repository, scheme_files, substep, substep_with_input};
use crate::sweep::output_on_machine;

const ALL: [&str; 7] =
    ["expanded", "core", "scan-defines", "alpha", "debruijn", "cps", "optimized"];

/// The forms, each on one line.
fn transformed(to: &str, flags: &[&str], text: &str) -> String {
    let arguments = [&["transform", "-", "--to", to, "--width", "9999"], flags].concat();
    let outcome = substep_with_input(&arguments, text);
    assert_eq!(outcome.status, Some(0), "{to} of {text}\n{}", outcome.errors);
    outcome.output.trim_end().to_owned()
}

/// `lang` is the language of the text.
fn assert_kept(text: &str, lang: &str, flags: &[&str]) {
    let run = |lang, text: &str| {
        let outcome = substep(&[&["run", "--lang", lang, "-e", text], flags].concat());
        (outcome.status, outcome.output)
    };
    let wanted = run(lang, text);
    for to in ALL {
        let new = transformed(to, &[&["--lang", lang], flags].concat(), text);
        assert_eq!(
            run(if to == "debruijn" { to } else { lang }, &new),
            wanted,
            "{to} of {text}\n{new}"
        );
    }
}

#[test]
fn each_transformation_prints_what_the_manual_says() {
    let cases = [
        ("expanded", "(define (f if) (when if 1 2))", "(define (f if-1) (if if-1 (begin 1 2)))"),
        (
            "core",
            "(cond ((f) => g) (else (and 1 2)))",
            "(let ((test (f))) (if test (g test) (if 1 2 #f)))",
        ),
        ("scan-defines", "(lambda () (define u 1) u)", "(lambda () (let ((u)) (set! u 1) u))"),
        ("alpha", "(lambda (x) (let ((x x)) x))", "(lambda (x.0) (let ((x.1 x.0)) x.1))"),
        (
            "debruijn",
            "(lambda (a b) (let ((c a)) (f b c)))",
            "(lambda (_ _) (let (var 1) (f (var 1) (var 0))))",
        ),
        ("optimized", "(if #f 1 (+ 1 1))", "2"),
        ("optimized", "(define (+ a b) a) (+ 1 1)", "(define (+ a b) a)\n(+ 1 1)"),
        ("optimized", "(lambda (n) (define (f m) (set! n m)) (f 1))", "(lambda (n) (set! n 1))"),
        (
            "cps",
            "(letrec ((fact (lambda (n) (if (= n 0) 1 (* n (fact (- n 1))))))) (fact 10))",
            "(letrec ((fact.0 (lambda (n.1 k.2) (if (= n.1 0) (k.2 1) (fact.0 (- n.1 1) \
             (lambda (v.3) (k.2 (* n.1 v.3)))))))) (fact.0 10 (lambda (v.4) v.4)))",
        ),
        (
            "cps",
            "(lambda (f) (+ (read) (if f (f) 2)))",
            "(lambda (f.0 k.1) (let ((v.2 (read))) (let ((k.3 (lambda (v.4) (k.1 (+ v.2 v.4))))) \
             (if f.0 (f.0 k.3) (k.3 2)))))",
        ),
    ];
    for (to, text, wanted) in cases {
        assert_eq!(transformed(to, &[], text), wanted);
    }
}

#[test]
fn what_cannot_be_handled_is_refused_by_name_and_position() {
    let cases = [
        ("cps", "(display (eval 1 system-global-environment))", "eval"),
        ("cps", "(display (with-output-to-string newline))", "with-output-to-string"),
        ("alpha", "(display (load \"other.scm\"))", "load"),
        ("cps", "(display (parallel-execute newline))", "parallel-execute"),
        (
            "debruijn",
            "(list (let () (define-record-type t #f #f) 1))",
            "a local define-record-type",
        ),
        ("core", "(list 12 (list (the-environment)))", "the-environment"),
    ];
    for (to, text, name) in cases {
        let outcome = substep(&["transform", "--to", to, "-e", text]);
        outcome.assert_fails(1, &format!("cannot handle {name}"));
        outcome.assert_fails(1, "-e:1:1");
        assert_eq!(outcome.output, "");
    }
    substep(&["run", "--lang", "debruijn", "-e", "(lambda (var 1))"]).assert_fails(1, "no (var 1)");
}

#[test]
fn examples_keep_their_results() {
    for file in scheme_files(&in_repository("examples")) {
        assert_kept(&fs::read_to_string(file).unwrap(), "scheme", &[]);
    }
}

#[test]
fn generated_programs_keep_their_results() {
    for seed in 0..15 {
        let dialect = if seed % 3 == 0 { "mit" } else { "r7rs" };
        assert_kept(&generate::program(seed), "scheme", &["--dialect", dialect]);
    }
}

#[test]
fn awkward_programs_keep_their_results() {
    let programs = [
        "(define old car) (define (car x) (list (old x))) (define (cons a b) 0)
         (list (car '(1)) `(1 ,(cons 1 2)) (map old '((2))) (stream-head (cons-stream 1 '()) 1))",
        "(define (var _) (lambda (quote let) (list _ quote let (case _ ((1) `a))))) ((var 1) 2 3)",
        "(define f (case-lambda ((a b . c) c) ((a) a))) (define (g a #!optional b) (default-object? b))
         (list (f 1) (f 1 2 3) (g 1) (g 1 2) (apply map list '((1) (2))))",
        "(guard (e ((error-object? e) 'caught))
           (dynamic-wind (lambda () (display 1)) (lambda () (car 5)) (lambda () (display 2))))",
        "(define (f) (define a (+ b 1)) (define b 1) a) (display 1) (f)",
        "(define (loop n) (if (= n 0) (delay 'end) (delay-force (loop (- n 1)))))
         (list (force (loop 9)) (force (make-promise 1)) (sort '(2 3 1) >))",
        "(let ((x (amb 1 2 3))) (if (< x 3) (amb) (list x '#0=(a . #0#) '|a b|)))",
        "(define-library (one) (export get) (import (scheme base)) (begin (define x 1) (define (get) x)))
         (import (one)) (define x 2) (define-values (a . b) (values (get) x)) (list a b)",
        "(define t (make-hash-table eqv?)) (hash-table-update! t 1 - (lambda () 2)) (hash-table-ref t 1)",
        "(dynamic-wind list (lambda () (exit 7)) (lambda () (display 'bye)))",
    ];
    programs.iter().for_each(|text| assert_kept(text, "scheme", &[]));
}

#[test]
fn literals_keep_their_sharing() {
    let programs = [
        "(define x '(#0=(1) #0# #1=\"a\" #1#)) (list (eq? (car x) (cadr x)) (eq? (caddr x) (last x)))",
        "(list (eq? '#0=(1) '#0#) (eq? (cdr '(1 . #1=(2))) '#1#) (eq? '(3) '(3)))",
        "(let ((x '(1)) (s \"a\") (n 1/3)) (list (eq? x x) (eq? s s) (eq? n n)))",
        "(let ((x '#(1))) (vector-set! x 0 2) x)",
        "(list '#0=(1 . #0#) '#1=#(#1#) \"#0=\")",
    ];
    programs.iter().for_each(|text| assert_kept(text, "scheme", &[]));
    assert_eq!(transformed("optimized", &[], "(let ((x '(1))) (f x x))"), "(f '(1) '(1))");
}

#[test]
fn a_continuation_goes_on_to_the_end_of_its_form() {
    let programs = [
        "(define k #f) (begin (define a 1) (define b (call/cc (lambda (c) (set! k c) 1))) (define c (+ a b)))
         (set! a 10) (if (= b 1) (k 5)) (list a b c)",
        "(define k #f) (define-values (a b) (values (call/cc (lambda (c) (set! k c) 1)) 2))
         (if (= a 1) (k 5)) (list a b)",
        "(define k #f) (define b 0) (call/cc (lambda (c) (set! k c)))
         (begin (define a 1) (define-record-type t #t #t) (k 0) (define b 2)) (list a b)",
        "(define k #f) (call/cc (lambda (c) (set! k c))) (define abs (k 0)) (abs -1)",
        "(define k #f) (define old #f)
         (define new (list (lambda () 1) (call/cc (lambda (c) (set! k c) 1))))
         (unless old (set! old new) (k 2)) (eq? (car old) (car new))",
    ];
    programs.iter().for_each(|text| assert_kept(text, "scheme", &[]));
}

/// Not every transformation can handle `eval`, and `cps` refuses a few more.
#[test]
fn wide_programs_keep_their_results_unless_they_are_refused() {
    let (mut kept, mut changed) = (0, Vec::new());
    for seed in seeds(60) {
        let settings =
            substep_testing::settings(if seed % 3 == 0 { Dialect::Mit } else { Dialect::R7rs });
        let source = generate::wide_program(seed);
        let wanted = output_on_machine(&source, &settings);
        for to in [Expanded, Core, ScanDefines, Alpha, DeBruijn, Cps, Optimized] {
            // The manual says that promises print differently then.
            if to == Cps && source.contains("(display counting)") {
                continue;
            }
            let (mut runtime, forms, _) = start(&source, &settings);
            let Ok(texts) = transform(&mut runtime, &forms, to) else { continue };
            let text: String = texts.iter().map(|text| text.lay_out(100).text + "\n").collect();
            let lang = if to == DeBruijn { Lang::DeBruijn } else { Lang::Scheme };
            match output_on_machine(&text, &Settings { lang, ..settings.clone() }) {
                output if output == wanted => kept += 1,
                output => {
                    changed.push(format!("{to:?} of\n{source}is\n{text}{output:?}, not {wanted:?}"))
                }
            }
        }
    }
    changed.sort_by_key(String::len);
    assert!(kept > 0 && changed.is_empty(), "{} changed, such as {}", changed.len(), changed[0]);
}

#[test]
fn a_local_record_type_keeps_its_name() {
    let text =
        "(define (f) (define-record-type point (make x) point? (x x)) (make (x (make 1)))) (f)";
    for to in ALL.into_iter().filter(|&to| to != "debruijn") {
        assert_eq!(substep(&["-e", &transformed(to, &[], text)]).success(), "#[point (x 1)]\n");
    }
}

#[test]
fn mini_is_printed_as_mini() {
    let text = "(let k 1 (lambda x (lambda y (+ x (* y k)))))";
    let mini = |to| transformed(to, &["--lang", "mini"], text);
    assert_eq!(mini("debruijn"), "(let 1 (lambda (lambda (+ (var 1) (* (var 0) (var 2))))))");
    assert_eq!(mini("expanded"), text);
    let programs = [
        "(letrec fact (lambda n (if (= n 0) 1 (* n (fact (- n 1))))) ((lambda (a b) (fact b)) 1 5))",
        "(let r (newref 1) (let box 2 (begin (setref r (+ (deref r) box)) (set! box 4) (+ box (deref r)))))",
        "(try (+ (call/cc (lambda k (try (throw k 1) catch e 0))) (raise 5)) catch e (* e 2))",
        "(define twice (lambda (f x) (f (f x)))) (define p (delay (twice cdr (list 1 2 3)))) (force p)",
    ];
    programs.iter().for_each(|text| assert_kept(text, "mini", &[]));
}
