//! Promises, and the parts of streams that need no forcing.

use crate::fault::Outcome;
use crate::layout::promise::{CONTENT, FORCED, STATE};
use crate::{Fault, Kind, Pair, Primitive, Runtime, Value, promise};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("promise?", 1, 1, |_, given| Ok(given[0].is(Kind::Promise).into())),
    Primitive::pure("make-promise", 1, 1, |runtime, given| match given[0] {
        already if already.is(Kind::Promise) => Ok(already),
        value => Ok(promise::forced(&mut runtime.heap, value)),
    }),
    Primitive::pure("promise-forced?", 1, 1, |_, given| {
        Ok((promise::expect(given[0])?.get(STATE) == FORCED).into())
    })
    .seeing_forcing(),
    Primitive::pure("%promise-thunk", 1, 1, |_, given| {
        let promise = promise::expect(given[0])?;
        Ok(if promise.get(STATE) == FORCED { Value::FALSE } else { promise.get(CONTENT) })
    }),
    Primitive::pure("%promise-value", 1, 1, |_, given| Ok(promise::expect(given[0])?.get(CONTENT))),
    Primitive::effect("%promise-resolve!", 2, 2, |runtime, given| {
        promise::resolve(&mut runtime.heap, promise::expect(given[0])?, given[1])?;
        Ok(Value::UNSPECIFIED)
    }),
    Primitive::pure("stream-pair?", 1, 1, |_, given| Ok(as_stream(given[0]).is_some().into())),
    Primitive::pure("stream-null?", 1, 1, |_, given| Ok(given[0].is_null().into())),
    Primitive::pure("empty-stream?", 1, 1, |_, given| Ok(given[0].is_null().into())),
    Primitive::pure("stream-car", 1, 1, stream_car),
    Primitive::pure("stream-first", 1, 1, stream_car),
];

#[inline]
fn as_stream(value: Value) -> Option<Pair> {
    value.as_pair().filter(|pair| pair.cdr().is(Kind::Promise))
}

fn stream_car(_: &mut Runtime, given: &[Value]) -> Outcome {
    let first = as_stream(given[0]).map(Pair::car);
    first.ok_or_else(|| Fault::wrong_type("a stream that is not empty", given[0]))
}
