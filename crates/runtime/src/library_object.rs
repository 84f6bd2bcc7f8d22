//! The objects of the library's own types that never change: char-sets and condition types.
//!
//! Each remembers how a program would get it, by a built-in name or by one call. So the read-back
//! can write any of them without knowing its type.

use crate::fault::Outcome;
use crate::{Fault, Heap, Kind, Object, Runtime, Symbol, Value, condition, primitives};

/// A symbol.
const TYPE: usize = 0;
/// The built-in variable that holds the object, or else the procedure that makes it.
const NAME: usize = 1;
/// The list of that procedure's arguments, or `#f` for a variable.
const ARGUMENTS: usize = 2;
/// What the type keeps starts here.
pub(crate) const CONTENT: usize = 3;

/// How a program would get an object.
pub enum Recipe {
    Variable(Symbol),
    Call(Symbol, Vec<Value>),
}

pub fn recipe(value: Value) -> Option<Recipe> {
    let object = value.as_kind(Kind::LibraryObject)?;
    let name = object.get(NAME).as_symbol()?;
    Some(match object.get(ARGUMENTS) {
        Value::FALSE => Recipe::Variable(name),
        arguments => Recipe::Call(name, arguments.elements().collect()),
    })
}

pub(crate) fn make(heap: &mut Heap, of_type: &str, recipe: Recipe, content: &[Value]) -> Value {
    let (name, arguments) = match recipe {
        Recipe::Variable(name) => (name, Value::FALSE),
        Recipe::Call(name, arguments) => (name, heap.list(&arguments)),
    };
    let head = [Symbol::new(of_type).into(), name.into(), arguments];
    heap.object(Kind::LibraryObject, &[&head, content].concat()).into()
}

pub(crate) fn type_name(object: Object) -> &'static str {
    object.get(TYPE).as_symbol().map_or("object", Symbol::name)
}

pub(crate) fn of_type(value: Value, name: &str) -> Option<Object> {
    value.as_kind(Kind::LibraryObject).filter(|&object| type_name(object) == name)
}

pub(crate) fn expect(value: Value, name: &str, expected: &'static str) -> Outcome<Object> {
    of_type(value, name).ok_or_else(|| Fault::wrong_type(expected, value))
}

/// The built-in variables that hold such objects.
pub fn names() -> impl Iterator<Item = &'static str> {
    primitives::char_set_names().chain(condition::types::names())
}

impl Runtime {
    /// The object that one of [`names`] holds. It is made when first asked for.
    pub fn named_object(&mut self, name: &str) -> Option<Value> {
        let symbol = Symbol::new(name);
        let mut made = self.named_objects.get().elements().filter_map(Value::as_pair);
        if let Some(entry) = made.find(|entry| entry.car() == symbol.into()) {
            return Some(entry.cdr());
        }
        let object = primitives::named_char_set(&mut self.heap, symbol)
            .or_else(|| condition::types::named(self, symbol))?;
        let entry = self.heap.cons(symbol.into(), object);
        let made = self.heap.cons(entry, self.named_objects.get());
        self.heap.set_slot(self.named_objects, made);
        Some(object)
    }
}
