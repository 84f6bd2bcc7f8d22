//! Looking for an element of a list, or a key of an association list.

use super::walk::{ListBuilder, pairs};
use crate::equivalence::{equal, eqv};
use crate::fault::Outcome;
use crate::{Fault, Heap, Pair, Primitive, Runtime, Types, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("memq", 2, 2, |runtime, given| member(runtime, given, eq)).comparing_identity(),
    Primitive::pure("memv", 2, 2, |runtime, given| member(runtime, given, eqv))
        .comparing(Types::OBJECTS),
    Primitive::pure("%member", 2, 2, |runtime, given| member(runtime, given, equal))
        .comparing(Types::OPAQUE),
    Primitive::pure("assq", 2, 2, |runtime, given| assoc(runtime, given, eq)).comparing_identity(),
    Primitive::pure("assv", 2, 2, |runtime, given| assoc(runtime, given, eqv))
        .comparing(Types::OBJECTS),
    Primitive::pure("%assoc", 2, 2, |runtime, given| assoc(runtime, given, equal))
        .comparing(Types::OPAQUE),
    Primitive::pure("del-assq", 2, 2, |runtime, given| without_key(runtime, given, eq))
        .comparing_identity(),
    Primitive::pure("del-assv", 2, 2, |runtime, given| without_key(runtime, given, eqv))
        .comparing_identity(),
    Primitive::pure("del-assoc", 2, 2, |runtime, given| without_key(runtime, given, equal))
        .comparing_identity(),
    Primitive::pure("alist-copy", 1, 1, alist_copy),
    Primitive::pure("alist?", 1, 1, |_, given| {
        Ok((given[0].list_length().is_some() && given[0].elements().all(Value::is_pair)).into())
    }),
];

trait Same: Fn(&Heap, Value, Value) -> bool {}

impl<T: Fn(&Heap, Value, Value) -> bool> Same for T {}

fn eq(_: &Heap, a: Value, b: Value) -> bool {
    a == b
}

#[inline]
fn member(runtime: &Runtime, given: &[Value], same: impl Same) -> Outcome {
    let mut walk = pairs(given[1]);
    match walk.find(|pair| same(&runtime.heap, given[0], pair.car())) {
        Some(found) => Ok(found.into()),
        None => walk.finish().map(|()| Value::FALSE),
    }
}

/// The entry that a pair of an association list holds.
#[inline]
fn entry(pair: Pair, list: Value) -> Outcome<Pair> {
    pair.car().as_pair().ok_or_else(|| Fault::wrong_type("a list of pairs", list))
}

#[inline]
fn assoc(runtime: &Runtime, given: &[Value], same: impl Same) -> Outcome {
    let mut walk = pairs(given[1]);
    for pair in walk.by_ref() {
        if same(&runtime.heap, given[0], entry(pair, given[1])?.car()) {
            return Ok(pair.car());
        }
    }
    walk.finish().map(|()| Value::FALSE)
}

fn without_key(runtime: &mut Runtime, given: &[Value], same: impl Same) -> Outcome {
    let heap = &mut runtime.heap;
    let (mut kept, mut walk) = (ListBuilder::new(), pairs(given[1]));
    for pair in walk.by_ref() {
        if !same(heap, given[0], entry(pair, given[1])?.car()) {
            kept.push(heap, pair.car());
        }
    }
    walk.finish().map(|()| kept.finish(heap, Value::NULL))
}

fn alist_copy(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    let (mut copy, mut walk) = (ListBuilder::new(), pairs(given[0]));
    for pair in walk.by_ref() {
        let entry = entry(pair, given[0])?;
        let entry = heap.cons(entry.car(), entry.cdr());
        copy.push(heap, entry);
    }
    walk.finish().map(|()| copy.finish(heap, Value::NULL))
}
