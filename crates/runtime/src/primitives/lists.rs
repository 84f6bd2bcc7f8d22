//! The procedures on whole lists that call nothing back. The rest are in the Scheme library.

use super::expect;
use super::walk::{ListBuilder, pairs};
use crate::fault::Outcome;
use crate::number::operations::{add, multiply, number};
use crate::primitive::MANY;
use crate::{Fault, Heap, Pair, Primitive, Runtime, Types, Value};

const PAIR_BYTES: usize = 2 * size_of::<Value>();

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("list", 0, MANY, |runtime, given| Ok(runtime.heap.list(given))),
    Primitive::pure("cons*", 1, MANY, |runtime, given| {
        Ok(runtime.heap.list_ending(&given[..given.len() - 1], given[given.len() - 1]))
    }),
    Primitive::pure("make-list", 1, 2, make_list),
    Primitive::pure("iota", 1, 3, iota),
    Primitive::pure("circular-list", 0, MANY, circular_list),
    Primitive::pure("list?", 1, 1, |_, given| Ok(given[0].list_length().is_some().into())),
    Primitive::pure("circular-list?", 1, 1, |_, given| Ok(end(given[0]).is_pair().into())),
    Primitive::pure("dotted-list?", 1, 1, |_, given| {
        let end = end(given[0]);
        Ok((!end.is_pair() && !end.is_null()).into())
    }),
    Primitive::pure("length", 1, 1, |_, given| expect::list(given[0]).map(Value::index)),
    Primitive::pure("append", 0, MANY, append),
    Primitive::effect("append!", 0, MANY, append_in_place).mutating(Types::PAIR),
    Primitive::pure("reverse", 1, 1, |runtime, given| {
        append_reverse(&mut runtime.heap, given[0], Value::NULL)
    }),
    Primitive::pure("append-reverse", 2, 2, |runtime, given| {
        append_reverse(&mut runtime.heap, given[0], given[1])
    }),
    Primitive::effect("reverse!", 1, 1, reverse_in_place).mutating(Types::PAIR),
    Primitive::pure("list-copy", 1, 1, list_copy),
    Primitive::pure("list-tail", 2, 2, |_, given| tail(given[0], given[1])),
    Primitive::pure("drop", 2, 2, |_, given| tail(given[0], given[1])),
    Primitive::pure("list-head", 2, 2, |runtime, given| head(runtime, given[0], given[1])),
    Primitive::pure("take", 2, 2, |runtime, given| head(runtime, given[0], given[1])),
    Primitive::pure("sublist", 3, 3, |runtime, given| {
        tail(head(runtime, given[0], given[2])?, given[1])
    }),
    Primitive::pure("list-ref", 2, 2, |_, given| Ok(pair_at(given[0], given[1])?.car())),
    Primitive::effect("list-set!", 3, 3, list_set).mutating(Types::PAIR),
    Primitive::pure("last-pair", 1, 1, |_, given| last_pair(given[0]).map(Value::from)),
    Primitive::pure("last", 1, 1, |_, given| Ok(last_pair(given[0])?.car())),
    Primitive::pure("except-last-pair", 1, 1, |runtime, given| {
        last_pair(given[0])?;
        head(runtime, given[0], Value::index(pairs(given[0]).count() - 1))
    }),
];

/// What a chain of pairs ends in: a pair if it is circular.
fn end(list: Value) -> Value {
    let mut walk = pairs(list);
    walk.by_ref().count();
    walk.rest
}

fn make_list(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    let fill = given.get(1).copied().unwrap_or(Value::UNSPECIFIED);
    let length = expect::size(heap, given[0], PAIR_BYTES)?;
    Ok((0..length).fold(Value::NULL, |rest, _| heap.cons(fill, rest)))
}

fn iota(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    let start = given.get(1).copied().unwrap_or(Value::fixnum(0));
    let step = given.get(2).copied().unwrap_or(Value::fixnum(1));
    let digit_bytes =
        (number(heap, start)?.size_in_bits() + number(heap, step)?.size_in_bits()) / 8;
    let length = expect::size(heap, given[0], PAIR_BYTES + digit_bytes)?;
    (0..length).rev().try_fold(Value::NULL, |rest, index| {
        let offset = multiply(heap, Value::index(index), step)?;
        let element = add(heap, start, offset)?;
        Ok(heap.cons(element, rest))
    })
}

