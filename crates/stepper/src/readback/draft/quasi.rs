//! Writing quasiquotations.
//!
//! A constant part of a template is one object, however often the template is filled in. If the
//! program can tell, and the text has that object anywhere else, the part is unquoted to name it.

use rustc_hash::FxHashSet;
use substep_expander::tree::{Quasi, Template};
use substep_pretty::{Token, symbol};
use substep_runtime::{Kind, Value};

use super::code::Partial;
use super::{Constraint, Draft};
use crate::readback::entity::What;

#[derive(Clone, Copy)]
struct Filling<'a> {
    partial: &'a Partial<'a>,
    quasi: &'a Quasi,
    /// Whether this is inside another quasiquotation, where a comma would mean something else.
    is_nested: bool,
}

impl Draft<'_> {
    pub(super) fn quasiquote(&mut self, partial: &Partial, quasi: &Quasi) {
        self.put(Token::prefix("quasiquote"));
        self.quasi_template(Filling { partial, quasi, is_nested: false }, &quasi.template);
    }

    fn quasi_template(&mut self, mut filling: Filling, template: &Template) {
        let Filling { partial, quasi, .. } = filling;
        let mut unquote = |keyword: &'static str, index: usize| {
            self.put(Token::prefix(keyword));
            self.nth_part(partial, self.turn(index, quasi.parts.len()), quasi.parts[index]);
        };
        let (open, elements, tail) = match template {
            Template::Insert(index) => return unquote("unquote", *index),
            Template::Splice(index) => return unquote("unquote-splicing", *index),
            Template::Constant(slot) if self.must_name(filling, slot.get()) => {
                self.put(Token::prefix("unquote"));
                return self.constant(slot.get());
            }
            Template::Constant(slot) => return self.datum(slot.get()),
            Template::List { elements, tail } => (Token::Open, elements, Some(&**tail)),
            Template::Vector(elements) => (Token::OpenVector, elements, None),
        };
        filling.is_nested |= matches!(elements.first(),
            Some(Template::Constant(slot)) if slot.get() == symbol("quasiquote").into());
        self.put(open);
        for element in elements {
            stacker::maybe_grow(64 << 10, 4 << 20, || self.quasi_template(filling, element));
        }
        match tail {
            Some(Template::Constant(slot)) if !self.must_name(filling, slot.get()) => {
                self.datum_tail(slot.get());
            }
            Some(tail) => {
                self.put(Token::word("."));
                self.quasi_template(filling, tail);
            }
            None => {}
        }
        self.put(Token::Close);
    }

    /// Whether a constant is to be unquoted. If it is not, its objects are noted.
    fn must_name(&mut self, filling: Filling, constant: Value) -> bool {
        let (mut waiting, mut seen) = (vec![constant], FxHashSet::default());
        let known = self.quoted.len();
        while let Some(value) = waiting.pop().filter(|_| !self.elides()) {
            if value.is_pointer() && seen.insert(value) {
                self.quoted.extend(self.scene.can_tell_from_copy(value).then_some(value));
                waiting.extend(value.as_pair().into_iter().flat_map(|it| [it.car(), it.cdr()]));
                waiting.extend(value.as_kind(Kind::Vector).into_iter().flat_map(|it| it.fields()));
            }
        }
        // A text that is not lifted may be written in several places.
        if self.quoted.len() > known && self.place.within.is_some_and(|it| !self.graph[it].lifted) {
            self.constraints.add(Constraint::Unquote);
        }
        self.quoted.len() > known
            && self.constraints.contains(Constraint::Unquote)
            && !filling.is_nested
    }

    pub(super) fn check_quasiquotations(&mut self) {
        let mut seen = FxHashSet::default();
        let is_elsewhere =
            |&value: &Value| !seen.insert(value) || self.known.contains_key(&What::Object(value));
        if self.quoted.iter().any(is_elsewhere) {
            self.constraints.add(Constraint::Unquote);
        }
    }
}
