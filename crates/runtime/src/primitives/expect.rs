//! Checking the arguments of primitives on pairs, vectors and other data.

use std::ops::Range;

use crate::fault::Outcome;
use crate::{Fault, Heap, Kind, Object, Pair, Value};

#[inline]
pub(super) fn pair(value: Value) -> Outcome<Pair> {
    value.as_pair().ok_or_else(|| Fault::wrong_type("a pair", value))
}

#[inline]
pub(super) fn object(value: Value, kind: Kind, expected: &'static str) -> Outcome<Object> {
    value.as_kind(kind).ok_or_else(|| Fault::wrong_type(expected, value))
}

/// The length of a proper list.
#[inline]
pub(super) fn list(value: Value) -> Outcome<usize> {
    value.list_length().ok_or_else(|| Fault::wrong_type("a list", value))
}

/// An exact integer among `allowed`.
#[inline]
pub(super) fn within(value: Value, allowed: Range<usize>) -> Outcome<usize> {
    value.as_index().filter(|index| allowed.contains(index)).ok_or_else(|| not_within(value))
}

#[cold]
fn not_within(value: Value) -> Fault {
    if value.is_exact_integer() {
        return Fault::out_of_range(value);
    }
    Fault::wrong_type("an exact integer", value)
}

/// An exact integer that is not negative.
#[inline]
pub(super) fn count(value: Value) -> Outcome<usize> {
    within(value, 0..usize::MAX)
}

/// A number of elements, each of so many bytes, for which there is room.
pub(super) fn size(heap: &Heap, value: Value, element_bytes: usize) -> Outcome<usize> {
    let count = count(value)?;
    heap.check_room(count.saturating_mul(element_bytes))?;
    Ok(count)
}

/// The optional start and end of a part of something of this length.
pub(super) fn range(bounds: &[Value], length: usize) -> Outcome<Range<usize>> {
    let bound = |index: usize| bounds.get(index).filter(|&&bound| bound != Value::DEFAULT);
    let end = bound(1).map_or(Ok(length), |&end| within(end, 0..length + 1))?;
    let start = bound(0).map_or(Ok(0), |&start| within(start, 0..end + 1))?;
    Ok(start..end)
}

/// Where `count` elements can start in something of this length.
pub(super) fn destination(at: Value, count: usize, length: usize) -> Outcome<usize> {
    within(at, 0..(length + 1).saturating_sub(count))
}
