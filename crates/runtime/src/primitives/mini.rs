//! What the forms of `--lang mini` call. A reference is a box.

use super::expect;
use crate::fault::Outcome;
use crate::{Fault, Kind, Object, Primitive, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("%newref", 1, 1, |runtime, given| {
        Ok(runtime.heap.object(Kind::Box, given).into())
    }),
    Primitive::pure("%deref", 1, 1, |_, given| Ok(reference(given[0])?.get(0))),
    Primitive::effect("%setref!", 2, 2, |runtime, given| {
        runtime.heap.set(reference(given[0])?, 0, given[1]);
        Ok(Value::UNSPECIFIED)
    }),
    Primitive::pure("%throwable", 1, 1, |_, given| {
        let found = Some(given[0]).filter(|value| value.is_procedure());
        found.ok_or_else(|| Fault::wrong_type("a continuation", given[0]))
    }),
];

fn reference(value: Value) -> Outcome<Object> {
    expect::object(value, Kind::Box, "a reference")
}
