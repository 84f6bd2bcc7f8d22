//! Boxes, which MIT Scheme calls cells, and what the expander builds records from.

use super::expect;
use crate::fault::Outcome;
use crate::{Kind, Primitive, Runtime, Value, record};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("box", 1, 1, make),
    Primitive::pure("box?", 1, 1, |_, given| Ok(given[0].is(Kind::Box).into())),
    Primitive::pure("unbox", 1, 1, contents),
    Primitive::effect("set-box!", 2, 2, set_contents),
    Primitive::pure("make-cell", 1, 1, make),
    Primitive::pure("cell?", 1, 1, |_, given| Ok(given[0].is(Kind::Box).into())),
    Primitive::pure("cell-contents", 1, 1, contents),
    Primitive::effect("set-cell-contents!", 2, 2, set_contents),
    Primitive::pure("record?", 1, 1, |_, given| Ok(given[0].is(Kind::Record).into())),
    Primitive::pure("%make-record-type", 1, 1, |runtime, given| {
        Ok(record::make_type(&mut runtime.heap, given[0]).into())
    }),
    Primitive::pure("%record-procedure", 2, 2, |_, given| {
        let of_type = expect::object(given[0], Kind::RecordType, "a record type")?;
        Ok(record::procedure(of_type, expect::count(given[1])?))
    }),
];

fn make(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    Ok(runtime.heap.object(Kind::Box, given).into())
}

fn contents(_: &mut Runtime, given: &[Value]) -> Outcome {
    Ok(expect::object(given[0], Kind::Box, "a box or cell")?.get(0))
}

fn set_contents(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    runtime.heap.set(expect::object(given[0], Kind::Box, "a box or cell")?, 0, given[1]);
    Ok(Value::UNSPECIFIED)
}
