//! MIT Scheme's procedures for searching, padding and trimming strings.

use std::iter;

use super::expect::{count, within};
use super::expect_text::{character, string};
use super::strings::{check_length, convert, part, substring};
use crate::fault::Outcome;
use crate::{Heap, Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("string-null?", 1, 1, |_, given| Ok(string(given[0])?.is_empty().into())),
    Primitive::pure("string-head", 2, 2, |runtime, given| {
        substring(runtime, &[given[0], Value::index(0), given[1]])
    }),
    Primitive::pure("string-tail", 2, 2, substring),
    Primitive::pure("string-reverse", 1, 1, |runtime, given| {
        convert(runtime, given[0], |text| text.chars().rev().collect())
    }),
    Primitive::pure("string-trim", 1, 1, |runtime, given| {
        convert(runtime, given[0], |text| text.trim().into())
    }),
    Primitive::pure("string-trim-left", 1, 1, |runtime, given| {
        convert(runtime, given[0], |text| text.trim_start().into())
    }),
    Primitive::pure("string-trim-right", 1, 1, |runtime, given| {
        convert(runtime, given[0], |text| text.trim_end().into())
    }),
    Primitive::pure("string-pad-left", 2, 3, |runtime, given| pad(runtime, given, Side::Left)),
    Primitive::pure("string-pad-right", 2, 3, |runtime, given| pad(runtime, given, Side::Right)),
    Primitive::pure("string-prefix?", 2, 4, |runtime, given| {
        let prefix = runtime.heap.characters(string(given[0])?);
        Ok(part(&runtime.heap, &given[1..])?.starts_with(prefix).into())
    }),
    Primitive::pure("string-suffix?", 2, 4, |runtime, given| {
        let suffix = runtime.heap.characters(string(given[0])?);
        Ok(part(&runtime.heap, &given[1..])?.ends_with(suffix).into())
    }),
    Primitive::pure("substring?", 2, 2, |runtime, given| {
        Ok(matches(&runtime.heap, given, 0)?.next().is_some().into())
    }),
    Primitive::pure("string-search-forward", 2, 3, |runtime, given| {
        let start = bound(given, 0)?;
        Ok(matches(&runtime.heap, given, start)?.next().map_or(Value::FALSE, Value::index))
    }),
    Primitive::pure("string-search-backward", 2, 3, search_backward),
    Primitive::pure("string-search-all", 2, 2, |runtime, given| {
        let starts: Vec<Value> = matches(&runtime.heap, given, 0)?.map(Value::index).collect();
        Ok(runtime.heap.list(&starts))
    }),
];

enum Side {
    Left,
    Right,
}

/// Pads, or cuts, on the given side.
fn pad(runtime: &mut Runtime, given: &[Value], side: Side) -> Outcome {
    let (characters, width) = (runtime.heap.characters(string(given[0])?), count(given[1])?);
    let fill = given.get(2).map_or(Ok(' '), |&fill| character(fill))?;
    check_length(&runtime.heap, width)?;
    let kept = characters.len().min(width);
    let padding = iter::repeat_n(&fill, width - kept);
    let padded: Vec<char> = match side {
        Side::Left => padding.chain(&characters[characters.len() - kept..]).copied().collect(),
        Side::Right => characters[..kept].iter().chain(padding).copied().collect(),
    };
    Ok(runtime.heap.string_of(&padded))
}

/// The third argument of a search, a position in the second.
fn bound(given: &[Value], default: usize) -> Outcome<usize> {
    let length = string(given[1])?.len();
    given.get(2).map_or(Ok(default), |&bound| within(bound, 0..length + 1))
}

/// Where the first argument starts in the second, from `start` on.
fn matches<'a>(
    heap: &'a Heap,
    given: &[Value],
    start: usize,
) -> Outcome<impl DoubleEndedIterator<Item = usize> + use<'a>> {
    let (pattern, text) = (heap.characters(string(given[0])?), heap.characters(string(given[1])?));
    Ok((start..=text.len()).filter(move |&at| text[at..].starts_with(pattern)))
}

/// Gives the position just after the last match that ends by the bound.
fn search_backward(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (length, end) = (string(given[0])?.len(), bound(given, string(given[1])?.len())?);
    let last = matches(&runtime.heap, given, 0)?.map(|start| start + length).rfind(|&at| at <= end);
    Ok(last.map_or(Value::FALSE, Value::index))
}
