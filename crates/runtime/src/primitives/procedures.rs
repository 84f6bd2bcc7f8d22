//! Asking about procedures.

use crate::fault::Outcome;
use crate::layout::record_procedure;
use crate::primitive::MANY;
use crate::record::{self, Operation};
use crate::{Fault, Kind, Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("compound-procedure?", 1, 1, |runtime, given| {
        Ok(is_compound(runtime, given[0]).into())
    }),
    Primitive::pure("compiled-procedure?", 1, 1, |runtime, given| {
        Ok((given[0].is_procedure() && !is_compound(runtime, given[0])).into())
    }),
    // The least number of arguments, paired with the most or with `#f`.
    Primitive::pure("procedure-arity", 1, 1, |runtime, given| {
        let (least, most) = arity(runtime, given[0])?;
        Ok(runtime.heap.cons(Value::index(least), most.map_or(Value::FALSE, Value::index)))
    }),
];

/// Whether the program's own `lambda` made it.
fn is_compound(runtime: &Runtime, value: Value) -> bool {
    runtime.signature(value).is_some_and(|signature| !signature.library)
}

fn arity(runtime: &Runtime, procedure: Value) -> Outcome<(usize, Option<usize>)> {
    if let Some(primitive) = procedure.as_primitive().map(|id| id.get()) {
        return Ok((primitive.least, (primitive.most != MANY).then_some(primitive.most)));
    }
    if let Some(signature) = runtime.signature(procedure) {
        return Ok((signature.least, signature.most));
    }
    let count = match procedure.as_object().map(|object| (object.kind(), object)) {
        Some((Kind::Parameter, _)) => 0,
        Some((Kind::Continuation, _)) => 1,
        Some((Kind::RecordProcedure, object)) => match record::operation(object) {
            Operation::Constructor => object.len() - record_procedure::FIELDS,
            Operation::Modifier => 2,
            Operation::Accessor | Operation::Predicate => 1,
        },
        _ => return Err(Fault::wrong_type("a procedure", procedure)),
    };
    Ok((count, Some(count)))
}
