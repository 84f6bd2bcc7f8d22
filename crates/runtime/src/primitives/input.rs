//! Procedures that read from a port.

use super::expect::{bytevector, count, range};
use crate::fault::Outcome;
use crate::port::{Flags, Port};
use crate::{Primitive, Runtime, Types, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("eof-object", 0, 0, |_, _| Ok(Value::EOF)),
    Primitive::pure("eof-object?", 1, 1, |_, given| Ok((given[0] == Value::EOF).into())),
    Primitive::effect("read", 0, 1, |runtime, given| {
        textual(runtime, given.first())?.read_datum(runtime)
    })
    .making_symbols(),
    Primitive::effect("read-char", 0, 1, |runtime, given| {
        let character = textual(runtime, given.first())?.read_character(runtime)?;
        Ok(character.map_or(Value::EOF, Value::from))
    }),
    Primitive::effect("peek-char", 0, 1, |runtime, given| {
        let character = textual(runtime, given.first())?.peek_character(runtime)?;
        Ok(character.map_or(Value::EOF, Value::from))
    }),
    Primitive::effect("char-ready?", 0, 1, |runtime, given| {
        Ok(textual(runtime, given.first())?.is_ready(&runtime.heap).into())
    }),
    Primitive::effect("read-line", 0, 1, read_line),
    Primitive::effect("read-string", 1, 2, read_string),
    Primitive::effect("read-u8", 0, 1, |runtime, given| {
        Ok(byte_or_end(&take_bytes(runtime, given.first(), 1)?.unwrap_or_default()))
    }),
    Primitive::effect("peek-u8", 0, 1, |runtime, given| {
        Ok(byte_or_end(binary(runtime, given.first())?.available(runtime)?))
    }),
    Primitive::effect("u8-ready?", 0, 1, |runtime, given| {
        Ok(binary(runtime, given.first())?.is_ready(&runtime.heap).into())
    }),
    Primitive::effect("read-bytevector", 1, 2, |runtime, given| {
        let bytes = take_bytes(runtime, given.get(1), count(given[0])?)?;
        Ok(bytes.map_or(Value::EOF, |bytes| runtime.heap.bytevector(&bytes)))
    }),
    Primitive::effect("read-bytevector!", 1, 4, read_into_bytevector).mutating(Types::BYTEVECTOR),
];

fn textual(runtime: &Runtime, given: Option<&Value>) -> Outcome<Port> {
    Port::given(runtime, given, Flags::INPUT | Flags::TEXTUAL)
}

fn binary(runtime: &Runtime, given: Option<&Value>) -> Outcome<Port> {
    Port::given(runtime, given, Flags::INPUT | Flags::BINARY)
}

/// A line ends in a line feed, a carriage return, or both.
fn read_line(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let port = textual(runtime, given.first())?;
    let bytes = port.available(runtime)?;
    if bytes.is_empty() {
        return Ok(Value::EOF);
    }
    let length = bytes.iter().position(|byte| b"\n\r".contains(byte)).unwrap_or(bytes.len());
    let ending =
        if bytes[length..].starts_with(b"\r\n") { 2 } else { usize::from(length < bytes.len()) };
    let line = String::from_utf8_lossy(&bytes[..length]).into_owned();
    port.consume(&mut runtime.heap, length + ending);
    Ok(runtime.heap.string(&line))
}

fn read_string(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (wanted, port) = (count(given[0])?, textual(runtime, given.get(1))?);
    let mut characters = Vec::new();
    while characters.len() < wanted {
        match port.read_character(runtime)? {
            Some(character) => characters.push(character),
            None if characters.is_empty() => return Ok(Value::EOF),
            None => break,
        }
    }
    Ok(runtime.heap.string_of(&characters))
}

fn byte_or_end(bytes: &[u8]) -> Value {
    bytes.first().map_or(Value::EOF, |&byte| Value::fixnum(byte.into()))
}

/// Up to `wanted` bytes, or `None` if some are wanted and none are left.
fn take_bytes(
    runtime: &mut Runtime,
    port: Option<&Value>,
    wanted: usize,
) -> Outcome<Option<Vec<u8>>> {
    let port = binary(runtime, port)?;
    let available = port.available(runtime)?;
    let bytes = available[..wanted.min(available.len())].to_vec();
    port.consume(&mut runtime.heap, bytes.len());
    Ok((wanted == 0 || !bytes.is_empty()).then_some(bytes))
}

fn read_into_bytevector(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let target = bytevector(given[0])?;
    let range = range(given.get(2..).unwrap_or_default(), target.len())?;
    let Some(bytes) = take_bytes(runtime, given.get(1), range.len())? else {
        return Ok(Value::EOF);
    };
    runtime.heap.bytes_mut(target)[range][..bytes.len()].copy_from_slice(&bytes);
    Ok(Value::index(bytes.len()))
}
