//! Every built-in procedure, called with every kind of awkward argument, returns or fails with an
//! error. None panics, aborts, or runs on without asking the host whether to stop.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;

use fastrand::Rng;
use substep_engine::Engine;
use substep_expander::Expander;
use substep_machine::Machine;
use substep_runtime::{Dialect, Error, Host, Limits, Runtime, Settings, Symbol, printer, reader};
use substep_testing::seeds;

use crate::support::TIMEOUT;

#[rustfmt::skip]
const ARGUMENTS: &[&str] = &[
    "0", "1", "2", "-1", "37", "256", "55296", "4294967296", "1152921504606846975",
    "-1152921504606846976", "(expt 10 30)", "(- (expt 2 64))", "1/3", "(/ (expt 7 400) 2)", "2.", "-0.",
    "1e308", "5e-324", "+inf.0", "+nan.0", "+i", "1e308-1e308i", "#t", "#f", "#!default", "#!eof",
    "(if #f #f)", "#\\a", "#\\x0", "#\\x10ffff", "(string)", "(string-copy \"aßİ😀 1\")", "\"1e999999999\"",
    "\"#e1e9999999999\"", "\"#0=(#1#\"", "'a", "'||", "(gensym)", "'()", "(list 1 2 3)", "(cons 1 2)",
    "(list (cons 'a 1) 2)", "(list #\\a #\\b)", "(list \"a\" \"b\")", "(list (list 1 2) (list 3))", "'#0=(1 2 . #0#)",
    "'#0=(#0# . #0#)", "(vector)", "(vector 1 #\\a)", "'#0=#(#0#)", "(bytevector)", "(bytevector 255 192 0)",
    "car", "list", "(lambda x #t)", "(lambda x (values))", "(call/cc values)", "(make-parameter 1)", "(delay 1)",
    "(letrec ((s (cons-stream 1 s))) s)", "(make-equal-hash-table)", "(make-cell 1)", "(values 1 2)",
    "(open-input-string \"é (\")", "(open-output-string)", "(open-input-bytevector (bytevector 1))",
    "(open-output-bytevector)", "(let ((p (open-input-string \"\"))) (close-port p) p)",
    "(guard (e (#t e)) (error 'a 1))", "system-global-environment",
    "(let () (define-record-type r (make x) r? (x x)) (make 1))",
];

/// Drops output, and interrupts whatever has run from one collection to the next.
fn impatient() -> Host {
    Host { interrupted: Box::new(|| true), ..Host::default() }
}

fn evaluate(machine: &mut Machine, text: &str) -> Result<String, Error> {
    let source = machine.runtime.sources.add("test", None, text);
    let (forms, error) = reader::read_all(&mut machine.runtime, source, false);
    assert_eq!(error, None, "{text}");
    let value = unsafe { machine.evaluate(&forms[0]) }?;
    Ok(printer::brief(&machine.runtime, value))
}

/// Each argument alone, and a seeded choice of longer calls that favours the plain arguments,
/// without which few calls would get past their first check.
fn calls(name: &str, rng: &mut Rng) -> Vec<String> {
    let mut calls: Vec<String> = ARGUMENTS.iter().map(|it| format!("({name} {it})")).collect();
    let plain = [
        "0",
        "1",
        "2",
        "list",
        "(list 1 2 3)",
        "(string #\\a #\\b)",
        "(vector 1 2)",
        "(bytevector 1 2)",
    ];
    for count in [0].into_iter().chain([2, 2, 2, 3, 3, 4, 5].repeat(12)) {
        let mut argument =
            || *if rng.bool() { rng.choice(&plain) } else { rng.choice(ARGUMENTS) }.unwrap();
        calls.push(format!(
            "({name} {})",
            (0..count).map(|_| argument()).collect::<Vec<_>>().join(" ")
        ));
    }
    calls
}

fn call_everything(seed: u64, progress: &Sender<String>) {
    let (expander, mut rng) = (Expander::new(), Rng::with_seed(seed));
    let mut names = expander.visible_names();
    names.retain(|name| !expander.is_keyword(Symbol::new(name)));
    assert!(names.len() > 500);
    for name in names {
        let dialect = if rng.bool() { Dialect::Mit } else { Dialect::R7rs };
        let limits = Limits { digits: 10_000, object: 1 << 20, ..Limits::USUAL };
        let settings = Settings { limits, stress: false, ..substep_testing::settings(dialect) };
        let mut machine = Machine::new(unsafe { Runtime::new(settings, impatient()) });
        for call in calls(name, &mut rng) {
            progress.send(format!("{call} in {dialect:?}")).unwrap();
            if let Err(error) = evaluate(&mut machine, &call) {
                assert!(!error.message.contains("is broken"), "{error}");
            }
        }
    }
}

#[test]
fn no_call_of_a_built_in_crashes_or_hangs() {
    let (progress, calls) = mpsc::channel();
    let worker = thread::spawn(move || seeds(1).for_each(|seed| call_everything(seed, &progress)));
    let mut latest = String::new();
    loop {
        match calls.recv_timeout(*TIMEOUT) {
            Ok(call) => latest = call,
            Err(RecvTimeoutError::Timeout) => panic!("{latest} hangs"),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    assert!(worker.join().is_ok(), "{latest} panics");
}
