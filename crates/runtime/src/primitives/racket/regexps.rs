//! Regular expressions. One is kept as its text, which is compiled each time that it is used.

use regex_lite::{Regex, RegexBuilder};

use crate::fault::Outcome;
use crate::library_object::{self, CONTENT, Recipe};
use crate::primitives::expect::string;
use crate::{Fault, Kind, Primitive, Runtime, Symbol, Value};

const TYPE: &str = "regexp";

pub(in crate::primitives) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("%racket:regexp", 1, 1, |runtime, given| {
        make(runtime, "%racket:regexp", given[0], false)
    }),
    Primitive::pure("%racket:pregexp", 1, 1, |runtime, given| {
        make(runtime, "%racket:pregexp", given[0], true)
    }),
    Primitive::pure("%racket:regexp?", 1, 1, |_, given| {
        Ok(library_object::of_type(given[0], TYPE).is_some().into())
    }),
    Primitive::pure("%regexp-matches", 3, 3, matches),
];

fn make(runtime: &mut Runtime, maker: &str, text: Value, is_perl: bool) -> Outcome {
    compile(runtime, text, is_perl)?;
    let recipe = Recipe::Call(Symbol::new(maker), vec![text]);
    Ok(library_object::make(&mut runtime.heap, TYPE, recipe, &[text, is_perl.into()]))
}

/// Only `pregexp` gives braces a meaning, or a backslash one before a letter.
fn compile(runtime: &Runtime, text: Value, is_perl: bool) -> Outcome<Regex> {
    let mut characters = runtime.heap.characters(string(text)?).iter().copied();
    let mut pattern = String::new();
    while let Some(character) = characters.next() {
        match character {
            '\\' if !is_perl => {
                pattern += &regex_lite::escape(&String::from_iter(characters.next()))
            }
            '{' | '}' if !is_perl => pattern.extend(['\\', character]),
            _ => pattern.push(character),
        }
    }
    let compiled = RegexBuilder::new(&pattern).dot_matches_new_line(true).build();
    compiled.map_err(|error| Fault::other(format!("{error}, in the regular expression"), &[text]))
}

/// `(%regexp-matches pattern text most)` gives a list for each match: its start, its end, and the
/// text of it and of each of its groups.
fn matches(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let regex = match library_object::of_type(given[0], TYPE) {
        Some(made) => compile(runtime, made.get(CONTENT), made.get(CONTENT + 1).is_true())?,
        None if given[0].is(Kind::String) => compile(runtime, given[0], false)?,
        None => return Err(Fault::wrong_type("a regular expression or a string", given[0])),
    };
    let (text, heap) = (runtime.heap.text(string(given[1])?), &mut runtime.heap);
    let (mut found, mut bytes, mut characters) = (Vec::new(), 0, 0);
    for groups in regex.captures_iter(&text).take(given[2].as_index().unwrap_or(usize::MAX)) {
        let Some(whole) = groups.get(0) else { continue };
        let mut parts = Vec::new();
        for offset in [whole.start(), whole.end()] {
            (characters, bytes) = (characters + text[bytes..offset].chars().count(), offset);
            parts.push(Value::index(characters));
        }
        parts.extend(
            groups.iter().map(|group| group.map_or(Value::FALSE, |it| heap.string(it.as_str()))),
        );
        found.push(heap.list(&parts));
    }
    Ok(heap.list(&found))
}
