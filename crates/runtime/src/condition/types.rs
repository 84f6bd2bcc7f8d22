//! MIT Scheme's taxonomy of conditions. A type has a name, perhaps a parent, and some fields.

use crate::fault::Outcome;
use crate::layout::condition::KIND;
use crate::library_object::{self, CONTENT, Recipe};
use crate::{Object, Runtime, Symbol, Value};

pub(crate) const TYPE: &str = "condition-type";
const PREFIX: &str = "condition-type:";

// The fields of a type.
pub(crate) const NAME: usize = CONTENT;
/// A type, or `#f`.
const PARENT: usize = CONTENT + 1;
/// A list of symbols, without those of the parent.
const FIELD_NAMES: usize = CONTENT + 2;
/// A procedure, a string, or `#f` to use the parent's.
pub(crate) const REPORTER: usize = CONTENT + 3;

/// Each built-in type's variable, its parent's name, and its fields.
const BUILT_IN: &[(&str, &str, &[&str])] = &[
    ("condition-type:serious-condition", "", &[]),
    ("condition-type:warning", "", &[]),
    ("condition-type:error", "serious-condition", &[]),
    ("condition-type:simple-error", "error", &["message", "irritants"]),
    ("condition-type:arithmetic-error", "error", &[]),
    ("condition-type:divide-by-zero", "arithmetic-error", &[]),
    ("condition-type:illegal-datum", "error", &["datum"]),
    ("condition-type:wrong-type-datum", "illegal-datum", &[]),
    ("condition-type:wrong-type-argument", "wrong-type-datum", &[]),
    ("condition-type:wrong-number-of-arguments", "wrong-type-datum", &[]),
    ("condition-type:datum-out-of-range", "illegal-datum", &[]),
    ("condition-type:bad-range-argument", "datum-out-of-range", &[]),
    ("condition-type:inapplicable-object", "illegal-datum", &[]),
    ("condition-type:cell-error", "error", &[]),
    ("condition-type:variable-error", "cell-error", &["name"]),
    ("condition-type:unbound-variable", "variable-error", &[]),
    ("condition-type:unassigned-variable", "variable-error", &[]),
    ("condition-type:file-error", "error", &[]),
    ("condition-type:file-operation-error", "file-error", &[]),
    ("condition-type:read-error", "error", &[]),
    ("condition-type:ill-formed-special-form", "error", &[]),
];

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    BUILT_IN.iter().map(|&(variable, ..)| variable)
}

/// Makes the type that a built-in variable holds.
pub(crate) fn named(runtime: &mut Runtime, variable: Symbol) -> Option<Value> {
    let &(_, parent, fields) = BUILT_IN.iter().find(|(other, ..)| *other == variable.name())?;
    let name = Symbol::new(variable.name().strip_prefix(PREFIX)?).into();
    let parent = built_in(runtime, parent);
    let fields: Vec<Value> = fields.iter().map(|field| Symbol::new(field).into()).collect();
    let content = [name, parent, runtime.heap.list(&fields), Value::FALSE];
    Some(library_object::make(&mut runtime.heap, TYPE, Recipe::Variable(variable), &content))
}

/// The built-in type of this name, or `#f`.
pub(crate) fn built_in(runtime: &mut Runtime, name: &str) -> Value {
    runtime.named_object(&format!("{PREFIX}{name}")).unwrap_or(Value::FALSE)
}

pub(crate) fn expect(value: Value) -> Outcome<Object> {
    library_object::expect(value, TYPE, "a condition type")
}

pub(crate) fn type_of(runtime: &mut Runtime, condition: Object) -> Value {
    let kind = condition.get(KIND);
    kind.as_symbol().map_or(kind, |name| built_in(runtime, name.name()))
}

/// The type, and then its ancestors.
pub(crate) fn generalizations(of_type: Value) -> impl Iterator<Item = Object> {
    std::iter::successors(of_type.as_object(), |of_type| of_type.get(PARENT).as_object())
}

/// The fields of the ancestors come first.
pub(crate) fn field_names(of_type: Value) -> Vec<Value> {
    let types: Vec<Object> = generalizations(of_type).collect();
    types.iter().rev().flat_map(|of_type| of_type.get(FIELD_NAMES).elements()).collect()
}
