//! The promise, for modules: a step is a file that needs no other, and finishes as the original does.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value as Json;

use super::{among, programs};
use crate::support::{outcome_of, substep};

/// A step's program, and what it must print.
struct Trial {
    number: u64,
    program: String,
    output: String,
}

/// About `count` steps of a file, at even intervals.
fn trials(file: &Path, count: u64) -> Vec<Trial> {
    let records = |flags: &[&str]| {
        let outcome =
            substep(&[&["step", file.to_str().unwrap(), "--format", "jsonl"], flags].concat());
        assert_eq!(outcome.status, Some(0), "{}: {}", file.display(), outcome.errors);
        outcome.records()
    };
    let steps = records(&["--count"]).last().unwrap()["steps"].as_u64().unwrap();
    let records = records(&["--with-program", "--every", &steps.div_ceil(count).to_string()]);
    let text = |record: &Json, field: &str| record[field].as_str().unwrap().to_owned();
    let steps = records.iter().enumerate().filter(|(_, record)| record["kind"] == "step");
    let faithful = steps.filter(|(_, step)| step["unfaithful"].is_null());
    let trial = |(index, step): (usize, &Json)| Trial {
        number: step["step"].as_u64().unwrap(),
        program: text(step, "program"),
        output: records[index + 1..].iter().map(|record| text(record, "output")).collect(),
    };
    faithful.map(trial).collect()
}

