//! From terms to the printer's tokens, in Scheme, mini or the nameless form. Variables are not yet
//! spelled, and the tokens say where each is in scope.

mod binding;
mod data;
mod literals;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use substep_pretty::{BinderId, Token};
use substep_runtime::Value;

use crate::program::Program;
use crate::term::{Form, Name, Term};
use crate::{Result, deeper};
use literals::Literals;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Scheme,
    Mini,
    Nameless,
}

/// A whole program as the printer's tokens. Every variable is a binder so far, a global one too.
#[derive(Default)]
pub struct Script {
    pub forms: Vec<Vec<Token>>,
    /// What each [`BinderId`] stands for, in the order of the text.
    pub names: IndexSet<Name>,
    /// The names of record types, which show when a record is printed.
    pub type_names: FxHashSet<Name>,
    pub texts: Vec<String>,
}

pub fn script(program: &Program, terms: &[Term], notation: Notation) -> Result<Script> {
    let mut script = Script::default();
    for term in terms {
        let (tokens, literals) = (Vec::new(), Literals::of(program, term));
        let mut writer = Writer { program, notation, script: &mut script, tokens, literals };
        writer.term(term)?;
        let tokens = writer.tokens;
        script.forms.push(tokens);
    }
    Ok(script)
}

/// Writes one top-level form.
struct Writer<'a> {
    program: &'a Program<'a>,
    notation: Notation,
    script: &'a mut Script,
    tokens: Vec<Token>,
    literals: Literals,
}

impl Writer<'_> {
    fn push(&mut self, token: Token) -> Result<()> {
        self.tokens.push(token);
        Ok(())
    }

    fn word(&mut self, word: &'static str) -> Result<()> {
        self.push(Token::word(word))
    }

    /// Writes a token that speaks of a variable, such as [`Token::Bound`].
    fn name(&mut self, token: fn(BinderId) -> Token, name: Name) -> Result<()> {
        let number = self.script.names.insert_full(name).0;
        self.push(token(BinderId(number as u32)))
    }

    fn list(&mut self, elements: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.push(Token::Open)?;
        elements(self)?;
        self.push(Token::Close)
    }

    fn form(
        &mut self,
        head: &'static str,
        parts: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.list(|this| this.keyword(head).and_then(|()| parts(this)))
    }

    /// Racket has another name for a few of Scheme's forms.
    fn keyword(&mut self, word: &'static str) -> Result<()> {
        let spelling = self.program.spelling(word).filter(|it| it.is_visible);
        self.push(Token::keyword(spelling.map_or(word, |it| it.name.name())))
    }

    fn within(
        &mut self,
        names: &[Name],
        scope: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        names.iter().try_for_each(|&name| self.name(Token::Bind, name))?;
        deeper(|| scope(self))?;
        names.iter().rev().try_for_each(|&name| self.name(Token::Unbind, name))
    }

    fn all(&mut self, terms: &[Term]) -> Result<()> {
        terms.iter().try_for_each(|term| self.term(term))
    }

    fn term(&mut self, term: &Term) -> Result<()> {
        deeper(|| self.bare_term(term)).map_err(|error| error.at(term.span))
    }

    fn bare_term(&mut self, term: &Term) -> Result<()> {
        match term.form() {
            Form::Constant(value) => self.constant(*value),
            Form::Variable(name) => self.name(Token::Bound, *name),
            Form::Lambda(clauses) => self.lambda(clauses),
            Form::Call(parts) => self.list(|this| this.all(parts)),
            Form::If(parts) => self.form("if", |this| {
                this.all(parts)?;
                let needs_branch = parts.len() == 2 && this.program.is_racket();
                if needs_branch { this.constant(Value::UNSPECIFIED) } else { Ok(()) }
            }),
            Form::Body(items) if !definitions(items).is_empty() => self.form("let", |this| {
                this.list(|_| Ok(()))?;
                this.body(term)
            }),
            Form::Sequence(_) | Form::Body(_) => self.form("begin", |this| this.items(term)),
            Form::Let(kind, bindings, body) => self.any_let(*kind, bindings, body),
            Form::Define(name, value) => self.definition(*name, value.as_ref()),
            Form::Assign(name, value) => self.form("set!", |this| {
                this.name(Token::Bound, *name)?;
                this.term(value)
            }),
            Form::Record(description, names) => self.record(*description, names),
            Form::Delay(thunk, chained) => {
                let keyword = if *chained { "delay-force" } else { "delay" };
                self.form(keyword, |this| this.all(&thunk.parts()))
            }
            Form::List(parts) => self.list(|this| {
                parts.iter().try_for_each(|part| match part.form() {
                    Form::Body(_) => this.body(part),
                    _ => this.term(part),
                })
            }),
            Form::Vector(parts) => {
                self.push(Token::OpenVector)?;
                self.all(parts)?;
                self.push(Token::Close)
            }
            Form::Keyword(".") => self.word("."),
            Form::Keyword(word) => self.keyword(word),
            Form::Datum(value) => self.datum(*value),
            Form::Marked(word, part) => {
                self.push(Token::prefix(word)).and_then(|()| self.term(part))
            }
            Form::Binding(name, scope) => {
                if self.notation != Notation::Nameless {
                    self.name(Token::Binder, *name)?;
                }
                self.within(&[*name], |this| this.term(scope))
            }
        }
    }

    /// The items of a sequence, and of any sequence among them.
    fn items(&mut self, term: &Term) -> Result<()> {
        match term.form() {
            Form::Sequence(items) => items.iter().try_for_each(|item| deeper(|| self.items(item))),
            Form::Body(items) if definitions(items).is_empty() => self.all(items),
            _ => self.term(term),
        }
    }

    /// Only in Scheme may a body without definitions have several expressions.
    fn body(&mut self, body: &Term) -> Result<()> {
        match body.form() {
            Form::Body(items) if !definitions(items).is_empty() => {
                self.within(&definitions(items), |this| this.all(items))
            }
            _ if self.notation != Notation::Scheme => self.term(body),
            _ => self.items(body),
        }
    }
}

/// The local variables that the items of a body define.
fn definitions(items: &[Term]) -> Vec<Name> {
    let names: IndexSet<Name> = items.iter().flat_map(Term::defines).copied().collect();
    names.into_iter().filter(|name| matches!(name, Name::Local { .. })).collect()
}
