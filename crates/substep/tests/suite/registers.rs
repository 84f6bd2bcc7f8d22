//! `substep registers`. The book's figures are tested in the machine's own crate.

use serde_json::json;

use crate::generate;
use crate::support::{Outcome, command, in_repository, outcome_of, scheme_files, substep};

const FACTORIAL: &str =
    "(define (factorial n) (if (= n 1) 1 (* (factorial (- n 1)) n))) (factorial 5)";

fn printed(outcome: &Outcome) -> String {
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    outcome.records().iter().map(|record| record["output"].as_str().unwrap()).collect()
}

#[test]
fn each_form_ends_with_its_statistics() {
    assert_eq!(
        substep(&["registers", "--count", "-e", FACTORIAL]).success(),
        "total-pushes = 3, maximum-depth = 3\ntotal-pushes = 144, maximum-depth = 28\n120\n"
    );
}

#[test]
fn text_shows_label_changed_registers_and_stack() {
    let text = substep(&["registers", "--at", "21..22", "-e", "(+ 1 2)"]).success();
    let lines: Vec<_> =
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let wanted = [
        "21 ev-application (assign unev (op operands) (reg exp))",
        "exp = (+ 1 2)",
        "env = global",
        "continue = done",
        "unev = (1 2)",
        "stack 2: env global | continue done",
        "22 ev-application (save unev)",
        "stack 3: unev (1 2) | env global | continue done",
    ];
    assert_eq!(lines, wanted);
}

#[test]
fn filters_choose_instructions_and_the_limit_stops_the_run() {
    let jsonl = |flags: &[&str]| {
        substep(&[&["registers", "--format", "jsonl", "-e", FACTORIAL], flags].concat())
    };
    let numbers = |outcome: Outcome| -> Vec<_> {
        outcome.records().iter().filter_map(|record| record["step"].as_u64()).collect()
    };
    assert_eq!(numbers(jsonl(&["--every", "100", "--at", "150..420"])), [200, 300, 400]);
    let limited = jsonl(&["--limit", "2"]);
    limited.assert_fails(3, "--at 3..");
    assert_eq!(numbers(limited), [1, 2]);
    jsonl(&["--count", "--max-steps", "50"]).assert_fails(3, "50 instructions");
    let records = jsonl(&["--at", "11", "--finish"]).records();
    assert_eq!(records[0]["changed"]["unev"], "(factorial)");
    assert_eq!((&records[2]["value"], &records[2]["total_pushes"]), (&json!("120"), &json!(144)));
}

#[test]
fn an_error_in_the_library_points_at_the_program() {
    let outcome =
        substep(&["registers", "--count", "--format", "jsonl", "-e", "(+ 1 (map car '(5)))"]);
    outcome.assert_fails(1, "car needs a pair");
    assert_eq!(outcome.records()[0]["column"], 6);
    substep(&["registers", "--pass", "name", "-e", "1"]).assert_fails(2, "standard rules");
}

#[test]
fn programs_print_the_same_as_when_run() {
    let examples = scheme_files(&in_repository("examples")).into_iter();
    let examples = examples.map(|file| std::fs::read_to_string(file).unwrap());
    for (index, text) in examples.chain((0..40).map(generate::program)).enumerate() {
        let wanted = outcome_of(&mut command(&["run", "-"]), &text).success();
        let mut registers = command(&["registers", "--count", "--format", "jsonl", "-"]);
        if index % 4 == 0 {
            registers.env("SUBSTEP_GC_STRESS", "1");
        }
        assert_eq!(printed(&outcome_of(&mut registers, &text)), wanted, "{text}");
    }
}

#[test]
fn a_long_list_of_arguments_is_not_shared_with_a_continuation() {
    let numbers = (1..=40).map(|n| n.to_string()).collect::<Vec<_>>().join(" ");
    let program = format!(
        "(define k #f) (define n 0) (display (+ {numbers} (+ {numbers}) {numbers}))
         (begin (display (list (length (list {numbers} (call/cc (lambda (c) (set! k c) 0)) 1))))
                (set! n (+ n 1))
                (if (< n 2) (k 0)))"
    );
    let outcome = substep(&["registers", "--count", "--format", "jsonl", "-e", &program]);
    assert_eq!(printed(&outcome), "2460(42)(42)");
}