fn circular_list(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let list = runtime.heap.list(given);
    if let Some(last) = pairs(list).last() {
        runtime.heap.set_cdr(last, list);
    }
    Ok(list)
}

fn append(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    if let [list, tail] = *given
        && let Some(joined) = heap.copy_list(list, tail)
    {
        return Ok(joined);
    }
    let Some((&last, others)) = given.split_last() else { return Ok(Value::NULL) };
    let (mut copy, mut length) = (ListBuilder::new(), 0);
    for &list in others {
        heap.check_room(length * PAIR_BYTES)?;
        let mut walk = pairs(list);
        for pair in walk.by_ref() {
            copy.push(heap, pair.car());
            length += 1;
        }
        walk.finish()?;
    }
    Ok(copy.finish(heap, last))
}

fn append_in_place(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let Some((&last, others)) = given.split_last() else { return Ok(Value::NULL) };
    let mut joined = ListBuilder::new();
    for &list in others.iter().filter(|list| !list.is_null()) {
        joined.attach(&mut runtime.heap, list, Some(last_pair(list)?));
    }
    Ok(joined.finish(&mut runtime.heap, last))
}

fn append_reverse(heap: &mut Heap, list: Value, tail: Value) -> Outcome {
    let mut walk = pairs(list);
    let reversed = walk.by_ref().fold(tail, |rest, pair| heap.cons(pair.car(), rest));
    walk.finish().map(|()| reversed)
}

fn reverse_in_place(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    expect::list(given[0])?;
    Ok(pairs(given[0]).fold(Value::NULL, |reversed, pair| {
        runtime.heap.set_cdr(pair, reversed);
        pair.into()
    }))
}

fn list_copy(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (mut copy, mut walk) = (ListBuilder::new(), pairs(given[0]));
    walk.by_ref().for_each(|pair| copy.push(&mut runtime.heap, pair.car()));
    Ok(copy.finish(&mut runtime.heap, walk.terminator()?))
}

/// Why `list` has no part at `position`.
fn too_short(list: Value, position: Value) -> Fault {
    if list.is_pair() || list.is_null() {
        return Fault::out_of_range(position);
    }
    Fault::wrong_type("a list", list)
}

fn tail(list: Value, position: Value) -> Outcome {
    let wanted = expect::count(position)?;
    let mut walk = pairs(list);
    let missing = wanted - walk.by_ref().take(wanted).count();
    match walk.rest.as_pair() {
        _ if missing == 0 => Ok(walk.rest),
        Some(on_ring) => Ok(round_ring(on_ring, missing)),
        None => Err(too_short(list, position)),
    }
}

/// The pair so many steps further round a ring, found without running every lap.
fn round_ring(start: Pair, steps: usize) -> Value {
    let lap = || std::iter::successors(Some(start), |pair| pair.cdr().as_pair());
    let length = 1 + lap().skip(1).take_while(|&pair| pair != start).count();
    lap().nth(steps % length).unwrap_or(start).into()
}

fn head(runtime: &mut Runtime, list: Value, position: Value) -> Outcome {
    tail(list, position)?;
    let length = expect::size(&runtime.heap, position, PAIR_BYTES)?;
    let mut copy = ListBuilder::new();
    list.elements().take(length).for_each(|element| copy.push(&mut runtime.heap, element));
    Ok(copy.finish(&mut runtime.heap, Value::NULL))
}

fn pair_at(list: Value, position: Value) -> Outcome<Pair> {
    tail(list, position)?.as_pair().ok_or_else(|| too_short(list, position))
}

fn list_set(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    runtime.heap.set_car(pair_at(given[0], given[1])?, given[2]);
    Ok(Value::UNSPECIFIED)
}

fn last_pair(list: Value) -> Outcome<Pair> {
    let mut walk = pairs(list);
    let last = walk.by_ref().last();
    walk.terminator()?;
    last.ok_or_else(|| Fault::wrong_type("a list that is not empty", list))
}
