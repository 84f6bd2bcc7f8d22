//! The procedures on condition types that call nothing back; `crates/library/scheme/conditions.scm`
//! has the rest.

use super::expect::{self, symbol};
use crate::condition::types::{self, NAME, REPORTER, TYPE, generalizations, type_of};
use crate::fault::Outcome;
use crate::library_object::{self, Recipe};
use crate::{Fault, Kind, Primitive, Runtime, Symbol, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("make-condition-type", 4, 4, make_type),
    Primitive::pure("condition-type?", 1, 1, |_, given| Ok(types::expect(given[0]).is_ok().into())),
    Primitive::pure("condition-type/name", 1, 1, |runtime, given| {
        Ok(runtime.heap.string(symbol(types::expect(given[0])?.get(NAME))?.name()))
    }),
    Primitive::pure("condition-type/field-names", 1, 1, |runtime, given| {
        Ok(runtime.heap.list(&types::field_names(types::expect(given[0])?.into())))
    }),
    Primitive::pure("condition-type/generalizations", 1, 1, |runtime, given| {
        let types = generalizations(types::expect(given[0])?.into()).map(Value::from);
        Ok(runtime.heap.list(&types.collect::<Vec<_>>()))
    }),
    Primitive::pure("condition-type/error?", 1, 1, |runtime, given| {
        Ok(is_a(types::expect(given[0])?.into(), types::built_in(runtime, "error")))
    }),
    Primitive::pure("condition/type", 1, 1, |runtime, given| {
        Ok(type_of(runtime, expect::object(given[0], Kind::Condition, "a condition")?))
    }),
    Primitive::pure("condition-of-type?", 2, 2, |runtime, given| {
        let (found, wanted) = (given[0].as_kind(Kind::Condition), types::expect(given[1])?);
        Ok(found.map_or(Value::FALSE, |found| is_a(type_of(runtime, found), wanted.into())))
    }),
    Primitive::pure("%condition-reporter", 1, 1, |_, given| {
        let types = generalizations(types::expect(given[0])?.into());
        Ok(types.map(|it| it.get(REPORTER)).find(|it| it.is_true()).unwrap_or(Value::FALSE))
    }),
    Primitive::pure("%make-condition", 3, 3, |runtime, given| {
        let fields = [given[2], Value::NULL, given[0], given[1], Value::NULL];
        Ok(runtime.heap.object(Kind::Condition, &fields).into())
    }),
];

fn is_a(of_type: Value, wanted: Value) -> Value {
    generalizations(of_type).any(|general| wanted == general.into()).into()
}

/// `(make-condition-type name parent field-names reporter)`
fn make_type(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (name, reporter) = (symbol(given[0])?.into(), given[3]);
    let parent = match given[1] {
        Value::FALSE | Value::NULL => Value::FALSE,
        parent => types::expect(parent)?.into(),
    };
    expect::list(given[2])?;
    let fields = given[2].elements().map(|field| symbol(field).map(Value::from));
    let fields = runtime.heap.list(&fields.collect::<Outcome<Vec<_>>>()?);
    if reporter.is_true() && !reporter.is_procedure() && !reporter.is(Kind::String) {
        return Err(Fault::wrong_type("a procedure, a string or #f as its reporter", reporter));
    }
    let content = [name, parent, fields, reporter];
    let recipe = Recipe::Call(Symbol::new("make-condition-type"), content.to_vec());
    Ok(library_object::make(&mut runtime.heap, TYPE, recipe, &content))
}
