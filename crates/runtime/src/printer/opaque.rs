//! Values that have no syntax are shown in `#[...]`, with MIT Scheme's words. Its serial numbers
//! are left out: they depend on what was printed before, so a step could not repeat them.

use std::fmt::Write;

use super::{Printer, Task, forced};
use crate::layout::{closure, condition, parameter, record, record_procedure, record_type};
use crate::{Kind, Object, Runtime, Symbol, Value, hash_table, library_object, port};

/// The name that a procedure was defined with.
pub fn procedure_name(runtime: &Runtime, procedure: Value) -> Option<Symbol> {
    if let Some(primitive) = procedure.as_primitive() {
        return Some(primitive.symbol());
    }
    let object = procedure.as_object()?;
    match object.kind() {
        Kind::Closure => object.get(closure::NAME).as_symbol(),
        Kind::NativeClosure => (runtime.native_procedure_name)(object),
        Kind::Parameter => object.get(parameter::NAME).as_symbol(),
        Kind::RecordProcedure => object.get(record_procedure::NAME).as_symbol(),
        _ => None,
    }
}

/// The name of a record type, without the angle brackets that it often has.
fn type_name(of_type: Object) -> &'static str {
    let name = of_type.get(record_type::NAME).as_symbol();
    let name = name.map_or("record", Symbol::name);
    name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(name)
}

impl Printer<'_> {
    pub(super) fn opaque(&mut self, value: Value) {
        use Kind::*;
        let name = procedure_name(self.runtime, value).map(Symbol::unqualified);
        let Some(object) = value.as_object() else {
            return self.bracketed("compiled-procedure", name);
        };
        match object.kind() {
            Closure | NativeClosure | RecordProcedure => {
                self.bracketed("compound-procedure", name);
            }
            Parameter => self.bracketed("parameter", name),
            Continuation => self.bracketed("continuation", None),
            RecordType => self.bracketed("record-type", Some(type_name(object))),
            Record => self.record(object),
            Promise => match forced(object) {
                Some(value) => self.part("#[promise (evaluated) ", value, Task::Text("]")),
                None => self.bracketed("promise", Some("(unevaluated)")),
            },
            Box => self.part("#[box ", object.get(0), Task::Text("]")),
            Values => self.tasks.push(Task::Elements(object, 0)),
            Condition => {
                let message = object.get(condition::MESSAGE).as_kind(String);
                let message = message.map(|text| super::string_text(&self.runtime.heap.text(text)));
                self.bracketed("condition", message.as_deref());
            }
            Port => self.bracketed(port::type_name(object), None),
            HashTable if hash_table::is_1d(object) => self.bracketed("1d-table", None),
            HashTable => self.bracketed("hash-table", None),
            LibraryObject => {
                let name = object.get(library_object::CONTENT).as_symbol().map(Symbol::name);
                self.bracketed(library_object::type_name(object), name);
            }
            Environment => self.bracketed("environment", None),
            // These are printed elsewhere, or are never given to a program.
            Vector | MutablePair | Stream | Ratio | Complex | Frame | Segment | Alias | Thunk
            | Float | Bignum | String | Bytevector => self.bracketed("object", None),
        }
    }

    fn bracketed(&mut self, what: &str, detail: Option<&str>) {
        _ = match detail {
            Some(detail) => write!(self.text, "#[{what} {detail}]"),
            None => write!(self.text, "#[{what}]"),
        };
    }

    /// `#[point (x 1) (y 2)]`
    fn record(&mut self, record: Object) {
        let Some(of_type) = record.get(record::TYPE).as_object() else { return };
        _ = write!(self.text, "#[{}", type_name(of_type));
        let names =
            of_type.get(record_type::FIELD_NAMES).as_object().into_iter().flat_map(Object::fields);
        let fields: Vec<_> = names.zip(record.fields().skip(record::FIELDS)).collect();
        self.tasks.push(Task::Text("]"));
        for (name, value) in fields.into_iter().rev() {
            let (open, space, close) = (Task::Text(" ("), Task::Text(" "), Task::Text(")"));
            self.tasks.extend([close, Task::Value(value), space, Task::Value(name), open]);
        }
    }
}
