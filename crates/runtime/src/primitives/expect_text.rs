//! Checking the arguments of primitives on text and ports.

use crate::fault::Outcome;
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

pub(super) fn byte(value: Value) -> Outcome<u8> {
    let byte = value.as_fixnum().and_then(|byte| byte.try_into().ok());
    byte.ok_or_else(|| Fault::wrong_type("a byte, from 0 to 255", value))
}
