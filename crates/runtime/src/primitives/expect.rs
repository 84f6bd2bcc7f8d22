//! Checking the arguments of primitives. Each function gives its argument as the type that
//! it is named after, or else the fault to report.

use std::ops::Range;

pub(super) use crate::call::expect as object;
use crate::fault::Outcome;
use crate::{Fault, Heap, Kind, Object, Pair, Symbol, Value};

#[inline]
pub(super) fn pair(value: Value) -> Outcome<Pair> {
    value.as_pair().ok_or_else(|| Fault::wrong_type("a pair", value))
}

pub(super) fn string(value: Value) -> Outcome<Object> {
    object(value, Kind::String, "a string")
}

pub(super) fn bytevector(value: Value) -> Outcome<Object> {
    object(value, Kind::Bytevector, "a bytevector")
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

/// An optional radix, from 2 to 36.
pub(super) fn radix(given: Option<&Value>) -> Outcome<u32> {
    given.map_or(Ok(10), |&radix| Ok(within(radix, 2..37)? as u32))
}

/// Whether each argument is `related` to the next. All must pass `check`, whatever the answer.
pub(super) fn each_neighbour<T: Copy>(
    given: &[Value],
    check: impl Fn(Value) -> Outcome<T>,
    related: impl Fn(T, T) -> bool,
) -> Outcome {
    let (mut previous, mut all_hold) = (check(given[0])?, true);
    for &value in &given[1..] {
        let next = check(value)?;
        all_hold = all_hold && related(previous, next);
        previous = next;
    }
    Ok(all_hold.into())
}
