//! Any forms are expanded or refused. Those that expand are stepped a little way, and each state
//! is read back as text that can be read.

// No target keeps a value across a run.
#![no_main]

use libfuzzer_sys::fuzz_target;
use substep_runtime::{Dialect, Limits, Runtime, Settings, reader, source};
use substep_stepper::{Detail, Event, Filter, Stepper, Style};

const LIMITS: Limits = Limits {
    object: 1 << 14,
    digits: 1000,
    nesting: 200,
    expansion: 1 << 20,
    output: Some(1 << 16),
    steps: Some(300),
    ..Limits::USUAL
};

fuzz_target!(|bytes: &[u8]| {
    let dialect = if bytes.len().is_multiple_of(2) { Dialect::R7rs } else { Dialect::Mit };
    let settings = Settings { max_heap: 16 << 20, limits: LIMITS, ..Settings::new(dialect) };
    let mut runtime = unsafe { Runtime::new(settings, Default::default()) };
    let source = runtime.sources.add("input", None, source::decode(bytes));
    let (forms, _) = reader::read_all(&mut runtime, source, dialect == Dialect::Mit);
    let mut stepper = Stepper::new(runtime);
    stepper.set_style(if bytes.len().is_multiple_of(3) { Style::Letrec } else { Style::Subst });
    stepper.add_forms(forms);
    let filter = Filter { every: Some(17 + bytes.len() as u64 % 7), ..Filter::default() };
    loop {
        match unsafe { stepper.advance(&filter) } {
            Event::End => break,
            Event::Value { .. } | Event::Error { last_step: None, .. } => {}
            Event::Error { .. } => _ = stepper.snapshot(Detail::Elided).expression.lay_out(40),
            Event::Step { .. } => {
                let state = stepper.snapshot(Detail::Full);
                let text = state.expression.lay_out(40).text;
                let runtime = &mut stepper.machine().runtime;
                let source = runtime.sources.add("step", None, &*text);
                let (_, error) = reader::read_all(runtime, source, dialect == Dialect::Mit);
                assert!(error.is_none() || state.unfaithful.is_some(), "{error:?} in {text}");
            }
        }
    }
});
