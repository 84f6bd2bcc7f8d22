//! Spelling out the literal data of one top-level form.
//!
//! An object may occur more than once, since the program gave it a label. If the program could tell
//! copies apart, it gets one again, as in `(eq? '#0=(1) '#0#)`.

use rustc_hash::FxHashMap;
use substep_runtime::{Kind, Runtime, Types, Value, printer};

use super::Token;
use crate::deeper;
use crate::program::Program;

/// Replaces each [`Token::Literal`] by its words.
pub(super) fn spell_out(program: &Program, tokens: Vec<Token>) -> Vec<Token> {
    let mut census = Census::default();
    for token in &tokens {
        if let Token::Literal(value) = token {
            census.count(*value);
        }
    }
    let mut told_apart = program.survey.compared | program.survey.mutable;
    if census.has_cycle {
        told_apart |= Types::PAIR | Types::VECTOR;
    }
    let is_shared = |&(value, (count, _)): &(Value, (usize, bool))| {
        count > 1 && told_apart.intersects(Types::of(value))
    };
    let labels = census.met.into_iter().filter(is_shared).map(|(value, _)| (value, None)).collect();
    let mut speller = Speller { runtime: program.runtime, labels, used: 0, tokens: Vec::new() };
    for token in tokens {
        match token {
            Token::Literal(value) => speller.datum(value),
            other => speller.tokens.push(other),
        }
    }
    speller.tokens
}

#[derive(Default)]
struct Census {
    /// How often each object has been met, and whether the walk is inside it.
    met: FxHashMap<Value, (usize, bool)>,
    has_cycle: bool,
}

impl Census {
    fn count(&mut self, value: Value) {
        if !value.is_pointer() {
            return;
        }
        let (count, is_open) = self.met.entry(value).or_insert((0, false));
        *count += 1;
        if *count > 1 {
            self.has_cycle |= *is_open;
            return;
        }
        *is_open = true;
        let pair = value.as_pair().into_iter().flat_map(|pair| [pair.car(), pair.cdr()]);
        let vector = value.as_kind(Kind::Vector).into_iter().flat_map(|vector| vector.fields());
        pair.chain(vector).for_each(|part| deeper(|| self.count(part)));
        self.met.entry(value).and_modify(|(_, is_open)| *is_open = false);
    }
}

struct Speller<'a> {
    runtime: &'a Runtime,
    /// The objects that get a label, each with its number once that has been written.
    labels: FxHashMap<Value, Option<usize>>,
    used: usize,
    tokens: Vec<Token>,
}

impl Speller<'_> {
    fn datum(&mut self, value: Value) {
        match self.labels.get_mut(&value) {
            Some(Some(number)) => return self.tokens.push(Token::Text(format!("#{number}#"))),
            Some(label) => {
                *label = Some(self.used);
                self.tokens.push(Token::Label(self.used));
                self.used += 1;
            }
            None => {}
        }
        if let Some(vector) = value.as_kind(Kind::Vector) {
            self.tokens.push(Token::Open("#("));
            vector.fields().for_each(|element| deeper(|| self.datum(element)));
            self.tokens.push(Token::Close);
        } else if value.is_pair() {
            self.list(value);
        } else {
            self.tokens.push(Token::Text(printer::write(self.runtime, value)));
        }
    }

    fn list(&mut self, mut rest: Value) {
        self.tokens.push(Token::Open("("));
        while let Some(pair) = rest.as_pair() {
            deeper(|| self.datum(pair.car()));
            rest = pair.cdr();
            if self.labels.contains_key(&rest) {
                break;
            }
        }
        if !rest.is_null() {
            self.tokens.push(Token::Text(".".to_owned()));
            deeper(|| self.datum(rest));
        }
        self.tokens.push(Token::Close);
    }
}
