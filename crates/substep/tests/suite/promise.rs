//! The promise: every step is a program that finishes as the original does. Here the judge is
//! Substep's own machine.

use std::fs;
use std::path::{Path, PathBuf};

use substep_engine::Engine;
use substep_machine::Machine;
use substep_runtime::datum::Datum;
use substep_runtime::host::Transcript;
use substep_runtime::{Dialect, Runtime, Settings, Value, printer, reader};
use substep_stepper::{Detail, Event, Filter, Names, Snapshot, Stepper, Style};
use substep_testing::seeds;

use crate::generate;

pub fn start(source: &str, settings: &Settings) -> (Runtime, Vec<Datum>, Transcript) {
    let transcript = Transcript::default();
    let mut runtime = unsafe { Runtime::new(settings.clone(), transcript.host()) };
    let id = runtime.sources.add("test".to_owned(), None, source.to_owned());
    let (forms, error) = reader::read_all(&mut runtime, id, settings.dialect == Dialect::Mit);
    assert_eq!(error, None, "in\n{source}");
    (runtime, forms, transcript)
}

/// What a program prints, and its last value.
pub fn run(source: &str, settings: &Settings) -> (String, Option<String>) {
    let (runtime, forms, transcript) = start(source, settings);
    let mut machine = Machine::new(runtime);
    let mut last = None;
    for form in &forms {
        let value = unsafe { machine.evaluate(form) }
            .unwrap_or_else(|error| panic!("{error}, in\n{source}"));
        last = (value != Value::UNSPECIFIED).then(|| printer::write(&machine.runtime, value));
    }
    (transcript.take(), last)
}

fn alone(snapshot: &Snapshot) -> String {
    let texts = snapshot.definitions.iter().map(|definition| &definition.text);
    texts.chain([&snapshot.expression]).map(|text| text.lay_out(100).text + "\n").collect()
}

/// Checks each step twice: as a file that resumes the run, and, as shown, against its own form.
/// Stress mode is slow, so it takes a sample.
pub fn check(source: &str, settings: &Settings, style: Style, names: Names) -> u64 {
    let (output, last) = run(source, settings);
    let (runtime, forms, transcript) = start(source, settings);
    let filter = Filter { every: runtime.settings.stress.then_some(23), ..Filter::default() };
    let mut stepper = Stepper::new(runtime);
    stepper.set_style(style);
    stepper.set_names(names);
    stepper.add_forms(forms);
    let mut printed = String::new();
    let mut shown: Vec<(usize, String)> = Vec::new();
    // Any value will do for one that is unspecified, and what is opaque may have another name.
    let agrees = |own: Option<String>, original: &Option<String>| {
        original
            .as_ref()
            .is_none_or(|text| own.as_deref().map(without_names) == Some(without_names(text)))
    };
    loop {
        let event = unsafe { stepper.advance(&filter) };
        printed += &transcript.take();
        match event {
            Event::Step { number, .. } => {
                let snapshot = stepper.snapshot(Detail::Full);
                assert_eq!(snapshot.unfaithful, None, "step {number} of\n{source}");
                let program = stepper.program();
                let (rest, value) = run(&program, settings);
                let context = format!("step {number} of\n{source}\nwhich is\n{program}");
                assert_eq!(printed.clone() + &rest, output, "{context}");
                assert!(agrees(value, &last), "{context}");
                shown.push((printed.len(), alone(&snapshot)));
            }
            Event::Value { value, .. } => {
                for (done, program) in shown.drain(..) {
                    let (rest, own) = run(&program, settings);
                    assert_eq!(rest, printed[done..], "in\n{source}\nthe step\n{program}");
                    assert!(agrees(own, &value), "in\n{source}\nthe step\n{program}");
                }
            }
            Event::Error { error, .. } => panic!("{error}, stepping\n{source}"),
            Event::End => break,
        }
    }
    assert_eq!(printed, output, "stepping\n{source}");
    stepper.steps()
}

fn check_folder(folder: &Path) {
    let mut files: Vec<PathBuf> =
        fs::read_dir(folder).unwrap().map(|e| e.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "scm"));
    assert!(!files.is_empty());
    for file in files {
        let source = fs::read_to_string(file).unwrap();
        assert!(
            check(&source, &substep_testing::settings(Dialect::R7rs), Style::Subst, Names::Minimal)
                > 0
        );
        assert!(
            check(&source, &substep_testing::settings(Dialect::Mit), Style::Letrec, Names::Minimal)
                > 0
        );
    }
}

