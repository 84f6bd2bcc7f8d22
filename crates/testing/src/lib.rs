//! What the tests of several crates share, and the environment variables that steer them.

#![allow(unsafe_code, clippy::disallowed_methods)]

use std::ops::Range;

use substep_runtime::{Datum, Dialect, Host, Runtime, Settings, reader};

/// A dialect's usual settings. With `SUBSTEP_GC_STRESS=1`, they collect at every allocation.
pub fn settings(dialect: Dialect) -> Settings {
    Settings {
        stress: std::env::var_os("SUBSTEP_GC_STRESS").is_some_and(|it| it == "1"),
        ..Settings::new(dialect)
    }
}

/// A new runtime, and the forms of a program that has no read error.
pub fn read(program: &str, host: Host) -> (Runtime, Vec<Datum>) {
    // SAFETY: this crate is for tests alone, which keep no value longer than its runtime.
    let mut runtime = unsafe { Runtime::new(settings(Dialect::default()), host) };
    let source = runtime.sources.add("test", None, program);
    let (forms, error) = reader::read_all(&mut runtime, source, false);
    assert_eq!(error, None);
    (runtime, forms)
}

/// The seeds of the programs to generate: `SUBSTEP_SEEDS=100..200`, or `200` for `0..200`.
pub fn seeds(usual: u64) -> Range<u64> {
    let Ok(text) = std::env::var("SUBSTEP_SEEDS") else { return 0..usual };
    let (first, end) = text.split_once("..").unwrap_or(("0", &text));
    let number = |digits: &str| digits.parse().expect("SUBSTEP_SEEDS is N or FIRST..END");
    number(first)..number(end)
}
