//! The states of a promise; see [`crate::layout::promise`]. `force` is in
//! `crates/library/scheme/control.scm`.

use crate::fault::Outcome;
use crate::layout::promise::{CHAINED, CONTENT, DELAYED, FORCED, MERGED, STATE};
use crate::{Heap, Kind, Object, Value};

/// The promise that holds this one's state: itself, unless it has been merged into another.
#[inline]
pub fn representative(mut promise: Object) -> Object {
    while promise.get(STATE) == MERGED
        && let Some(next) = promise.get(CONTENT).as_object()
    {
        promise = next;
    }
    promise
}

/// The representative of a value that has to be a promise.
#[inline]
pub fn expect(value: Value) -> Outcome<Object> {
    crate::call::expect(value, Kind::Promise, "a promise").map(representative)
}

pub fn forced(heap: &mut Heap, value: Value) -> Value {
    heap.object(Kind::Promise, &[FORCED, value]).into()
}

/// Records what the thunk of `promise` returned. If the thunk has forced that same promise, the
/// earlier value stays.
#[inline]
pub fn resolve(heap: &mut Heap, promise: Object, result: Value) -> Outcome<()> {
    match promise.get(STATE) {
        DELAYED => fill(heap, promise, FORCED, result),
        CHAINED => take_over(heap, promise, expect(result)?),
        _ => {}
    }
    Ok(())
}

/// The later promise points back at the earlier, so a long chain leaves nothing alive behind it.
fn take_over(heap: &mut Heap, promise: Object, next: Object) {
    fill(heap, promise, next.get(STATE), next.get(CONTENT));
    if next != promise && next.get(STATE) != FORCED {
        fill(heap, next, MERGED, promise.into());
    }
}

#[inline]
fn fill(heap: &mut Heap, promise: Object, state: Value, content: Value) {
    heap.set(promise, STATE, state);
    heap.set(promise, CONTENT, content);
}