#[test]
fn every_step_of_the_examples_keeps_the_promise() {
    check_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples"));
}

#[test]
fn every_step_of_the_hard_cases_keeps_the_promise() {
    check_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/steps"));
}

#[test]
fn every_step_of_generated_programs_keeps_the_promise() {
    for seed in seeds(80) {
        println!("seed {seed}");
        let dialect = if seed % 2 == 0 { Dialect::R7rs } else { Dialect::Mit };
        let style = if seed % 3 == 0 { Style::Letrec } else { Style::Subst };
        let names = if seed % 5 == 0 { Names::Frame } else { Names::Minimal };
        assert!(
            check(&generate::program(seed), &substep_testing::settings(dialect), style, names) > 0
        );
    }
}

/// Merged library steps must count as single steps do.
#[test]
fn jumping_to_a_step_shows_what_stepping_to_it_does() {
    let texts = |source: &str, every: u64, style: Style| {
        let (runtime, forms, _) = start(source, &substep_testing::settings(Dialect::R7rs));
        let mut stepper = Stepper::new(runtime);
        stepper.set_style(style);
        stepper.add_forms(forms);
        let filter = Filter { every: Some(every), ..Filter::default() };
        let mut texts = Vec::new();
        loop {
            match unsafe { stepper.advance(&filter) } {
                Event::Step { number, rule, .. } if number % 7 == 0 => {
                    texts.push((number, rule, stepper.snapshot(Detail::Full)));
                }
                Event::End => return (texts, stepper.steps(), stepper.max_depth()),
                _ => {}
            }
        }
    };
    for seed in 0..40 {
        let source = generate::program(seed);
        let style = if seed % 3 == 0 { Style::Letrec } else { Style::Subst };
        assert_eq!(texts(&source, 7, style), texts(&source, 1, style), "{source}");
    }
}

/// The middle of a deep stack, and deeply nested objects, are moved to definitions.
#[test]
fn a_deep_state_is_written_without_deep_nesting() {
    let source = "(define (down n k)
                    (define below (if (= n 0) (k 0) (down (- n 1) (lambda (v) (+ 1 (k v))))))
                    (+ below 1))
                  (display (down 1000 (lambda (v) v)))";
    let settings = Settings { stress: false, ..substep_testing::settings(Default::default()) };
    let (runtime, forms, _) = start(source, &settings);
    let mut stepper = Stepper::new(runtime);
    stepper.add_forms(forms);
    let filter = Filter { at: Some(vec![3900..=3900]), ..Filter::default() };
    while !matches!(unsafe { stepper.advance(&filter) }, Event::Step { .. }) {}
    let program = stepper.program();
    let depths = program.chars().scan(0, |depth, c| {
        *depth += i32::from(c == '(') - i32::from(c == ')');
        Some(*depth)
    });
    assert!(depths.max().unwrap() < 300);
    assert_eq!(run(&program, &settings).0, "2001");
}

/// Substep has `nil`, but the Scheme that runs the step may not.
#[test]
fn a_definition_that_restates_a_built_in_is_kept() {
    let (runtime, forms, _) =
        start("(define nil '()) (cons 1 nil)", &substep_testing::settings(Default::default()));
    let mut stepper = Stepper::new(runtime);
    stepper.add_forms(forms);
    while !matches!(unsafe { stepper.advance(&Filter::default()) }, Event::Step { .. }) {}
    assert_eq!(stepper.program(), "(define nil '())\n(cons 1 nil)\n");
}

/// A value's text with only the kind of each `#[kind name]` left.
fn without_names(text: &str) -> String {
    let mut pieces = text.split("#[");
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |kept, piece| {
        let (inside, rest) = piece.split_once(']').unwrap_or((piece, ""));
        format!("{kept}#[{}]{rest}", inside.split(' ').next().unwrap())
    })
}

#[test]
fn only_the_names_of_opaque_values_may_differ() {
    let same = |a, b| without_names(a) == without_names(b);
    assert!(same("(1 #[compound-procedure f])", "(1 #[compound-procedure f-1])"));
    assert!(!same("(1 #[compound-procedure f])", "(2 #[compound-procedure f])"));
    assert!(!same("#[compound-procedure f]", "#[promise]"));
}
