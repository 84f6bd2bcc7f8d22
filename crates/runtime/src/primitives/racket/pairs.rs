//! Mutable pairs and streams, which in Racket are types of their own.

use crate::fault::Outcome;
use crate::layout::stream;
use crate::primitive::MANY;
use crate::primitives::expect;
use crate::{Fault, Kind, Primitive, Runtime, Value};

pub(in crate::primitives) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("%racket:mcons", 2, 2, |runtime, given| {
        Ok(runtime.heap.object(Kind::MutablePair, given).into())
    }),
    Primitive::pure("%racket:mlist", 0, MANY, |runtime, given| {
        let mcons = |rest, &first| runtime.heap.object(Kind::MutablePair, &[first, rest]).into();
        Ok(given.iter().rfold(Value::NULL, mcons))
    }),
    Primitive::pure("%racket:mpair?", 1, 1, |_, given| Ok(given[0].is(Kind::MutablePair).into())),
    Primitive::pure("%racket:mcar", 1, 1, |_, given| field(given[0], 0)),
    Primitive::pure("%racket:mcdr", 1, 1, |_, given| field(given[0], 1)),
    Primitive::effect("%racket:set-mcar!", 2, 2, |runtime, given| set_field(runtime, given, 0)),
    Primitive::effect("%racket:set-mcdr!", 2, 2, |runtime, given| set_field(runtime, given, 1)),
    Primitive::pure("%racket:stream?", 1, 1, |_, given| {
        Ok((given[0].is(Kind::Stream) || given[0].list_length().is_some()).into())
    }),
    Primitive::pure("%make-stream", 0, 2, |runtime, promises| {
        Ok(runtime.heap.object(Kind::Stream, promises).into())
    }),
    Primitive::pure("%lazy-stream-promise", 1, 1, |_, given| {
        let lazy = given[0].as_kind(Kind::Stream).filter(|it| it.len() == stream::LAZY);
        Ok(lazy.map_or(Value::FALSE, |lazy| lazy.get(0)))
    }),
    Primitive::pure("%stream-mapper", 1, 1, |_, given| {
        let first = promise(given[0], 0).ok().filter(|first| first.is_procedure());
        Ok(first.unwrap_or(Value::FALSE))
    }),
    Primitive::pure("%stream-empty?", 1, 1, |_, given| match given[0] {
        list if list.is_null() || list.is_pair() => Ok(list.is_null().into()),
        other => Ok(expect::object(other, Kind::Stream, "a stream")?.is_empty().into()),
    }),
    Primitive::pure("%stream-first", 1, 1, |_, given| promise(given[0], 0)),
    Primitive::pure("%stream-rest", 1, 1, |_, given| promise(given[0], 1)),
];

#[inline]
fn field(pair: Value, index: usize) -> Outcome {
    Ok(expect::object(pair, Kind::MutablePair, "a mutable pair")?.get(index))
}

fn set_field(runtime: &mut Runtime, given: &[Value], index: usize) -> Outcome {
    let pair = expect::object(given[0], Kind::MutablePair, "a mutable pair")?;
    runtime.heap.set(pair, index, given[1]);
    Ok(Value::UNSPECIFIED)
}

fn promise(value: Value, index: usize) -> Outcome {
    let pair = value.as_kind(Kind::Stream).filter(|it| it.len() == stream::PAIR);
    pair.map(|pair| pair.get(index))
        .ok_or_else(|| Fault::wrong_type("a stream that is not empty", value))
}
