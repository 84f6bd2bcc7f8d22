//! The standard names that the read-back writes of its own accord, and how a language spells them.
//!
//! Every pass asks for one by its name in MIT Scheme, as a [`Token::BuiltIn`]. Assembly puts each
//! of them through [`spelling`].

use substep_library::Private;
use substep_pretty::{Token, When, symbol};
use substep_runtime::{Symbol, Value};

use super::Scene;

/// The procedures that data is written with, and that MIT Scheme's own macros expand to without
/// hygiene. A lifted variable keeps clear of these names.
pub const CONSTRUCTORS: &[&str] = &[
    "append",
    "car",
    "cdr",
    "cons",
    "cons*",
    "eq?",
    "eqv?",
    "error",
    "force",
    "list",
    "make-promise",
    "not",
    "set-car!",
    "set-cdr!",
    "values",
    "vector",
];

pub fn built_in(name: impl Into<&'static str>) -> Token {
    Token::BuiltIn(symbol(name), When::Now)
}

pub fn call(name: impl Into<&'static str>, operands: &[Token]) -> Vec<Token> {
    [&[Token::Open, built_in(name)], operands, &[Token::Close]].concat()
}

/// What the program's language has in place of a built-in procedure, if it lacks that one.
pub fn spelling(scene: &Scene, name: Symbol) -> Option<Token> {
    if !scene.is_mini() {
        return None;
    }
    match name.name() {
        "make-cell" => Some(Token::keyword("newref")),
        "set-cell-contents!" => Some(Token::keyword("setref")),
        _ => None,
    }
}

/// An expression for the unspecified value.
pub fn unspecified(scene: &Scene) -> Vec<Token> {
    if scene.is_racket() {
        return call(Private::RacketVoid, &[]);
    }
    let no = Token::Datum(Value::FALSE);
    vec![Token::Open, Token::keyword("if"), no, no, Token::Close]
}

/// An expression for some new pairs that lead to `tail`. There is at least one element.
pub fn pairs(scene: &Scene, elements: &[Token], count: usize, tail: &[Token]) -> Vec<Token> {
    let is_list = tail == [Token::Atom(Value::NULL)];
    if scene.is_mini() || !is_list && scene.language().is_some() && !scene.is_racket() {
        // An element may come between marks, and its `cons` goes before those.
        let mut starts_element = true;
        let openings = elements.iter().flat_map(|&it| {
            let opening = starts_element && !matches!(it, Token::Unmark(_));
            starts_element = !matches!(it, Token::Mark(_));
            opening.then_some([Token::Open, built_in("cons")]).into_iter().flatten().chain([it])
        });
        let closings = std::iter::repeat_n(Token::Close, count);
        openings.chain(tail.iter().copied()).chain(closings).collect()
    } else if is_list {
        call("list", elements)
    } else {
        call(if count == 1 { "cons" } else { "cons*" }, &[elements, tail].concat())
    }
}
