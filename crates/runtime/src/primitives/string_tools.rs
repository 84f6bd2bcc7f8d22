//! MIT Scheme's procedures for searching, padding and trimming strings.

use std::iter;
use std::ops::Range;

use super::char_sets::membership;
use super::expect::{character, count, range, string};
use super::strings::{check_length, convert, part, substring};
use crate::fault::Outcome;
use crate::{Dialect, Heap, Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("string-null?", 1, 1, |_, given| Ok(string(given[0])?.is_empty().into())),
    Primitive::pure("string-head", 2, 2, |runtime, given| {
        substring(runtime, &[given[0], Value::index(0), given[1]])
    }),
    Primitive::pure("string-tail", 2, 2, substring),
    Primitive::pure("string-reverse", 1, 1, |runtime, given| {
        convert(runtime, given[0], |text| text.chars().rev().collect())
    }),
    Primitive::pure("string-trim", 1, 2, |runtime, given| {
        trim(runtime, given, &[Side::Left, Side::Right])
    }),
    Primitive::pure("string-trim-left", 1, 2, |runtime, given| trim(runtime, given, &[Side::Left])),
    Primitive::pure("string-trim-right", 1, 2, |runtime, given| {
        trim(runtime, given, &[Side::Right])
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
        Ok(matches(&runtime.heap, given)?.next().is_some().into())
    }),
    Primitive::pure("string-search-forward", 2, 4, |runtime, given| {
        Ok(matches(&runtime.heap, given)?.next().map_or(Value::FALSE, Value::index))
    }),
    Primitive::pure("string-search-backward", 2, 4, search_backward),
    Primitive::pure("string-search-all", 2, 4, |runtime, given| {
        let starts: Vec<Value> = matches(&runtime.heap, given)?.map(Value::index).collect();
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

/// Drops white space, or if there is a char-set, whatever is not in that.
fn trim(runtime: &mut Runtime, given: &[Value], sides: &[Side]) -> Outcome {
    let set = given.get(1).map(|&set| membership(&runtime.heap, set)).transpose()?;
    let is_dropped = |it: char| set.as_ref().map_or(it.is_whitespace(), |is_in| !is_in(it));
    let text = runtime.heap.text(string(given[0])?);
    let kept = sides.iter().fold(&text[..], |text, side| match side {
        Side::Left => text.trim_start_matches(is_dropped),
        Side::Right => text.trim_end_matches(is_dropped),
    });
    drop(set);
    Ok(runtime.heap.string(kept))
}

/// Where the first argument starts in the second, between an optional start and end.
fn matches<'a>(
    heap: &'a Heap,
    given: &[Value],
) -> Outcome<impl DoubleEndedIterator<Item = usize> + use<'a>> {
    let (pattern, text) = (heap.characters(string(given[0])?), heap.characters(string(given[1])?));
    let Range { start, end } = range(&given[2..], text.len())?;
    Ok((start..=end).filter(move |&at| text[at..end].starts_with(pattern)))
}

/// MIT Scheme 12.1 takes a start and an end, and gives the start of the last match. Its manual has
/// only an end, and the position just after the match, and so has the default dialect.
fn search_backward(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let last = if runtime.settings.dialect == Dialect::Mit || given.len() == 4 {
        matches(&runtime.heap, given)?.next_back()
    } else {
        let (length, end) = (string(given[0])?.len(), given.get(2).copied());
        let given = [given[0], given[1], Value::DEFAULT, end.unwrap_or(Value::DEFAULT)];
        matches(&runtime.heap, &given)?.next_back().map(|start| start + length)
    };
    Ok(last.map_or(Value::FALSE, Value::index))
}
