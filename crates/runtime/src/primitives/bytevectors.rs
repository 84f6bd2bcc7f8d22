//! Bytevectors.

use super::expect::{self, byte, bytevector};
use crate::fault::Outcome;
use crate::primitive::MANY;
use crate::{Heap, Kind, Primitive, Runtime, Types, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("bytevector?", 1, 1, |_, given| Ok(given[0].is(Kind::Bytevector).into())),
    Primitive::pure("bytevector", 0, MANY, of_bytes),
    Primitive::pure("list->bytevector", 1, 1, |runtime, given| {
        expect::list(given[0])?;
        of_bytes(runtime, &given[0].elements().collect::<Vec<_>>())
    }),
    Primitive::pure("make-bytevector", 1, 2, |runtime, given| {
        let length = expect::size(&runtime.heap, given[0], 1)?;
        let fill = given.get(1).map_or(Ok(0), |&fill| byte(fill))?;
        Ok(runtime.heap.bytevector(&vec![fill; length]))
    }),
    Primitive::pure("bytevector-length", 1, 1, |_, given| {
        Ok(Value::index(bytevector(given[0])?.len()))
    }),
    Primitive::pure("bytevector-u8-ref", 2, 2, |runtime, given| {
        let bytes = runtime.heap.bytes(bytevector(given[0])?);
        Ok(Value::fixnum(bytes[expect::within(given[1], 0..bytes.len())?].into()))
    }),
    Primitive::effect("bytevector-u8-set!", 3, 3, set).mutating(Types::BYTEVECTOR),
    Primitive::pure("bytevector->list", 1, 3, |runtime, given| {
        let bytes = part(&runtime.heap, given)?;
        runtime.heap.check_room(bytes.len().saturating_mul(2 * size_of::<Value>()))?;
        let bytes = bytes.into_iter().map(|byte| Value::fixnum(byte.into()));
        Ok(bytes.rev().fold(Value::NULL, |rest, byte| runtime.heap.cons(byte, rest)))
    }),
    Primitive::pure("bytevector-copy", 1, 3, |runtime, given| {
        Ok(runtime.heap.bytevector(&part(&runtime.heap, given)?))
    }),
    Primitive::pure("bytevector-append", 0, MANY, append),
    Primitive::effect("bytevector-copy!", 3, 5, copy_into).mutating(Types::BYTEVECTOR),
    Primitive::effect("bytevector-fill!", 2, 4, fill).mutating(Types::BYTEVECTOR),
];

/// A copy of what a bytevector holds between the optional bounds that follow it.
fn part(heap: &Heap, given: &[Value]) -> Outcome<Vec<u8>> {
    let bytes = heap.bytes(bytevector(given[0])?);
    Ok(bytes[expect::range(&given[1..], bytes.len())?].to_vec())
}

fn of_bytes(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let bytes: Vec<u8> = given.iter().map(|&value| byte(value)).collect::<Outcome<_>>()?;
    Ok(runtime.heap.bytevector(&bytes))
}

fn set(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let bytes = runtime.heap.bytes_mut(bytevector(given[0])?);
    bytes[expect::within(given[1], 0..bytes.len())?] = byte(given[2])?;
    Ok(Value::UNSPECIFIED)
}

fn append(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    let parts = given.iter().map(|&value| Ok(heap.bytes(bytevector(value)?)));
    let parts: Vec<&[u8]> = parts.collect::<Outcome<_>>()?;
    heap.check_room(parts.iter().fold(0, |sum, part| part.len().saturating_add(sum)))?;
    Ok(heap.bytevector(&parts.concat()))
}

fn copy_into(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (target, source) = (bytevector(given[0])?, part(&runtime.heap, &given[2..])?);
    let at = expect::destination(given[1], source.len(), target.len())?;
    runtime.heap.bytes_mut(target)[at..at + source.len()].copy_from_slice(&source);
    Ok(Value::UNSPECIFIED)
}

fn fill(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let bytes = runtime.heap.bytes_mut(bytevector(given[0])?);
    let range = expect::range(&given[2..], bytes.len())?;
    bytes[range].fill(byte(given[1])?);
    Ok(Value::UNSPECIFIED)
}
