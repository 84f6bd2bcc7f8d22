//! The options of `substep step` that help a reader: `--explain`, `--from`, `-e` beside a file, the
//! warnings about names, and stopping a program that cannot end.

use std::collections::HashSet;

use substep_stepper::Rule;

use crate::generate;
use crate::support::{Outcome, substep, substep_among, substep_with_input};

fn step(source: &str, flags: &[&str]) -> Outcome {
    substep(&[&["step", "-e", source], flags].concat())
}

/// One field of each step, as text.
fn fields(outcome: Outcome, field: &str) -> Vec<String> {
    let steps = outcome.records().into_iter().filter(|record| record["kind"] == "step");
    let text = |it: &serde_json::Value| it.as_str().map_or_else(|| it.to_string(), str::to_owned);
    steps.map(|step| text(&step[field])).collect()
}

fn sentences(source: &str, flags: &[&str]) -> Vec<String> {
    fields(step(source, &[&["--explain", "--format", "jsonl"], flags].concat()), "explanation")
}

const EVERY_RULE: &[(&str, &str)] = &[
    ("(+ 1 2)", "Evaluation of (+ 1 2) begins."),
    ("(+ 1 2)", "The built-in + is applied to 1 and 2, and gives 3."),
    (
        "(define (f x y) x) (f 'a '(1))",
        "The call of f becomes its body, with x replaced by 'a and y by '(1).",
    ),
    (
        "((lambda (x . y) (set! x 1)) 1 2)",
        "The call of the lambda becomes its body, with x bound to 1 and y replaced by a list of 2.",
    ),
    (
        "(define (f x) x) (map f '(4))",
        "The built-in map is applied to f and '(4), and is about to call f on 4.",
    ),
    (
        "(guard (e (1 2)) (car 5))",
        "The built-in car is applied to 5, and fails, so the error goes to a handler.",
    ),
    (
        "(define leaf car) (leaf '(1))",
        "The built-in car, here called leaf, is applied to '(1), and gives 1.",
    ),
    ("(define n 4) (+ n 1)", "The variable n is replaced by its current value, 4."),
    (
        "(define (f n) (if (= n 0) 1 2)) (f 3)",
        "The test (= n 0) is false, so the if becomes its second branch.",
    ),
    (
        "(if (+ 0) 1)",
        "The test (+ 0) gives 0, which counts as true, so the if becomes its first branch.",
    ),
    ("(cond ((odd? 2) 1) (else 2))", "The test (odd? 2) is false, so the else clause is chosen."),
    ("(cond ((odd? 1) => not))", "The test (odd? 1) is true, so that value goes to not."),
    ("(case 2 ((1) 1) ((2 3) 2))", "The key 2 is among (2 3), so that clause is chosen."),
    ("(and (odd? 1) 2)", "The operand (odd? 1) is true, so the and form goes on to the next."),
    (
        "(or (odd? 1) 2)",
        "The operand (odd? 1) is true, so that is the value of the or form, and the rest is skipped.",
    ),
    ("(let ((a 1) (b 2)) a)", "The let becomes its body, with a replaced by 1 and b by 2."),
    ("(let* ((a 1) (b 2)) a)", "The let* goes on to its next variable, with a replaced by 1."),
    ("(letrec ((a 1)) a)", "The letrec's variable a gets its value, 1."),
    ("(let () (define (a) 1) (define (b) 2) 3)", "The procedures a and b are defined."),
    ("(define n 4) (set! n 5)", "The variable n changes from 4 to 5."),
    ("(begin 1 2)", "Nothing uses the value 1, so it is dropped and the sequence goes on."),
    ("(when 1 2)", "The when form is rewritten as (if 1 2)."),
    ("`(a ,(+ 1 2))", "The template is filled in with 3, and gives '(a 3)."),
    (
        "(force (delay (+ 1 2)))",
        "The delayed code has given 3, which its promise keeps from now on.",
    ),
    (
        "(+ 1 (call/cc list))",
        "What waits here, (+ 1 □), is packed up as a procedure and passed to list.",
    ),
    (
        "(call/cc (lambda (k) (k 2)))",
        "The continuation is called with 2, so what it holds replaces all that was waiting.",
    ),
    ("(guard (e (1 2)) (raise 'a))", "The object 'a is raised, and goes to the innermost handler."),
    ("((lambda (a) (the-environment)) 1)", "The environment that binds a becomes a value."),
    (
        "(environment-lookup #f 'car)",
        "The variable car is looked up in its environment, and gives car.",
    ),
];

