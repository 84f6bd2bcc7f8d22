//! Time, the process, and loaded files.

use super::expect::{count, string};
use crate::fault::Outcome;
use crate::{Error, ErrorKind, Kind, Primitive, Runtime, SourceId, Symbol, Value};

const JIFFIES_PER_SECOND: i64 = 1_000_000;

/// What `cond-expand` and `features` know to be true.
pub const FEATURES: &[&str] = &[
    "r7rs",
    "exact-closed",
    "exact-complex",
    "ieee-float",
    "full-unicode",
    "ratios",
    "srfi-1",
    "srfi-2",
    "srfi-6",
    "srfi-8",
    "srfi-9",
    "srfi-23",
    "srfi-30",
    "srfi-39",
    "srfi-62",
    "srfi-69",
    "substep",
];

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::effect("runtime", 0, 0, |runtime, _| {
        let time = running_jiffies(runtime) as f64 / JIFFIES_PER_SECOND as f64;
        Ok(runtime.heap.float(time))
    }),
    Primitive::effect("real-time", 0, 0, |runtime, _| {
        let time = jiffies(runtime) as f64 / 1e3;
        Ok(runtime.heap.float(time))
    }),
    Primitive::effect("current-jiffy", 0, 0, |runtime, _| Ok(Value::fixnum(jiffies(runtime)))),
    Primitive::pure("jiffies-per-second", 0, 0, |_, _| Ok(Value::fixnum(JIFFIES_PER_SECOND))),
    Primitive::effect("current-second", 0, 0, |runtime, _| {
        let now = runtime.read_clock();
        Ok(runtime.heap.float(now))
    }),
    Primitive::effect("%racket:current-inexact-milliseconds", 0, 0, |runtime, _| {
        let now = 1e3 * runtime.started + running_jiffies(runtime) as f64 / 1e3;
        Ok(runtime.heap.float(now))
    }),
    Primitive::effect("%sicp:runtime", 0, 0, |runtime, _| {
        Ok(Value::fixnum(running_jiffies(runtime)))
    }),
    Primitive::effect("current-time", 0, 0, |runtime, _| {
        Ok(Value::fixnum(runtime.read_clock() as i64))
    }),
    Primitive::pure("features", 0, 0, |runtime, _| {
        let features: Vec<Value> = FEATURES.iter().map(|name| Symbol::new(name).into()).collect();
        Ok(runtime.heap.list(&features))
    }),
    Primitive::effect("command-line", 0, 0, |runtime, _| {
        let words = runtime.host.command_line.clone();
        let words: Vec<Value> = words.iter().map(|word| runtime.heap.string(word)).collect();
        Ok(runtime.heap.list(&words))
    }),
    Primitive::effect("get-environment-variable", 1, 1, |runtime, given| {
        let wanted = runtime.heap.text(string(given[0])?);
        let found = runtime.host.environment.clone().into_iter().find(|(name, _)| *name == wanted);
        Ok(found.map_or(Value::FALSE, |(_, value)| runtime.heap.string(&value)))
    }),
    Primitive::effect("get-environment-variables", 0, 0, environment_variables),
    Primitive::effect("%exit", 0, 1, exit),
    Primitive::effect("emergency-exit", 0, 1, exit),
    // Whether it is an environment, and not the program's own top level.
    Primitive::pure("%other-environment?", 1, 1, |_, given| {
        let number = given[0].as_kind(Kind::Environment).map(|environment| environment.get(0));
        Ok(number.is_some_and(|number| number != Value::index(0)).into())
    }),
    Primitive::pure("%source-forms", 1, 1, |runtime, given| {
        let forms = runtime.sources.forms(SourceId(count(given[0])? as u32)).iter();
        let forms: Vec<Value> = forms.map(|form| form.to_value(&mut runtime.heap)).collect();
        Ok(runtime.heap.list(&forms))
    }),
    Primitive::pure("%form-count", 1, 1, |runtime, given| {
        Ok(Value::index(runtime.sources.forms(SourceId(count(given[0])? as u32)).len()))
    }),
];

/// Since the run began.
fn jiffies(runtime: &mut Runtime) -> i64 {
    ((runtime.read_clock() - runtime.started) * JIFFIES_PER_SECOND as f64) as i64
}

/// The same, without the time that went into compiling the program.
fn running_jiffies(runtime: &mut Runtime) -> i64 {
    jiffies(runtime) - (runtime.readings.compiling * JIFFIES_PER_SECOND as f64) as i64
}

fn environment_variables(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let (variables, heap) = (runtime.host.environment.clone(), &mut runtime.heap);
    Ok(variables.iter().rfold(Value::NULL, |rest, (name, value)| {
        let (name, value) = (heap.string(name), heap.string(value));
        let entry = heap.cons(name, value);
        heap.cons(entry, rest)
    }))
}

/// `#f` means failure, an integer is the status itself, and anything else means success.
fn exit(_: &mut Runtime, given: &[Value]) -> Outcome {
    let status = match given.first().copied() {
        Some(Value::FALSE) => 1,
        status => {
            status.and_then(Value::as_fixnum).map_or(0, |status| status.rem_euclid(256) as i32)
        }
    };
    Err(Error::new(ErrorKind::Exit(status), format!("the program exited with status {status}"))
        .into())
}
