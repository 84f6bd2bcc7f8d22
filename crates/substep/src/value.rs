//! Copies of Scheme values, which owe nothing to the heap.

use substep_runtime::fault::Outcome;
use substep_runtime::{self as runtime, Fault, Kind, Number, Runtime, Symbol, printer};

/// Deeper lists are not copied, so that dropping, comparing and printing a copy are safe.
const DEEPEST: usize = 200;
/// Nor are those whose copy would take more bytes than this. Sharing can make a small value vast.
const LARGEST_LIST: usize = 64 << 20;
const LONGEST_OTHER: usize = 1 << 20;

/// A copy of a Scheme value.
///
/// ```
/// use substep::{Scheme, Value};
///
/// let value = Scheme::new().eval("(list 'half 0.5 1/2)")?;
/// let parts = [Value::Symbol("half".into()), Value::Float(0.5), Value::Other("1/2".into())];
/// assert_eq!(value, Value::List(parts.into()));
/// # Ok::<(), substep::Error>(())
/// ```
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub enum Value {
    /// What a definition or an action gives.
    Unspecified,
    /// `#t` or `#f`.
    Boolean(bool),
    /// An exact integer that fits.
    Integer(i64),
    /// An inexact real number.
    Float(f64),
    /// A character.
    Character(char),
    /// A string.
    String(String),
    /// A symbol's name.
    Symbol(String),
    /// A proper list, unless it is more than 200 levels deep or its copy would pass 64 MB.
    List(Vec<Value>),
    /// Anything else, as `write` prints it, cut off after a megabyte. A primitive cannot return it.
    Other(String),
}

impl Value {
    pub(crate) fn copy(runtime: &Runtime, value: runtime::Value) -> Value {
        let mut room = LARGEST_LIST;
        copy_within(runtime, value, DEEPEST, &mut room).unwrap_or_else(|| other(runtime, value))
    }

    pub(crate) fn store(&self, runtime: &mut Runtime) -> Outcome {
        self.store_within(runtime, DEEPEST)
    }

    fn store_within(&self, runtime: &mut Runtime, levels: usize) -> Outcome {
        Ok(match self {
            Value::Unspecified => runtime::Value::UNSPECIFIED,
            Value::Boolean(truth) => (*truth).into(),
            Value::Integer(integer) => Number::parse(&integer.to_string(), 10)
                .expect("an integer is a number")
                .to_value(&mut runtime.heap),
            Value::Float(float) => runtime.heap.float(*float),
            Value::Character(character) => (*character).into(),
            Value::String(text) => runtime.heap.string(text),
            Value::Symbol(name) => Symbol::new(name).into(),
            Value::List(parts) if levels > 0 => {
                let parts = parts.iter().map(|part| part.store_within(runtime, levels - 1));
                let parts = parts.collect::<Outcome<Vec<_>>>()?;
                runtime.heap.list(&parts)
            }
            Value::List(_) => return Err(Fault::other("a primitive gave too deep a list", &[])),
            Value::Other(text) => {
                return Err(Fault::other(format!("a primitive cannot give {text}"), &[]));
            }
        })
    }
}

/// `None` for a list that has more levels, or takes more room, than is left.
fn copy_within(
    runtime: &Runtime,
    value: runtime::Value,
    levels: usize,
    room: &mut usize,
) -> Option<Value> {
    if value.list_length().is_some() {
        let levels = levels.checked_sub(1)?;
        let parts = value.elements().map(|part| {
            let copy = copy_within(runtime, part, levels, room)?;
            *room = room.checked_sub(size_of::<Value>() + text_bytes(&copy))?;
            Some(copy)
        });
        return parts.collect::<Option<_>>().map(Value::List);
    }
    Some(atom(runtime, value))
}

fn text_bytes(value: &Value) -> usize {
    match value {
        Value::String(text) | Value::Symbol(text) | Value::Other(text) => text.len(),
        _ => 0,
    }
}

fn atom(runtime: &Runtime, value: runtime::Value) -> Value {
    if value == runtime::Value::UNSPECIFIED {
        Value::Unspecified
    } else if value.is_boolean() {
        Value::Boolean(value.is_true())
    } else if value.is_exact_integer() {
        let text = printer::write(runtime, value);
        text.parse().map_or(Value::Other(text), Value::Integer)
    } else if let Some(float) = value.as_float() {
        Value::Float(float)
    } else if let Some(character) = value.as_char() {
        Value::Character(character)
    } else if let Some(string) = value.as_kind(Kind::String) {
        Value::String(runtime.heap.text(string))
    } else if let Some(symbol) = value.as_symbol() {
        Value::Symbol(symbol.name().to_owned())
    } else {
        other(runtime, value)
    }
}

fn other(runtime: &Runtime, value: runtime::Value) -> Value {
    Value::Other(printer::abridged(runtime, value, printer::Manner::Write, LONGEST_OTHER))
}
