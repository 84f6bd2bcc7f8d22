//! The fuzzer's bytes make the choices of the test suite's generator of programs. Every step of the
//! program must finish as the program does, and the native engine must agree with the machine.

// No target keeps a value across a run.
#![no_main]

#[allow(dead_code)]
#[path = "../../crates/substep/tests/suite/generate/mod.rs"]
mod generate;
#[allow(dead_code)]
#[path = "../../crates/substep/tests/suite/promise.rs"]
mod promise;

use libfuzzer_sys::fuzz_target;
use substep_engine::Engine;
use substep_native::{Native, Options};
use substep_runtime::{Dialect, Settings};
use substep_stepper::{Event, Filter, Names, Stepper, Style};

/// Checking takes time in proportion to the square of this.
const MOST_STEPS: u64 = 600;

fn output_of_native(source: &str, settings: &Settings, threshold: u32) -> String {
    let (runtime, forms, transcript) = promise::start(source, settings);
    let mut native = Native::new(runtime, Options { optimize: true, threshold }).ok().unwrap();
    native.look_ahead(&forms);
    for form in &forms {
        unsafe { native.evaluate(form) }
            .unwrap_or_else(|error| panic!("{error}, natively, in\n{source}"));
    }
    transcript.take()
}

/// The program that resumes the run from a step, and what was printed before that step.
fn resumption(source: &str, settings: &Settings, step: u64) -> Option<(String, String)> {
    let (runtime, forms, transcript) = promise::start(source, settings);
    let mut stepper = Stepper::new(runtime);
    stepper.add_forms(forms);
    let filter = Filter { at: Some(vec![step..=step]), ..Filter::default() };
    loop {
        match unsafe { stepper.advance(&filter) } {
            Event::Step { .. } => return Some((transcript.take(), stepper.program())),
            Event::Value { .. } => {}
            Event::End | Event::Error { .. } => return None,
        }
    }
}

fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.iter();
    let mut below = |count: usize| bytes.next().map_or(0, |&byte| usize::from(byte) % count);
    let settings = Settings::new([Dialect::R7rs, Dialect::Mit][below(2)]);
    let (style, names) =
        ([Style::Subst, Style::Letrec][below(2)], [Names::Minimal, Names::Frame][below(2)]);
    let (threshold, step) = (below(4) as u32, 1 + below(256) as u64);
    let source = generate::program_from(&mut below);
    if resumption(&source, &settings, MOST_STEPS).is_some() {
        return;
    }
    promise::check(&source, &settings, style, names);
    let output = promise::run(&source, &settings).0;
    assert_eq!(output_of_native(&source, &settings, threshold), output, "natively\n{source}");
    if let Some((before, rest)) = resumption(&source, &settings, step) {
        let after = output_of_native(&rest, &settings, threshold);
        assert_eq!(before + &after, output, "natively, step {step} of\n{source}");
    }
});
