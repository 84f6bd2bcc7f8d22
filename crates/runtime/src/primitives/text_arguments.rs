//! Checks on the arguments of the primitives for text and ports.

use std::ops::Range;

use crate::fault::Outcome;
use crate::heap::Elements;
use crate::{Fault, Kind, Object, Symbol, Value};

pub(super) fn string(value: Value) -> Outcome<Object> {
    value.as_kind(Kind::String).ok_or_else(|| Fault::wrong_type("a string", value))
}

pub(super) fn bytevector(value: Value) -> Outcome<Object> {
    value.as_kind(Kind::Bytevector).ok_or_else(|| Fault::wrong_type("a bytevector", value))
}

pub(super) fn character(value: Value) -> Outcome<char> {
    value.as_char().ok_or_else(|| Fault::wrong_type("a character", value))
}

pub(super) fn symbol(value: Value) -> Outcome<Symbol> {
    value.as_symbol().ok_or_else(|| Fault::wrong_type("a symbol", value))
}

pub(super) fn list(value: Value) -> Outcome<Elements> {
    value.list_length().map(|_| value.elements()).ok_or_else(|| Fault::wrong_type("a list", value))
}

pub(super) fn byte(value: Value) -> Outcome<u8> {
    let byte = value.as_fixnum().and_then(|byte| byte.try_into().ok());
    byte.ok_or_else(|| Fault::wrong_type("a byte, from 0 to 255", value))
}

pub(super) fn count(value: Value) -> Outcome<usize> {
    value.as_index().ok_or_else(|| match value.is_exact_integer() {
        true => Fault::out_of_range(value),
        false => Fault::wrong_type("an exact integer", value),
    })
}

/// A position below `length`.
pub(super) fn index(value: Value, length: usize) -> Outcome<usize> {
    Some(count(value)?).filter(|&index| index < length).ok_or_else(|| Fault::out_of_range(value))
}

/// The optional start and end at `given[first..]`.
pub(super) fn range(given: &[Value], first: usize, length: usize) -> Outcome<Range<usize>> {
    let end = given.get(first + 1).map_or(Ok(length), |&end| index(end, length + 1))?;
    let start = given.get(first).map_or(Ok(0), |&start| index(start, end + 1))?;
    Ok(start..end)
}
