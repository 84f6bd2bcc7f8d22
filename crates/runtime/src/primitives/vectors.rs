//! Vectors.

use std::ops::Range;

use super::expect;
use crate::fault::Outcome;
use crate::primitive::MANY;
use crate::{Heap, Kind, Object, Primitive, Runtime, Types, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("vector?", 1, 1, |_, given| Ok(given[0].is(Kind::Vector).into())),
    Primitive::pure("vector", 0, MANY, |runtime, given| {
        Ok(runtime.heap.object(Kind::Vector, given).into())
    }),
    Primitive::pure("make-vector", 1, 2, |runtime, given| {
        let fill = given.get(1).copied().unwrap_or(Value::FALSE);
        build(&mut runtime.heap, expect::count(given[0])?, |_| fill)
    }),
    Primitive::pure("vector-length", 1, 1, |_, given| Ok(Value::index(vector(given[0])?.len()))),
    Primitive::pure("vector-ref", 2, 2, |_, given| {
        let vector = vector(given[0])?;
        Ok(vector.get(expect::within(given[1], 0..vector.len())?))
    }),
    Primitive::effect("vector-set!", 3, 3, set).mutating(Types::VECTOR),
    Primitive::pure("vector->list", 1, 3, to_list),
    Primitive::pure("subvector->list", 3, 3, to_list),
    Primitive::pure("list->vector", 1, 1, |runtime, given| {
        let mut elements = given[0].elements();
        build(&mut runtime.heap, expect::list(given[0])?, |_| {
            elements.next().unwrap_or(Value::FALSE)
        })
    }),
    Primitive::pure("vector-copy", 1, 3, copy),
    Primitive::pure("subvector", 3, 3, copy),
    Primitive::pure("vector-tail", 2, 2, copy),
    Primitive::pure("vector-head", 2, 2, |runtime, given| {
        copy(runtime, &[given[0], Value::fixnum(0), given[1]])
    }),
    Primitive::pure("vector-grow", 2, 2, grow),
    Primitive::pure("vector-append", 0, MANY, append),
    Primitive::effect("vector-fill!", 2, 4, fill).mutating(Types::VECTOR),
    Primitive::effect("vector-copy!", 3, 5, copy_into).mutating(Types::VECTOR),
];

#[inline]
fn vector(value: Value) -> Outcome<Object> {
    expect::object(value, Kind::Vector, "a vector")
}

/// A vector, and the part of it that optional bounds select.
fn part(value: Value, bounds: &[Value]) -> Outcome<(Object, Range<usize>)> {
    let vector = vector(value)?;
    Ok((vector, expect::range(bounds, vector.len())?))
}

#[inline]
fn build(heap: &mut Heap, length: usize, element: impl FnMut(usize) -> Value) -> Outcome {
    heap.check_room(length.saturating_mul(size_of::<Value>()))?;
    Ok(heap.object_with(Kind::Vector, length, element).into())
}

fn set(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let vector = vector(given[0])?;
    runtime.heap.set(vector, expect::within(given[1], 0..vector.len())?, given[2]);
    Ok(Value::UNSPECIFIED)
}

fn to_list(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (vector, range) = part(given[0], &given[1..])?;
    Ok(range.rev().fold(Value::NULL, |rest, index| runtime.heap.cons(vector.get(index), rest)))
}

fn copy(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (vector, range) = part(given[0], &given[1..])?;
    build(&mut runtime.heap, range.len(), |index| vector.get(range.start + index))
}

fn grow(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let old = vector(given[0])?;
    let length = expect::within(given[1], old.len()..usize::MAX)?;
    let element = |index| if index < old.len() { old.get(index) } else { Value::FALSE };
    build(&mut runtime.heap, length, element)
}

fn append(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let vectors: Vec<Object> = given.iter().map(|&value| vector(value)).collect::<Outcome<_>>()?;
    let length = vectors.iter().fold(0_usize, |sum, vector| sum.saturating_add(vector.len()));
    let mut elements = vectors.into_iter().flat_map(Object::fields);
    build(&mut runtime.heap, length, |_| elements.next().unwrap_or(Value::FALSE))
}

fn fill(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (vector, range) = part(given[0], &given[2..])?;
    range.for_each(|index| runtime.heap.set(vector, index, given[1]));
    Ok(Value::UNSPECIFIED)
}

fn copy_into(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (target, (source, range)) = (vector(given[0])?, part(given[2], &given[3..])?);
    let at = expect::destination(given[1], range.len(), target.len())?;
    let move_one = |offset| runtime.heap.set(target, at + offset, source.get(range.start + offset));
    // The two parts may overlap.
    if at <= range.start {
        (0..range.len()).for_each(move_one);
    } else {
        (0..range.len()).rev().for_each(move_one);
    }
    Ok(Value::UNSPECIFIED)
}
