//! The report's strings. Each character takes four bytes, so indexing takes constant time.

use std::cmp::Ordering;

use super::expect::{character, count, each_neighbour, list, range, string, within};
use crate::fault::Outcome;
use crate::primitive::MANY;
use crate::printer::{self, Manner};
use crate::reader::spelling::fold_case;
use crate::{Fault, Heap, Kind, Primitive, Runtime, Types, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("string?", 1, 1, |_, given| Ok(given[0].is(Kind::String).into())),
    Primitive::pure("make-string", 1, 2, make_string),
    Primitive::pure("string", 0, MANY, |runtime, given| {
        let text = joined_text(runtime, given)?;
        Ok(runtime.heap.string(&text))
    })
    .seeing_forcing(),
    Primitive::pure("string-length", 1, 1, |_, given| Ok(Value::index(string(given[0])?.len()))),
    Primitive::pure("string-ref", 2, 2, |runtime, given| {
        let characters = runtime.heap.characters(string(given[0])?);
        Ok(characters[within(given[1], 0..characters.len())?].into())
    }),
    Primitive::effect("string-set!", 3, 3, |runtime, given| {
        let characters = runtime.heap.characters_mut(string(given[0])?);
        characters[within(given[1], 0..characters.len())?] = character(given[2])?;
        Ok(Value::UNSPECIFIED)
    })
    .mutating(Types::STRING),
    Primitive::effect("string-fill!", 2, 4, |runtime, given| {
        let characters = runtime.heap.characters_mut(string(given[0])?);
        let range = range(&given[2..], characters.len())?;
        characters[range].fill(character(given[1])?);
        Ok(Value::UNSPECIFIED)
    })
    .mutating(Types::STRING),
    Primitive::effect("string-copy!", 3, 5, copy_into).mutating(Types::STRING),
    Primitive::pure("string-copy", 1, 3, substring),
    Primitive::pure("substring", 1, 3, substring),
    Primitive::pure("string-append", 0, MANY, append),
    Primitive::pure("string->list", 1, 3, |runtime, given| {
        let characters = part(&runtime.heap, given)?.to_vec();
        let heap = &mut runtime.heap;
        Ok(characters.into_iter().rfold(Value::NULL, |rest, first| heap.cons(first.into(), rest)))
    }),
    Primitive::pure("list->string", 1, 1, |runtime, given| {
        list(given[0])?;
        let characters = given[0].elements().map(character).collect::<Outcome<Vec<char>>>()?;
        Ok(runtime.heap.string_of(&characters))
    }),
    Primitive::pure("string-upcase", 1, 1, |runtime, given| {
        convert(runtime, given[0], str::to_uppercase)
    }),
    Primitive::pure("string-downcase", 1, 1, |runtime, given| {
        convert(runtime, given[0], str::to_lowercase)
    }),
    Primitive::pure("string-foldcase", 1, 1, |runtime, given| {
        convert(runtime, given[0], |text| fold_case(text.chars()).collect())
    }),
    Primitive::pure("string=?", 1, MANY, |runtime, given| compare(runtime, given, Ordering::is_eq)),
    Primitive::pure("string<?", 1, MANY, |runtime, given| compare(runtime, given, Ordering::is_lt)),
    Primitive::pure("string>?", 1, MANY, |runtime, given| compare(runtime, given, Ordering::is_gt)),
    Primitive::pure("string<=?", 1, MANY, |runtime, given| {
        compare(runtime, given, Ordering::is_le)
    }),
    Primitive::pure("string>=?", 1, MANY, |runtime, given| {
        compare(runtime, given, Ordering::is_ge)
    }),
    Primitive::pure("string-ci=?", 1, MANY, |runtime, given| {
        compare_folded(runtime, given, Ordering::is_eq)
    }),
    Primitive::pure("string-ci<?", 1, MANY, |runtime, given| {
        compare_folded(runtime, given, Ordering::is_lt)
    }),
    Primitive::pure("string-ci>?", 1, MANY, |runtime, given| {
        compare_folded(runtime, given, Ordering::is_gt)
    }),
    Primitive::pure("string-ci<=?", 1, MANY, |runtime, given| {
        compare_folded(runtime, given, Ordering::is_le)
    }),
    Primitive::pure("string-ci>=?", 1, MANY, |runtime, given| {
        compare_folded(runtime, given, Ordering::is_ge)
    }),
];

/// Refuses a string too long for the heap.
pub(super) fn check_length(heap: &Heap, length: usize) -> Outcome<()> {
    Ok(heap.check_room(length.saturating_mul(size_of::<char>()))?)
}

/// The characters of a string, or of the part that an optional start and end after it pick.
pub(super) fn part<'a>(heap: &'a Heap, given: &[Value]) -> Outcome<&'a [char]> {
    let characters = heap.characters(string(given[0])?);
    Ok(&characters[range(&given[1..], characters.len())?])
}

/// The values as `display` shows them, one after another. A symbol is always its bare name.
pub(super) fn joined_text(runtime: &Runtime, values: &[Value]) -> Outcome<String> {
    let mut text = String::new();
    for &value in values {
        match value.as_symbol() {
            Some(symbol) => text.push_str(symbol.name()),
            None => printer::append(runtime, value, Manner::Display, &mut text)?,
        }
        runtime.check_printed(&text)?;
        check_length(&runtime.heap, text.len())?;
    }
    Ok(text)
}

fn make_string(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let length = count(given[0])?;
    let fill = given.get(1).map_or(Ok(' '), |&fill| character(fill))?;
    check_length(&runtime.heap, length)?;
    Ok(runtime.heap.string_of(&vec![fill; length]))
}

pub(super) fn substring(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let characters = part(&runtime.heap, given)?.to_vec();
    Ok(runtime.heap.string_of(&characters))
}

fn append(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let mut length = 0_usize;
    for &value in given {
        length = length.saturating_add(string(value)?.len());
    }
    check_length(&runtime.heap, length)?;
    let mut characters = Vec::with_capacity(length);
    for &value in given {
        characters.extend_from_slice(runtime.heap.characters(string(value)?));
    }
    Ok(runtime.heap.string_of(&characters))
}

/// `(string-copy! to at from start end)`
fn copy_into(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (target, at) = (string(given[0])?, count(given[1])?);
    let characters = part(&runtime.heap, &given[2..])?.to_vec();
    let place =
        runtime.heap.characters_mut(target).get_mut(at..at.saturating_add(characters.len()));
    place.ok_or_else(|| Fault::out_of_range(given[1]))?.copy_from_slice(&characters);
    Ok(Value::UNSPECIFIED)
}

pub(super) fn convert(runtime: &mut Runtime, value: Value, change: fn(&str) -> String) -> Outcome {
    let text = change(&runtime.heap.text(string(value)?));
    Ok(runtime.heap.string(&text))
}

fn compare(runtime: &Runtime, given: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    let characters = |value| Ok(runtime.heap.characters(string(value)?));
    each_neighbour(given, characters, |first, second| holds(first.cmp(second)))
}

fn compare_folded(runtime: &Runtime, given: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    let characters = |value| Ok(runtime.heap.characters(string(value)?));
    each_neighbour(given, characters, |first, second| {
        holds(fold_case(first.iter().copied()).cmp(fold_case(second.iter().copied())))
    })
}
