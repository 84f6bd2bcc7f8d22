//! `substep step`: its formats, its flags, and where it stops.

use insta::assert_snapshot;
use serde_json::{Value as Json, json};

use crate::support::{Outcome, command, outcome_of, substep};

const FACTORIAL: &str = "(define (fact n) (if (= n 0) 1 (* n (fact (- n 1))))) (fact 2)";
const ENDLESS: &str = "(define (p n) (p (+ n 1))) (p 0)";

fn step(source: &str, flags: &[&str]) -> Outcome {
    substep(&[&["step", "-e", source], flags].concat())
}

fn jsonl(source: &str, flags: &[&str]) -> Outcome {
    step(source, &[flags, &["--format", "jsonl"]].concat())
}

/// One field of each step record.
fn shown(source: &str, flags: &[&str], field: &str) -> Vec<Json> {
    let steps = jsonl(source, flags).records().into_iter().filter(|each| each["kind"] == "step");
    steps.map(|step| step[field].clone()).collect()
}

#[test]
fn text_shows_a_definition_when_it_is_new_or_changed() {
    let source = "(define n 0) (define (tick) (set! n (+ n 1)) n) (tick) (tick)";
    assert_snapshot!(step(source, &[]).success());
}

#[test]
fn text_shows_output_where_it_happens() {
    let source = r#"(begin (display "one\ntwo") (newline) (+ 1 2)) (display 3)"#;
    assert_snapshot!(step(source, &[]).success());
}

#[test]
fn text_fits_the_width() {
    let trace = step(FACTORIAL, &["--width", "44"]).success();
    assert!(trace.lines().all(|line| line.len() <= 44), "{trace}");
    assert!(trace.lines().count() > step(FACTORIAL, &[]).success().lines().count());
    step(FACTORIAL, &["--width", "1"]).success();
}

#[test]
fn a_whole_text_trace_is_a_program() {
    let trace = step(&format!("(display \"(\") {FACTORIAL}"), &["--width", "40"]).success();
    assert_eq!(substep(&["run", "-e", &trace]).success(), "(\n2\n");
}

#[test]
fn colour_marks_the_redex_and_the_result() {
    let mut command = command(&["step", "-e", "(* 2 (+ 3 4))"]);
    let coloured = outcome_of(command.env("CLICOLOR_FORCE", "1"), "").success();
    assert!(coloured.contains("(* 2 \x1b[1;4m(+ 3 4)\x1b[0m)"), "{coloured:?}");
    assert!(coloured.contains("\x1b[32m7\x1b[0m"), "{coloured:?}");
    assert!(!outcome_of(command.env("NO_COLOR", "1"), "").success().contains('\x1b'));
}

#[test]
fn text_says_why_a_step_is_unfaithful() {
    let source = "(define port (open-output-file \"notes\")) (display (+ 1 2) port)";
    assert!(step(source, &[]).success().contains(";Unfaithful: "));
    assert!(shown(source, &[], "unfaithful").iter().any(Json::is_string));
}

#[test]
fn only_text_elides_a_huge_state() {
    let source = "(define (sum n) (if (= n 0) 0 (+ n (sum (- n 1))))) (sum 1000)";
    let additions = |flags: &[&str]| {
        step(source, &[&["--at", "3000"], flags].concat()).success().matches("(+").count()
    };
    assert!(additions(&[]) < 700);
    assert!(additions(&["--full"]) > 700);
    assert_eq!(additions(&["--format", "jsonl"]), additions(&["--full"]));
}

#[test]
fn records_have_the_documented_fields() {
    let records = jsonl("(define (f x) x) (display \"a\") (f 'b)", &["--rules", "start"]).records();
    let step = |number, form, expression, definitions: &[&str]| {
        json!({"kind": "step", "step": number, "form": form, "rule": "start", "output": "",
               "expression": expression, "definitions": definitions})
    };
    let expected = [
        json!({"kind": "value", "form": 0, "value": null, "output": ""}),
        step(1, 1, "(display \"a\")", &[]),
        json!({"kind": "value", "form": 1, "value": null, "output": "a"}),
        step(3, 2, "(f 'b)", &["(define (f x) x)"]),
        json!({"kind": "value", "form": 2, "value": "b", "output": ""}),
        json!({"kind": "end", "steps": 4, "max_depth": 0, "output": ""}),
    ];
    assert_eq!(records, expected);
}

#[test]
fn the_end_record_comes_last_however_the_run_ends() {
    for (source, status, last_but_one) in [
        ("1\n  (car 5)", 1, "error"),
        ("1\n  (", 1, "error"),
        ("(exit 9)", 9, "step"),
        (ENDLESS, 3, "step"),
    ] {
        let outcome = jsonl(source, &[]);
        assert_eq!(outcome.status, Some(status));
        let [.., before, last] = &outcome.records()[..] else { panic!("{outcome:?}") };
        assert_eq!([&before["kind"], &last["kind"]], [last_but_one, "end"]);
        if last_but_one == "error" {
            assert_eq!([&before["form"], &before["line"], &before["column"]], [1, 2, 3]);
        }
    }
}

