//! Any bytes are read as data or refused, and what is read survives being written and read again.

// No target keeps a value across a run.
#![no_main]

use libfuzzer_sys::fuzz_target;
use substep_runtime::{Datum, Dialect, Error, Runtime, Settings, printer, reader, source};

fn read(runtime: &mut Runtime, text: &str) -> (Vec<Datum>, Option<Error>) {
    let source = runtime.sources.add("input", None, text);
    reader::read_all(runtime, source, runtime.settings.dialect == Dialect::Mit)
}

fn write(runtime: &mut Runtime, datum: &Datum) -> String {
    let value = datum.to_value(&mut runtime.heap);
    printer::write(runtime, value)
}

fuzz_target!(|bytes: &[u8]| {
    let dialect = if bytes.len().is_multiple_of(2) { Dialect::R7rs } else { Dialect::Mit };
    let settings = Settings { max_heap: 1 << 20, ..Settings::new(dialect) };
    let mut runtime = unsafe { Runtime::new(settings, Default::default()) };
    let (forms, error) = read(&mut runtime, &source::decode(bytes));
    if let Some(span) = error.and_then(|error| error.span) {
        assert!(runtime.sources.text(span).is_some(), "an error lies outside its text");
    }
    for form in forms {
        let text = write(&mut runtime, &form);
        if text.ends_with(" ...") {
            continue;
        }
        let (again, error) = read(&mut runtime, &text);
        assert!(error.is_none() && again.len() == 1, "{text} reads as {error:?}");
        assert_eq!(write(&mut runtime, &again[0]), text);
    }
});
