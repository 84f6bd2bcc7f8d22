//! Characters: every Unicode scalar value.

use std::cmp::Ordering;

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use super::expect::{character, count, each_neighbour, radix};
use crate::fault::Outcome;
use crate::primitive::MANY;
use crate::reader::spelling::fold_case;
use crate::{Fault, Primitive, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("char?", 1, 1, |_, given| Ok(given[0].as_char().is_some().into())),
    Primitive::pure("char->integer", 1, 1, |_, given| {
        Ok(Value::fixnum(character(given[0])? as i64))
    }),
    Primitive::pure("integer->char", 1, 1, |_, given| {
        let character = u32::try_from(count(given[0])?).ok().and_then(char::from_u32);
        character.map(Value::from).ok_or_else(|| Fault::out_of_range(given[0]))
    }),
    Primitive::pure("char=?", 1, MANY, |_, given| compare(given, same, Ordering::is_eq)),
    Primitive::pure("char<?", 1, MANY, |_, given| compare(given, same, Ordering::is_lt)),
    Primitive::pure("char>?", 1, MANY, |_, given| compare(given, same, Ordering::is_gt)),
    Primitive::pure("char<=?", 1, MANY, |_, given| compare(given, same, Ordering::is_le)),
    Primitive::pure("char>=?", 1, MANY, |_, given| compare(given, same, Ordering::is_ge)),
    Primitive::pure("char-ci=?", 1, MANY, |_, given| compare(given, fold, Ordering::is_eq)),
    Primitive::pure("char-ci<?", 1, MANY, |_, given| compare(given, fold, Ordering::is_lt)),
    Primitive::pure("char-ci>?", 1, MANY, |_, given| compare(given, fold, Ordering::is_gt)),
    Primitive::pure("char-ci<=?", 1, MANY, |_, given| compare(given, fold, Ordering::is_le)),
    Primitive::pure("char-ci>=?", 1, MANY, |_, given| compare(given, fold, Ordering::is_ge)),
    Primitive::pure("char-alphabetic?", 1, 1, |_, given| map(given[0], char::is_alphabetic)),
    Primitive::pure("char-numeric?", 1, 1, |_, given| map(given[0], is_digit)),
    Primitive::pure("char-alphanumeric?", 1, 1, |_, given| {
        map(given[0], |character| character.is_alphabetic() || is_digit(character))
    }),
    Primitive::pure("char-whitespace?", 1, 1, |_, given| map(given[0], char::is_whitespace)),
    Primitive::pure("char-upper-case?", 1, 1, |_, given| map(given[0], char::is_uppercase)),
    Primitive::pure("char-lower-case?", 1, 1, |_, given| map(given[0], char::is_lowercase)),
    Primitive::pure("char-ascii?", 1, 1, |_, given| {
        map(given[0], |character| character.is_ascii())
    }),
    Primitive::pure("char-upcase", 1, 1, |_, given| map(given[0], upcase)),
    Primitive::pure("char-downcase", 1, 1, |_, given| map(given[0], downcase)),
    Primitive::pure("char-foldcase", 1, 1, |_, given| map(given[0], fold)),
    Primitive::pure("digit-value", 1, 1, |_, given| {
        Ok(digit_or_false(digit_value(character(given[0])?)))
    }),
    Primitive::pure("char->digit", 1, 2, |_, given| {
        let (character, radix) = (character(given[0])?, radix(given.get(1))?);
        let digit = character.to_digit(radix).or_else(|| digit_value(character));
        Ok(digit_or_false(digit.filter(|&digit| digit < radix)))
    }),
    Primitive::pure("digit->char", 1, 2, |_, given| {
        let digit = u32::try_from(count(given[0])?).unwrap_or(u32::MAX);
        Ok(char::from_digit(digit, radix(given.get(1))?).map_or(Value::FALSE, Value::from))
    }),
];

fn map<T: Into<Value>>(value: Value, function: impl Fn(char) -> T) -> Outcome {
    Ok(function(character(value)?).into())
}

fn compare(
    given: &[Value],
    key: impl Fn(char) -> char,
    holds: impl Fn(Ordering) -> bool,
) -> Outcome {
    each_neighbour(given, |value| character(value).map(&key), |a, b| holds(a.cmp(&b)))
}

fn same(character: char) -> char {
    character
}

/// The result of a change of case, unless it takes more than one character, as `ß` to `SS` does.
fn single(mut changed: impl Iterator<Item = char>) -> Option<char> {
    changed.next().filter(|_| changed.next().is_none())
}

fn upcase(character: char) -> char {
    if character.is_ascii() {
        return character.to_ascii_uppercase();
    }
    single(character.to_uppercase()).unwrap_or(character)
}

fn downcase(character: char) -> char {
    if character.is_ascii() {
        return character.to_ascii_lowercase();
    }
    character.to_lowercase().next().unwrap_or(character)
}

fn fold(character: char) -> char {
    let folded = single(fold_case([character].into_iter()));
    folded.or_else(|| single(character.to_lowercase())).unwrap_or(character)
}

pub(super) fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
        || (!character.is_ascii() && character.general_category() == GeneralCategory::DecimalNumber)
}

/// Unicode keeps each script's digits together, in runs from zero to nine.
fn digit_value(character: char) -> Option<u32> {
    let run = ('\0'..=character).rev().take_while(|&earlier| is_digit(earlier)).count() as u32;
    Some(run.checked_sub(1)? % 10)
}

fn digit_or_false(digit: Option<u32>) -> Value {
    digit.map_or(Value::FALSE, |digit| Value::fixnum(digit.into()))
}
