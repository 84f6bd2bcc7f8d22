//! Making error objects and looking into them. Raising them is in
//! `crates/library/scheme/control.scm`.

use super::expect;
use crate::condition::{self, FILE_ERROR, READ_ERROR};
use crate::fault::Outcome;
use crate::layout::condition::{DATUM, IRRITANTS, KIND, MESSAGE};
use crate::primitive::MANY;
use crate::{Fault, Kind, Object, Primitive, Runtime, Symbol, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("%make-error", 2, 2, |runtime, given| {
        Ok(condition::make_error(&mut runtime.heap, given[0], given[1]))
    }),
    Primitive::pure("error-object?", 1, 1, is_condition),
    Primitive::pure("error?", 1, 1, is_condition),
    Primitive::pure("condition?", 1, 1, is_condition),
    Primitive::pure("file-error?", 1, 1, |_, given| is_of_kind(given[0], FILE_ERROR)),
    Primitive::pure("read-error?", 1, 1, |_, given| is_of_kind(given[0], READ_ERROR)),
    Primitive::pure("error-object-message", 1, 1, |_, given| Ok(condition(given[0])?.get(MESSAGE))),
    Primitive::pure("error-object-irritants", 1, 1, |_, given| {
        Ok(condition(given[0])?.get(IRRITANTS))
    }),
    Primitive::pure("condition/report-string", 1, 1, |runtime, given| {
        let report = condition::report(runtime, condition(given[0])?);
        runtime.check_printed(&report)?;
        Ok(runtime.heap.string(&report))
    })
    .seeing_forcing(),
    Primitive::pure("access-condition", 2, 2, access),
    Primitive::pure("assert", 1, MANY, |_, given| match given[0] {
        Value::FALSE => Err(Fault::other("Assertion failed:", given)),
        _ => Ok(Value::UNSPECIFIED),
    }),
];

fn condition(value: Value) -> Outcome<Object> {
    expect::object(value, Kind::Condition, "an error object")
}

fn is_condition(_: &mut Runtime, given: &[Value]) -> Outcome {
    Ok(given[0].is(Kind::Condition).into())
}

fn is_of_kind(value: Value, kind: &str) -> Outcome {
    let found = value.as_kind(Kind::Condition).map(|condition| condition.get(KIND));
    Ok((found == Some(Symbol::new(kind).into())).into())
}

fn access(_: &mut Runtime, given: &[Value]) -> Outcome {
    if condition(given[0])?.get(KIND).is(Kind::LibraryObject) {
        let mut fields = condition(given[0])?.get(DATUM).elements().filter_map(Value::as_pair);
        let field = fields.find(|field| field.car() == given[1]).map(|field| field.cdr());
        return field.ok_or_else(|| Fault::wrong_type("a field of the condition", given[1]));
    }
    let field = match given[1].as_symbol().map(Symbol::name) {
        Some("message") => MESSAGE,
        Some("irritants") => IRRITANTS,
        Some("datum" | "name") => DATUM,
        _ => return Err(Fault::wrong_type("one of message, irritants, datum and name", given[1])),
    };
    Ok(condition(given[0])?.get(field))
}