/// `judge` gives what a program prints, followed by its error if it has one.
fn judge_steps(count: u64, judges: impl Fn(&str) -> bool, judge: impl Fn(&str) -> String) {
    let (mut faults, mut judged) = (Vec::new(), 0);
    for file in &programs() {
        let mut trials = trials(file, count);
        trials.retain(|trial| judges(&trial.program));
        judged += trials.len() as u64;
        faults.extend(trials.into_iter().find_map(|Trial { number, program, output }| {
            let found = judge(&program);
            let place = format!("step {number} of {}", file.display());
            (found != output)
                .then(|| format!("{place}:\n{program}prints\n{found}\nand not\n{output}"))
        }));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(judged > count * programs().len() as u64 / 2, "only {judged} steps are faithful");
}

#[test]
fn steps_finish_as_their_modules_do() {
    judge_steps(
        12,
        |_| true,
        |program| {
            let outcome = among(&[("step.rkt", program)], &["step.rkt"]);
            if outcome.status == Some(0) {
                outcome.output
            } else {
                outcome.output + &outcome.errors
            }
        },
    );
}

/// `#lang sicp` is left out, since it does not come with Racket.
#[test]
#[ignore = "needs racket"]
fn racket_itself_runs_steps_to_the_same_end() {
    let folder = tempfile::tempdir().unwrap();
    judge_steps(
        4,
        |program| !program.contains("sicp"),
        |program| {
            fs::write(folder.path().join("step.rkt"), program).unwrap();
            let outcome =
                outcome_of(Command::new("racket").arg("step.rkt").current_dir(&folder), "");
            if outcome.status == Some(0) {
                outcome.output
            } else {
                outcome.output + &outcome.errors
            }
        },
    );
}

#[test]
fn match_and_for_step_as_the_cond_and_the_loop_that_they_stand_for() {
    let program = "#lang racket
        (define (size items) (match items ['() 0] [(cons _ more) (+ 1 (size more))]))
        (size '(a))
        (for/sum ([x (in-list '(2))]) (* x x))";
    insta::assert_snapshot!(among(&[("a.rkt", program)], &["step", "a.rkt"]).success());
}

#[test]
fn a_traced_procedure_steps_as_itself() {
    let program = "#lang racket
        (require racket/trace)
        (define (down n) (if (= n 0) 0 (+ 1 (down (- n 1))))) (trace down) (down 1)";
    insta::assert_snapshot!(among(&[("a.rkt", program)], &["step", "a.rkt"]).success());
}

#[test]
fn a_transformed_module_is_a_module_that_prints_the_same() {
    let body = "(define (list . parts) 'own) (define (twice f x) (f (f x)))
        (define (f n) (define (g) n) (cond ((= n 0) `(,(g) ,(list))) (else (f (- n 1)))))
        (map f '(1 2)) (twice cdr '(1 2 3)) (for-each display '(1 2))";
    for header in ["#lang racket", "#lang sicp"] {
        let original = format!("{header}\n{body}");
        let printed = among(&[("a.rkt", &original)], &["a.rkt"]).success();
        for to in ["expanded", "core", "scan-defines", "alpha", "cps", "optimized"] {
            let changed =
                among(&[("a.rkt", &original)], &["transform", "--to", to, "a.rkt"]).success();
            let again = among(&[("a.rkt", &changed)], &["a.rkt"]);
            assert_eq!(again.success(), printed, "{changed}");
        }
    }
}

#[test]
fn explanations_use_rackets_names() {
    let program = "#lang racket\n(for ([i 1]) (set-mcar! (mcons i 2) (hash-ref (hash 'a 3) 'a)))";
    let trace = among(&[("a.rkt", program)], &["step", "--explain", "a.rkt"]).success();
    for words in ["The test is true", "The built-in hash-ref is applied", "The car of (mcons 0 2)"]
    {
        assert!(trace.contains(words), "{words} is not in\n{trace}");
    }
}

#[test]
fn mutable_pairs_are_drawn_as_pairs_are() {
    let drawn = |program: &str| among(&[("a.rkt", program)], &["diagram", "a.rkt"]).success();
    assert_eq!(
        drawn("#lang racket\n(define x (mcons 1 (mcons 2 '())))"),
        drawn("#lang racket\n(define x (cons 1 (cons 2 '())))")
    );
}

#[test]
fn a_built_in_that_another_module_has_redefined_is_required_again() {
    let files = [
        ("a.rkt", "#lang sicp\n(#%require \"b.rkt\")\n(apply + '(1 2))"),
        (
            "b.rkt",
            "#lang sicp\n(#%require \"c.rkt\")\n(#%provide apply)\n(define (apply f x) (- (old f x)))",
        ),
        ("c.rkt", "#lang sicp\n(#%provide old)\n(define old apply)"),
    ];
    let step = among(&files, &["step", "a.rkt", "--format", "program", "--at", "1"]).success();
    assert_eq!(
        among(&[("step.rkt", &step)], &["run", "--timeout", "5", "step.rkt"]).success(),
        "-3\n"
    );
}

#[test]
fn a_require_is_a_step_only_if_its_file_does_something() {
    let steps = |body: &str| {
        let files = [
            ("a.rkt", "#lang racket\n(require \"b.rkt\")"),
            ("b.rkt", &format!("#lang racket\n{body}")),
        ];
        let records =
            among(&files, &["step", "a.rkt", "--format", "jsonl", "--with-program"]).records();
        let steps = records.iter().filter(|record| record["kind"] == "step");
        steps.map(|step| format!("{} {}", step["output"], step["program"])).collect::<Vec<_>>()
    };
    assert_eq!(steps("(define x (+ 1 2))"), [""; 0]);
    assert_eq!(steps("(display (+ 1 2))"), [r##""3" "#lang racket\n(void)\n""##]);
}

#[test]
fn a_step_that_changes_pairs_keeps_those_of_lang_sicp() {
    let files = [
        ("a.rkt", "#lang sicp\n(#%require racket/base \"b.rkt\")\n(printf \"~a\" (bump))"),
        ("b.rkt", "#lang sicp\n(#%provide bump)\n(define (bump) (set-car! (list 1) 2))"),
    ];
    let step = among(&files, &["step", "a.rkt", "--format", "program", "--at", "1"]).success();
    let (_, left_out) = step.split_once("(all-except racket/base").expect(&step);
    let left_out: Vec<_> = left_out.split(')').next().unwrap().split_whitespace().collect();
    assert!(left_out.contains(&"list") && !left_out.contains(&"printf"), "{step}");
}

#[test]
fn a_fresh_namespace_is_written_as_the_call_that_makes_one() {
    let program = "#lang racket\n(list (make-base-namespace) (+ 1 2))";
    let trace = among(&[("a.rkt", program)], &["step", "a.rkt"]).success();
    assert!(trace.contains("(define env (make-base-namespace))"), "{trace}");
}
