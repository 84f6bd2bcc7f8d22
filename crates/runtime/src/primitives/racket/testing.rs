//! Counting tests and reporting those that fail; see
//! `crates/library/scheme/racket/test-runner.scm`.
//!
//! A test's *place* is a list of the number of its source and the two ends of its text.

use crate::condition::{is_exception_of, report};
use crate::fault::{Outcome, Problem};
use crate::layout::condition::DATUM;
use crate::port::{Flags, Port};
use crate::printer::{self, Manner};
use crate::{Fault, Kind, Object, Primitive, Runtime, SourceId, Span, Value};

const LONGEST_VALUE: usize = 2000;
const MOST_LINES_QUOTED: usize = 3;

pub(in crate::primitives) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("%test-counts", 0, 0, |runtime, _| {
        let TestCounts { passed, failed, broken } = runtime.test_counts();
        Ok(runtime.heap.list(&[passed, failed, broken].map(Value::index)))
    }),
    Primitive::effect("%test-passed", 0, 0, |runtime, _| count(runtime, 0)),
    Primitive::effect("%test-failed", 3, 3, failed).seeing_forcing(),
    Primitive::effect("%note-place!", 2, 2, |runtime, given| {
        let unplaced = failed_check(given[0]).filter(|failure| !failure.get(DATUM).is_true());
        unplaced.inspect(|&failure| runtime.heap.set(failure, DATUM, given[1]));
        Ok(Value::UNSPECIFIED)
    }),
    Primitive::pure("%shown", 1, 1, |runtime, given| {
        let manner = Manner::of_results(runtime.settings.dialect);
        let text = printer::abridged(runtime, given[0], manner, LONGEST_VALUE);
        Ok(runtime.heap.string(&text))
    })
    .seeing_forcing(),
];

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct TestCounts {
    pub passed: usize,
    pub failed: usize,
    /// Those that ended in an error, and so never came to a verdict.
    pub broken: usize,
}

impl Runtime {
    pub fn test_counts(&self) -> TestCounts {
        let [passed, failed, broken] =
            self.tests.map(|slot| slot.get().as_index().unwrap_or_default());
        TestCounts { passed, failed, broken }
    }
}

fn count(runtime: &mut Runtime, outcome: usize) -> Outcome {
    let slot = runtime.tests[outcome];
    runtime.heap.set_slot(slot, Value::index(slot.get().as_index().unwrap_or_default() + 1));
    Ok(Value::UNSPECIFIED)
}

fn failed_check(raised: Value) -> Option<Object> {
    raised.as_kind(Kind::Condition).filter(|_| is_exception_of(raised, "exn:test:check"))
}

/// `(%test-failed place name raised)`
fn failed(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (place, explanation) = match failed_check(given[2]) {
        Some(failure) => (failure.get(DATUM), report(runtime, failure)),
        None => {
            let error = Fault::from(Problem::Uncaught(given[2])).explain(runtime, &[]);
            (given[0], [vec![format!("error: {}", error.message)], error.hints].concat().join("\n"))
        }
    };
    count(runtime, if failed_check(given[2]).is_some() { 1 } else { 2 })?;
    let mut numbers = place.elements().filter_map(Value::as_index).map(|number| number as u32);
    let mut next = || numbers.next().unwrap_or(u32::MAX);
    let span = Span { source: SourceId(next()), start: next(), end: next() };

    let file =
        runtime.sources.find(span.source).map_or(String::new(), |source| source.name.clone());
    let (line, column) = runtime.sources.line_column(span);
    let name =
        Some(given[1]).filter(|name| name.is_true()).map(|name| printer::display(runtime, name));
    let mut text =
        format!("FAILED {file}:{line}:{column} {}", name.unwrap_or_default()).trim_end().to_owned();
    let quoted = runtime.sources.text(span).unwrap_or_default().lines().take(MOST_LINES_QUOTED);
    for line in quoted.chain(explanation.lines()) {
        text += &format!("\n  {line}");
    }
    if runtime.host.command_line.first() == Some(&file) {
        let tests = if runtime.settings.submodules == ["test"] { " --tests" } else { "" };
        let file = if file.contains([' ', '\'']) { format!("\"{file}\"") } else { file };
        text += &format!("\n  to step it: substep step {file}{tests} --from {line}");
    }
    let errors = runtime.built_in_value("current-error-port").and_then(Value::as_object);
    let errors = errors.map(|parameter| runtime.parameter_value(parameter));
    Port::given(runtime, errors.as_ref(), Flags::OUTPUT | Flags::TEXTUAL)?
        .write(runtime, (text + "\n\n").as_bytes())
}
