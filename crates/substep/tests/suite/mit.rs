//! MIT Scheme judges steps: run there, a step must finish as its program does.
//! These tests need `mit-scheme`, so they run only with `--ignored`.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value as Json;
use substep_runtime::{Dialect, printer};
use substep_testing::seeds;

use crate::support::{in_repository, outcome_of, scheme_files, substep};
use crate::sweep::{Case, Tally};

/// An example with more steps than this has only `SAMPLE` of them judged, at even intervals.
const MOST_STEPS: u64 = 300;
const SAMPLE: u64 = 100;

/// How many generated programs, each with all its steps, go to one process.
const PROGRAMS_AT_ONCE: usize = 40;

/// A program in pieces of whole forms. A new piece begins with each line that is not indented.
fn top_level_forms(program: &str) -> Vec<&str> {
    let starts = program.match_indices('\n').map(|(at, _)| at + 1);
    let starts =
        starts.filter(|&at| program[at..].starts_with(|first: char| !first.is_whitespace()));
    let cuts: Vec<usize> = [0].into_iter().chain(starts).chain([program.len()]).collect();
    cuts.windows(2).map(|cut| &program[cut[0]..cut[1]]).collect()
}

/// Programs as `judge.scm` reads them.
fn group_text(programs: &[&str]) -> String {
    let (mut texts, mut entries) = (Vec::new(), String::new());
    let mut numbers = HashMap::new();
    for program in programs {
        // Such as `(define-syntax name`, or a use of a macro that makes one.
        let definers = program.split("(define-").skip(1);
        let macros: Vec<&str> = definers.filter_map(|it| it.split_whitespace().nth(1)).collect();
        let mutates = program.replace("(set! ", "").replace("#!", "").contains('!');
        entries.push('(');
        for form in top_level_forms(program) {
            // An expansion holds its literals, which a program may change.
            let has_literals =
                form.contains(['\'', '`', '"']) || form.contains("quote") || form.contains("#(");
            let must_be_read = has_literals && mutates || form.contains("#0=");
            let number = *numbers.entry((form, must_be_read)).or_insert_with(|| {
                texts.push(if must_be_read {
                    printer::string_text(form)
                } else {
                    format!("({form}\n)")
                });
                texts.len() - 1
            });
            let has_macros = macros.iter().any(|&name| form.contains(name));
            entries += &if has_macros || must_be_read {
                format!("{number} ")
            } else {
                format!("({number})")
            };
        }
        entries.push(')');
    }
    format!("#({})\n({entries})\n", texts.join("\n"))
}

/// What each program of each group prints on MIT Scheme, followed by its error if it has one.
fn outputs_of_groups(groups: &[Vec<&str>]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let batch: String = groups.iter().map(|programs| group_text(programs)).collect();
    fs::write(folder.path().join("batch.txt"), batch).unwrap();
    let mut mit = Command::new("mit-scheme");
    mit.args(["--quiet", "--no-init-file"]).current_dir(&folder);
    let outcome = outcome_of(&mut mit, include_str!("judge.scm"));
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    let outputs = fs::read_to_string(folder.path().join("outputs.txt")).unwrap();
    let outputs: Vec<String> = outputs.split_terminator('\0').map(str::to_owned).collect();
    assert_eq!(outputs.len(), groups.iter().map(Vec::len).sum::<usize>());
    outputs
}

fn outputs_on_mit(programs: &[&str]) -> Vec<String> {
    outputs_of_groups(&[programs.to_vec()])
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

/// A program that MIT Scheme runs differently, as it does any with a library, is passed over.
#[test]
#[ignore = "needs mit-scheme"]
fn generated_steps_finish_as_their_programs_do() {
    let (settings, mut tally) = (substep_testing::settings(Dialect::Mit), Tally::default());
    for seeds in seeds(400).collect::<Vec<_>>().chunks(PROGRAMS_AT_ONCE) {
        let cases = seeds.iter().filter_map(|&seed| Case::new(seed, &settings));
        let cases: Vec<Case> = cases.filter(|case| !case.source.contains("(import")).collect();
        let groups: Vec<Vec<&str>> = cases.iter().map(|case| case.programs().collect()).collect();
        let mut outputs = outputs_of_groups(&groups).into_iter();
        tally.passed_over += seeds.len() - cases.len();
        for case in &cases {
            let (original, of_steps) = (outputs.next(), outputs.by_ref().take(case.steps.len()));
            let of_steps: Vec<String> = of_steps.collect();
            if original.as_ref() == Some(&case.output) {
                tally.add(case, of_steps.into_iter());
            } else {
                println!(
                    "{}seed {} prints {original:?} there, and {:?} here",
                    case.source, case.seed, case.output
                );
                tally.passed_over += 1;
            }
        }
        println!("before seed {}: {tally}", seeds[seeds.len() - 1] + 1);
    }
    tally.conclude();
}
