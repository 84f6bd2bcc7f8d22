//! MIT Scheme judges the steps of the examples: run there, a step must finish as its example does.
//! These tests need `mit-scheme`, so they run only with `--ignored`.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value as Json;

use crate::support::{in_repository, outcome_of, scheme_files, substep};

/// An example with more steps than this has only `SAMPLE` of them judged, at even intervals.
const MOST_STEPS: u64 = 300;
const SAMPLE: u64 = 100;

/// Runs 0.scm, 1.scm and so on, each in a new environment, and puts their output in 0.out, 1.out...
const DRIVER: &str = r#"
(define (run-quietly file)
  (call/cc
   (lambda (give-up)
     (with-exception-handler
      (lambda (problem)
        (give-up (display (if (condition? problem) (condition/report-string problem) problem))))
      (lambda () (load file (extend-top-level-environment system-global-environment)))))))

(do ((index 0 (+ index 1)))
    ((not (file-exists? (string index ".scm"))) (exit 0))
  (call-with-output-file (string index ".out")
    (lambda (port)
      (parameterize ((current-output-port port) (param:suppress-loading-message? #t))
        (run-quietly (string index ".scm"))))))
"#;

/// What each program prints on MIT Scheme, followed by its error if it has one.
fn outputs_on_mit(programs: &[&str]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let path = |index: usize, extension: &str| folder.path().join(format!("{index}.{extension}"));
    for (index, program) in programs.iter().enumerate() {
        fs::write(path(index, "scm"), program).unwrap();
    }
    let mut mit = Command::new("mit-scheme");
    let outcome = outcome_of(mit.args(["--quiet", "--no-init-file"]).current_dir(&folder), DRIVER);
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    (0..programs.len()).map(|index| fs::read_to_string(path(index, "out")).unwrap()).collect()
}

fn text<'a>(record: &'a Json, field: &str) -> &'a str {
    record[field].as_str().unwrap()
}

fn printed(records: &[Json]) -> String {
    records.iter().map(|record| text(record, "output")).collect()
}

fn sampled_records(file: &Path, style: &str) -> Vec<Json> {
    let records = |flags: &[&str]| {
        let common = ["step", file.to_str().unwrap(), "--dialect", "mit", "--format", "jsonl"];
        let outcome = substep(&[&common, flags, &["--style", style]].concat());
        assert_eq!(outcome.status, Some(0), "{}: {}", file.display(), outcome.errors);
        outcome.records()
    };
    let steps = records(&["--count"]).last().unwrap()["steps"].as_u64().unwrap();
    let interval = if steps <= MOST_STEPS { 1 } else { steps / SAMPLE };
    records(&["--with-program", "--every", &interval.to_string()])
}

/// A step's whole program, and what it must print: all that the later records do.
fn whole_program(step: &Json, later: &[Json]) -> (String, String) {
    (text(step, "program").to_owned(), printed(later))
}

/// A `letrec` step needs no other form. It must print the rest of its form's output, then its value.
fn shown_text_alone(step: &Json, later: &[Json]) -> (String, String) {
    let end = later.iter().position(|record| record["kind"] == "value").unwrap();
    let definitions = step["definitions"].as_array().unwrap().iter();
    let definitions: String = definitions.flat_map(|each| [each.as_str().unwrap(), "\n"]).collect();
    let (expression, output) = (text(step, "expression"), printed(&later[..=end]));
    match later[end]["value"].as_str().filter(|value| !value.contains("#[")) {
        Some(value) => (format!("{definitions}(write {expression})"), output + value),
        None => (definitions + expression, output),
    }
}

fn judge_examples(style: &str, trial: fn(&Json, &[Json]) -> (String, String)) {
    for file in scheme_files(&in_repository("examples")) {
        let records = sampled_records(&file, style);
        let mut trials = vec![(fs::read_to_string(&file).unwrap(), printed(&records))];
        for (index, step) in records.iter().enumerate().filter(|(_, each)| each["kind"] == "step") {
            assert_eq!(step["unfaithful"], Json::Null, "{}: step {}", file.display(), step["step"]);
            trials.push(trial(step, &records[index + 1..]));
        }
        assert!(trials.len() > 1, "{} has no steps", file.display());
        let programs: Vec<_> = trials.iter().map(|(program, _)| program.as_str()).collect();
        for ((program, expected), found) in trials.iter().zip(outputs_on_mit(&programs)) {
            assert_eq!(&found, expected, "{}, in the {style} style:\n{program}", file.display());
        }
    }
}

#[test]
#[ignore = "needs mit-scheme"]
fn subst_steps_finish_as_the_examples_do() {
    judge_examples("subst", whole_program);
}

#[test]
#[ignore = "needs mit-scheme"]
fn letrec_steps_finish_as_their_forms_do() {
    judge_examples("letrec", shown_text_alone);
}

#[test]
#[ignore = "needs mit-scheme"]
fn the_judge_keeps_programs_apart_and_reports_their_errors() {
    let outputs = outputs_on_mit(&["(define x 1) (display x)", "(display 2) (display x)"]);
    assert_eq!(outputs, ["1", "2Unbound variable: x"]);
}