#[test]
fn every_rule_is_explained_in_the_steps_own_words() {
    let mut rules = HashSet::new();
    for (source, wanted) in EVERY_RULE {
        let all = sentences(source, &[]);
        let found = all.iter().position(|sentence| sentence == wanted);
        let found = found.unwrap_or_else(|| panic!("{source}: no {wanted:?} in {all:#?}"));
        rules.insert(fields(step(source, &["--format", "jsonl"]), "rule").swap_remove(found));
    }
    assert_eq!(rules, Rule::ALL.iter().map(Rule::to_string).collect());
}

#[test]
fn an_explanation_follows_the_variant_and_the_order() {
    let lazy = &sentences("(define (f y) 0) (f (car 5))", &["--pass", "normal"])[1];
    assert!(lazy.ends_with("with y replaced by (car 5), not yet evaluated."), "{lazy}");
    let backward = &sentences("(let ((a 1) (b 2)) a)", &["--dialect", "mit"])[1];
    assert!(backward.ends_with("a replaced by 1 and b by 2."), "{backward}");
    let accounts =
        "(define (purse n) (lambda () (set! n (- n 1)))) (define a (purse 9)) (define b (purse 5))";
    let all = sentences(&format!("{accounts} (begin (b) (a))"), &[]);
    assert!(all.iter().any(|it| it == "The variable n-1 changes from 5 to 4."), "{all:#?}");
}

#[test]
fn explaining_changes_no_step_and_does_not_depend_on_the_filter() {
    for source in (0..12).map(generate::wide_program) {
        let (flags, jsonl) = (["--limit", "0"], ["--limit", "0", "--format", "jsonl"]);
        let explained = step(&source, &[&jsonl[..], &["--explain"]].concat());
        assert_eq!(fields(explained, "expression"), fields(step(&source, &jsonl), "expression"));
        let all = sentences(&source, &flags);
        assert!(all.iter().all(|sentence| sentence.ends_with(['.', '…'])), "{all:#?}");
        let fifths: Vec<_> = all.into_iter().skip(4).step_by(5).collect();
        assert_eq!(sentences(&source, &["--limit", "0", "--every", "5"]), fifths, "{source}");
    }
}

const SPIN: &str = "(define (p) (p)) (define (test x y) (if (= x 0) 0 y))";

#[test]
fn a_program_that_comes_round_again_is_stopped() {
    for (call, is_in_operand) in [
        ("(test 0 (p))", true),
        ("(test 0 (+ 1 (p)))", true),
        ("(+ 1 (p))", false),
        ("((lambda (x) (x x)) (lambda (x) (x x)))", false),
        ("(let go ((n 0) (s (list 1.5 \"a\"))) (go (modulo (+ n 1) 7) (reverse s)))", false),
        ("(define on #f) (do () (#f) (set! on (not on)))", false),
        ("(let ((k (call/cc values))) (k k))", false),
    ] {
        for flags in
            [&[][..], &["--dialect", "mit"], &["--limit", "0"], &["--count"], &["--every", "3"]]
        {
            let outcome = step(&format!("{SPIN} {call}"), flags);
            outcome.assert_fails(3, "will never end");
            assert_eq!(outcome.errors.contains("--pass normal"), is_in_operand, "{outcome:?}");
            assert!(outcome.output.lines().count() < 400, "{call} {flags:?}");
        }
    }
    assert_eq!(
        substep(&["--pass", "normal", "-e", &format!("{SPIN} (test 0 (p))")]).success(),
        "0\n"
    );
    assert_eq!(substep(&["--pass", "applicative", "-e", "(+ 1 2)"]).success(), "3\n");
}

#[test]
fn a_loop_that_starts_late_in_a_long_trace_is_found_soon() {
    let source = "(define (go n) (go (if (< n 1500) (+ n 1) 1490))) (go 0)";
    let outcome = step(source, &["--limit", "0"]);
    outcome.assert_fails(3, "will never end");
    assert!(outcome.output.contains("; 6000 ") && !outcome.output.contains("; 10000 "));
}

#[test]
fn whoever_asks_for_steps_of_an_endless_loop_gets_them() {
    let source = format!("{SPIN} (p)");
    let outcome = step(&source, &["--limit", "30"]);
    outcome.assert_fails(3, "will never end");
    assert!(outcome.output.contains("; 30 comb"));
    assert!(step(&source, &["--at", "5000"]).success().contains("; 5000 comb"));
    step(&source, &["--format", "jsonl"]).assert_fails(3, "--at 1001..");
}

