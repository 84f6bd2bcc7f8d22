//! Record types and their procedures.
//!
//! A type is made from a description, `(type-name (field ...) procedure ...)`. Each procedure is
//! `(name operation field-number ...)`, where the operation is `constructor`, `predicate`,
//! `accessor` or `modifier` and fields are numbered from 0.

use crate::fault::{Outcome, Problem};
use crate::layout::{record, record_procedure, record_type};
use crate::structure::{Structure, lineage};
use crate::{Fault, Heap, Kind, Object, Runtime, Symbol, Value};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operation {
    Constructor,
    Predicate,
    Accessor,
    Modifier,
}

const OPERATIONS: [(Operation, &str); 4] = [
    (Operation::Constructor, "constructor"),
    (Operation::Predicate, "predicate"),
    (Operation::Accessor, "accessor"),
    (Operation::Modifier, "modifier"),
];

/// The description comes from the expander, which has checked it.
pub fn make_type(heap: &mut Heap, description: Value) -> Object {
    let parts: Vec<Value> = description.elements().collect();
    let (name, field_names, procedures) = (parts[0], parts[1], &parts[2..]);
    let field_names = heap.object(Kind::Vector, &field_names.elements().collect::<Vec<_>>());
    let structure = Structure::described(description);
    let name = structure.map_or(name, Structure::name);
    let head = [description, name, field_names.into(), Value::FALSE, Value::FALSE];
    let new_type = heap.object(Kind::RecordType, &[&head, procedures].concat());
    structure.inspect(|structure| structure.adopt(heap, new_type));
    for (index, &entry) in procedures.iter().enumerate() {
        let procedure = make_procedure(heap, new_type, index, entry);
        heap.set(new_type, record_type::PROCEDURES + index, procedure);
    }
    new_type
}

fn make_procedure(heap: &mut Heap, of_type: Object, index: usize, entry: Value) -> Value {
    let mut fields = vec![of_type.into(), Value::index(index)];
    fields.extend(entry.elements());
    let wanted = fields[record_procedure::OPERATION].as_symbol().map(|symbol| symbol.name());
    let code = OPERATIONS.iter().position(|&(_, name)| Some(name) == wanted);
    fields[record_procedure::OPERATION] = Value::index(code.expect("a record operation"));
    heap.object(Kind::RecordProcedure, &fields).into()
}

pub fn description(of_type: Object) -> Value {
    of_type.get(record_type::DESCRIPTION)
}

pub fn procedure(of_type: Object, index: usize) -> Value {
    of_type.get(record_type::PROCEDURES + index)
}

#[inline]
pub fn operation(procedure: Object) -> Operation {
    OPERATIONS[procedure.get(record_procedure::OPERATION).as_index().unwrap_or(0)].0
}

/// Where in a record the procedure's `nth` field is.
#[inline]
pub fn place(procedure: Object, nth: usize) -> usize {
    record::FIELDS + procedure.get(record_procedure::FIELDS + nth).as_index().unwrap_or(0)
}

#[inline]
pub fn field_count(of_type: Value) -> usize {
    let names = of_type.as_object().map(|of_type| of_type.get(record_type::FIELD_NAMES));
    names.and_then(Value::as_object).map_or(0, Object::len)
}

#[inline]
pub fn apply(runtime: &mut Runtime, procedure: Object, given: &[Value]) -> Outcome {
    let field_numbers = procedure.len() - record_procedure::FIELDS;
    match (operation(procedure), given) {
        (Operation::Accessor, &[value]) => {
            Ok(expect_instance(procedure, value)?.get(place(procedure, 0)))
        }
        (Operation::Predicate, &[value]) => Ok(instance(procedure, value).is_some().into()),
        (Operation::Modifier, &[value, content]) => {
            let record = expect_instance(procedure, value)?;
            runtime.heap.set(record, place(procedure, 0), content);
            Ok(Value::UNSPECIFIED)
        }
        (Operation::Constructor, _) if given.len() == field_numbers => {
            Ok(construct(&mut runtime.heap, procedure, given))
        }
        (Operation::Constructor, _) => Err(takes_exactly(field_numbers)),
        (Operation::Modifier, _) => Err(takes_exactly(2)),
        (Operation::Accessor | Operation::Predicate, _) => Err(takes_exactly(1)),
    }
}

fn takes_exactly(count: usize) -> Fault {
    Problem::Arity { least: count, most: Some(count) }.into()
}

/// A field that the constructor leaves out holds `#f`.
#[inline]
fn construct(heap: &mut Heap, constructor: Object, given: &[Value]) -> Value {
    let of_type = constructor.get(record_procedure::TYPE);
    let length = record::FIELDS + field_count(of_type);
    let blank = |index| if index == record::TYPE { of_type } else { Value::FALSE };
    let record = heap.object_with(Kind::Record, length, blank);
    for (nth, &value) in given.iter().enumerate() {
        heap.set(record, place(constructor, nth), value);
    }
    record.into()
}

/// The value, if it is a record of the procedure's type or of a subtype.
#[inline]
fn instance(procedure: Object, value: Value) -> Option<Object> {
    let of_type = procedure.get(record_procedure::TYPE);
    let record = value.as_kind(Kind::Record);
    record.filter(|&record| record.get(record::TYPE) == of_type || extends(record, of_type))
}

#[cold]
fn extends(record: Object, ancestor: Value) -> bool {
    lineage(record).any(|of_type| ancestor == of_type.into())
}

#[inline]
fn expect_instance(procedure: Object, value: Value) -> Outcome<Object> {
    instance(procedure, value).ok_or_else(|| not_an_instance(procedure, value))
}

#[cold]
fn not_an_instance(procedure: Object, value: Value) -> Fault {
    let of_type = procedure.get(record_procedure::TYPE).as_object();
    let name = of_type.and_then(|of_type| of_type.get(record_type::NAME).as_symbol());
    let name = name.map_or("", Symbol::name).trim_matches(['<', '>']);
    // The table of symbols keeps one copy of each such phrase for good.
    let expected = Symbol::new(&format!("a record of type {name}")).name();
    Fault::wrong_type(expected, value)
}
