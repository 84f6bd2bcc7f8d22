//! Equivalence and booleans.

use crate::equivalence::{equal, eqv};
use crate::fault::Outcome;
use crate::primitive::MANY;
use crate::{Fault, Primitive, Runtime, Types, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("eq?", 2, 2, |_, given| Ok((given[0] == given[1]).into())).comparing_identity(),
    Primitive::pure("eqv?", 2, 2, |runtime, given| {
        Ok(eqv(&runtime.heap, given[0], given[1]).into())
    })
    .comparing(Types::OBJECTS),
    Primitive::pure("equal?", 2, 2, |runtime, given| {
        Ok(equal(&runtime.heap, given[0], given[1]).into())
    })
    .comparing(Types::OPAQUE),
    Primitive::pure("not", 1, 1, |_, given| Ok((given[0] == Value::FALSE).into())),
    Primitive::pure("boolean?", 1, 1, |_, given| Ok(given[0].is_boolean().into())),
    Primitive::pure("boolean=?", 2, MANY, same_booleans),
];

fn same_booleans(_: &mut Runtime, given: &[Value]) -> Outcome {
    match given.iter().find(|value| !value.is_boolean()) {
        Some(&other) => Err(Fault::wrong_type("#t or #f", other)),
        None => Ok(given.iter().all(|&value| value == given[0]).into()),
    }
}