/// Each of these shows the same text again and again.
#[test]
fn a_program_that_can_end_is_never_called_endless() {
    let wait = |test: &str| format!("(define (wait) (if {test} 'done (wait))) (wait)");
    let input = "a\n".repeat(50);
    for source in [
        wait("(eof-object? (read-line))"),
        wait("(eof-object? (read))"),
        wait("(= (random 60) 0)"),
        wait("(memv 0 (map random '(60)))"),
        format!("(define end (+ (real-time) 5)) {}", wait("(> (real-time) end)")),
        format!("(define n 0) {}", wait("(begin (set! n (+ n 1)) (> n 40))")),
        format!("(define v (make-list 40 0)) {}", wait("(begin (set-cdr! v (cddr v)) (null? (cdr v)))")),
        format!("(define s (open-input-string (make-string 40 #\\a))) {}", wait("(eof-object? (read-char s))")),
        "(let walk ((rest (make-list 300 0))) (if (null? rest) 'done (walk (cdr rest))))".to_owned(),
        "(define g (list 1))
         (define (f a b c d) (if (eq? a g) 'done (f b c d g))) (f (list 1) (list 1) (list 1) (list 1))".to_owned(),
    ] {
        let arguments = ["step", "--limit", "0", "--seed", "3", "-e", &source];
        assert!(substep_with_input(&arguments, &input).success().ends_with(";Value: done\n"));
    }
}

#[test]
fn a_name_that_the_program_lacks_draws_a_warning() {
    let source =
        "(define (square x) (* x x)) (define (sum xs) (define (inner) 0) (inner)) (square 2)";
    for (flags, words) in [
        (["--over", "squar"], "did you mean square?"),
        (["--only", "sum,iner"], "did you mean inner?"),
        (["--only", "sq"], "did you mean square?"),
        (["--over", "map"], "map is built in"),
        (["--match", "(sqare _)"], "did you mean square?"),
    ] {
        step(source, &flags).assert_fails(0, words);
    }
    for flags in [["--over", "inner,sum"], ["--match", "(square 3)"], ["--match", "(* _ _)"]] {
        step(source, &flags).success();
    }
    step("(+ 1 2) (define (late) 1)", &["--over", "late", "--at", "1"]).success();
}

const FILE: &str = "(define (square x)
  (* x x))
(define (unused) (car 1))
(display (square 2))
;; The second part
(define table (list (square 3)))
(display
  (+ (square 4)
     (square 5)))
";

fn step_file(text: &str, flags: &[&str]) -> Outcome {
    substep_among(&[("a.scm", text.as_bytes())], &[&["step", "a.scm"], flags].concat(), "")
}

#[test]
fn from_starts_at_the_first_redex_on_a_line() {
    for (line, number, expression) in [
        ("1", "2", "(display (* 2 2))"),
        ("2", "2", "(display (* 2 2))"),
        ("4", "1", "(display (square 2))"),
        ("5", "5", "(define table (list (square 3)))"),
        ("7", "10", "(display (+ (square 4) (square 5)))"),
        ("9", "12", "(display (+ 16 (square 5)))"),
    ] {
        let outcome = step_file(FILE, &["--from", line, "--format", "jsonl", "--explain"]);
        let range = format!("{number}..");
        let same = step_file(FILE, &["--at", &range, "--format", "jsonl", "--explain"]);
        assert_eq!(outcome.output, same.output, "line {line}");
        assert_eq!(fields(outcome, "expression")[0], expression);
    }
    let outside = step_file(FILE, &["--from", "9", "--over", "square", "--format", "jsonl"]);
    assert_eq!(fields(outside, "step"), ["12", "14", "15", "16"]);
    step_file(FILE, &["--from", "3"]).assert_fails(0, "no step has its redex on line 3");
    step_file(FILE, &["--from", "10"]).assert_fails(2, "no code on or after line 10");
}

#[test]
fn an_expression_is_stepped_with_the_definitions_of_a_file() {
    let outcome = step_file(FILE, &["-e", "(square (car table))", "--format", "jsonl"]);
    let records = outcome.records();
    assert!(records.iter().all(|record| record["output"] == ""));
    assert_eq!([&records[0]["step"], &records[0]["form"]], [1, 0]);
    assert_eq!(fields(outcome, "expression").last().unwrap(), "81");
    let inside = step_file(FILE, &["-e", "(square 7)", "--from", "2", "--format", "jsonl"]);
    assert_eq!(fields(inside, "expression"), ["(* 7 7)", "49"]);
}

#[test]
fn a_form_of_the_file_that_goes_wrong_costs_only_itself() {
    let text = format!("(car 5) {SPIN} (test 0 (p)) (exit 9) (define (last) 'here)");
    let outcome = step_file(&text, &["-e", "(last)"]);
    outcome.assert_fails(0, "this form is skipped: car needs a pair");
    outcome.assert_fails(0, "this form is skipped: it would never end");
    assert!(outcome.output.ends_with(";Value: here\n"));
    step_file("(define x", &["-e", "1"]).assert_fails(1, "a.scm:1");
}
