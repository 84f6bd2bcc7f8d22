//! Writing the literal data of one top-level form.
//!
//! An object may occur more than once, since the program gave it a label. If the program could tell
//! copies apart, it gets one again, as in `(eq? '#0=(1) '#0#)`.

use rustc_hash::FxHashMap;
use substep_pretty::{Printer, Token};
use substep_runtime::{Kind, Types, Value};

use super::Writer;
use crate::program::Program;
use crate::term::{Form, Term};
use crate::{Result, deeper};

pub(super) struct Literals {
    /// The objects that get a label, each with its number once that has been written.
    labels: FxHashMap<Value, Option<usize>>,
    used: usize,
}

impl Literals {
    pub fn of(program: &Program, form: &Term) -> Literals {
        let mut objects = Occurrences::default();
        for term in form.walk() {
            if let Form::Constant(value) | Form::Datum(value) = term.form() {
                objects.count(*value);
            }
        }
        let mut told_apart = program.analysis.compared | program.analysis.mutable;
        if objects.has_cycle {
            told_apart |= Types::PAIR | Types::VECTOR;
        }
        objects
            .met
            .retain(|&value, (count, _)| *count > 1 && told_apart.intersects(Types::of(value)));
        Literals { labels: objects.met.into_keys().map(|value| (value, None)).collect(), used: 0 }
    }
}

#[derive(Default)]
struct Occurrences {
    /// How often each object has been met, and whether the walk is inside it.
    met: FxHashMap<Value, (usize, bool)>,
    has_cycle: bool,
}

impl Occurrences {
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

impl Writer<'_> {
    /// A datum with a label is kept on one line.
    pub(super) fn datum(&mut self, value: Value) -> Result<()> {
        let text = match self.literals.labels.get_mut(&value) {
            None => return deeper(|| self.unlabelled(value)),
            Some(Some(number)) => format!("#{number}#"),
            Some(label) => {
                let (number, start) = (*label.insert(self.literals.used), self.tokens.len());
                self.literals.used += 1;
                deeper(|| self.unlabelled(value))?;
                let tokens = self.tokens.split_off(start);
                let text = Printer::plain(self.program.runtime, &self.script.texts).text(&tokens);
                format!("#{number}={}", text.line())
            }
        };
        self.script.texts.push(text);
        self.push(Token::Text(self.script.texts.len() as u32 - 1))
    }

    fn unlabelled(&mut self, mut value: Value) -> Result<()> {
        if let Some(vector) = value.as_kind(Kind::Vector) {
            self.push(Token::OpenVector)?;
            vector.fields().try_for_each(|element| self.datum(element))?;
            return self.push(Token::Close);
        }
        if !value.is_pair() {
            return self.push(Token::Datum(value));
        }
        self.list(|this| {
            while let Some(pair) = value.as_pair() {
                this.datum(pair.car())?;
                value = pair.cdr();
                if this.literals.labels.contains_key(&value) {
                    break;
                }
            }
            if value.is_null() { Ok(()) } else { this.word(".").and_then(|()| this.datum(value)) }
        })
    }
}