#[test]
fn filters_hide_steps_and_never_renumber_them() {
    let numbers = |flags: &[&str]| shown(FACTORIAL, flags, "step");
    assert_eq!(numbers(&[]).len(), 14);
    assert_eq!(numbers(&["--every", "5"]), [5, 10]);
    assert_eq!(numbers(&["--rules", "if,start"]), [1, 4, 8, 12]);
    assert_eq!(numbers(&["--at", "13..,2,5..6"]), [2, 5, 6, 13, 14]);
    assert_eq!(numbers(&["--at", "..9", "--rules", "if"]), [4, 8]);
    assert_eq!(numbers(&["--match", "(fact _)"]), [1, 5, 9]);
    assert_eq!(numbers(&["--outline"]), [1, 5, 9, 12, 13, 14]);
    assert_eq!(numbers(&["--over", "fact"]), [1, 14]);
    assert_eq!(numbers(&["--over", "FACT", "--dialect", "mit"]), [1, 14]);
    assert!(numbers(&["--count"]).is_empty());
}

#[test]
fn only_hides_the_steps_inside_other_procedures() {
    let source = "(define (f x) (+ 1 (g x))) (define (g x) (* x x)) (f 3)";
    assert_eq!(
        shown(source, &["--only", "f"], "expression"),
        ["(f 3)", "(+ 1 (g 3))", "(+ 1 9)", "10"]
    );
}

#[test]
fn at_stops_after_its_last_step_unless_told_to_finish() {
    let source = "(+ 1 2) (display 'later)";
    assert!(!step(source, &["--at", "1"]).success().contains("later"));
    assert!(step(source, &["--at", "1", "--finish"]).success().contains(";Output: later"));
    assert_eq!(step(ENDLESS, &["--at", "1..50", "--rules", "if"]).success(), "");
}

#[test]
fn a_step_beyond_the_end_is_explained() {
    step("(+ 1 2)", &["--at", "5"]).assert_fails(0, "the run ends at step 2");
    step("(+ 1 2)", &["--at", "5", "--format", "program"]).assert_fails(2, "no step 5");
}

#[test]
fn the_limit_stops_a_run_and_says_how_to_go_on() {
    step(ENDLESS, &[]).assert_fails(3, "--at 1001..");
    step(ENDLESS, &["--limit", "2", "--at", "1,5..9,20"]).assert_fails(3, "--at 6..9,20");
    assert_eq!(shown(ENDLESS, &["--limit", "3"], "step"), [1, 2, 3]);
    step(FACTORIAL, &["--limit", "14"]).success();
}

#[test]
fn count_shows_output_values_and_totals() {
    let trace = step(&format!("(display 'hi) {FACTORIAL}"), &["--count"]).success();
    assert_eq!(trace, "hi\n;Value: 2\n;Steps: 16\n;Maximum depth: 2\n");
}

#[test]
fn the_last_state_before_an_error_is_shown_once_whatever_the_filters() {
    for flags in [&[][..], &["--every", "100"]] {
        let outcome = step("(5 (+ 1 2))", flags);
        assert_eq!(outcome.status, Some(1));
        assert_eq!(outcome.output.matches("(5 3)").count(), 1, "{outcome:?}");
    }
}

#[test]
fn the_program_format_resumes_the_run() {
    let source = format!("(display 'early) {FACTORIAL} (display (fact 3))");
    let program = step(&source, &["--format", "program", "--at", "7"]).success();
    assert!(program.contains("(* 2 (fact 1))"), "{program}");
    assert_eq!(substep(&["run", "-e", &program]).success(), "6");
    let in_record = shown(&source, &["--with-program", "--at", "7"], "program");
    assert_eq!(in_record[0].as_str().unwrap().trim_end(), program.trim_end());
}

#[test]
fn wrong_flags_are_refused_before_anything_runs() {
    for (flags, words) in [
        (&["--every", "0"][..], "--every"),
        (&["--rules", "if,when"], "the rules are start"),
        (&["--at", "0"], "count from 1"),
        (&["--at", "9..2"], "ends before"),
        (&["--at", "x"], "100..120"),
        (&["--match", "(f"], "cannot read the pattern"),
        (&["--match", "a b"], "one expression"),
        (&["--format", "program"], "--at 7"),
        (&["--format", "program", "--at", "1..2"], "exactly one step"),
        (&["--with-program"], "--format jsonl"),
    ] {
        let outcome = step("(display 1)", flags);
        outcome.assert_fails(2, words);
        assert_eq!(outcome.output, "");
    }
}
