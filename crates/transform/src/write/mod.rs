//! From terms to the words of a text, in Scheme, mini or the nameless form. Variables are not yet
//! spelled, and the words say where each is in scope.

mod binding;
mod data;
mod literals;

use substep_runtime::Value;

use crate::program::Program;
use crate::term::{Form, Name, Term};
use crate::{Result, deeper};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Scheme,
    Mini,
    Nameless,
}

pub enum Token {
    Open(&'static str),
    Close,
    /// Text that no variable can change the meaning of.
    Text(String),
    /// Data, until it is spelled out.
    Literal(Value),
    /// `#0=`
    Label(usize),
    Keyword(&'static str),
    /// A keyword that is written as a mark, as `quote` is.
    Mark(&'static str),
    Binder(Name),
    /// The binder of a record type, whose name shows when a record is printed.
    TypeBinder(Name),
    Reference(Name),
    Enter(Vec<Name>),
    Leave,
}

pub fn tokens(program: &Program, term: &Term, notation: Notation) -> Result<Vec<Token>> {
    let mut writer = Writer { program, notation, tokens: Vec::new() };
    writer.term(term)?;
    Ok(literals::spell_out(program, writer.tokens))
}

struct Writer<'a> {
    program: &'a Program<'a>,
    notation: Notation,
    tokens: Vec<Token>,
}

impl Writer<'_> {
    fn push(&mut self, token: Token) -> Result<()> {
        self.tokens.push(token);
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.push(Token::Text(text.to_owned()))
    }

    fn list(&mut self, elements: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.push(Token::Open("("))?;
        elements(self)?;
        self.push(Token::Close)
    }

    fn form(
        &mut self,
        head: &'static str,
        parts: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.list(|this| this.push(Token::Keyword(head)).and_then(|()| parts(this)))
    }

    fn within(
        &mut self,
        names: &[Name],
        scope: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.push(Token::Enter(names.to_vec()))?;
        deeper(|| scope(self))?;
        self.push(Token::Leave)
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
            Form::Variable(name) => self.push(Token::Reference(*name)),
            Form::Lambda(clauses) => self.lambda(clauses),
            Form::Call(parts) => self.list(|this| this.all(parts)),
            Form::If(parts) => self.form("if", |this| this.all(parts)),
            Form::Body(items) if !definitions(items).is_empty() => self.form("let", |this| {
                this.list(|_| Ok(()))?;
                this.body(term)
            }),
            Form::Sequence(_) | Form::Body(_) => self.form("begin", |this| this.items(term)),
            Form::Let(kind, bindings, body) => match self.notation {
                Notation::Scheme => self.scheme_let(*kind, bindings, body),
                Notation::Mini => self.mini_let(*kind, bindings, body),
                Notation::Nameless => self.nameless_let(*kind, bindings, body),
            },
            Form::Define(name, value) => self.definition(*name, value.as_ref()),
            Form::Assign(name, value) => self.form("set!", |this| {
                this.push(Token::Reference(*name))?;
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
                self.push(Token::Open("#("))?;
                self.all(parts)?;
                self.push(Token::Close)
            }
            Form::Keyword(word) => self.push(Token::Keyword(word)),
            Form::Datum(value) => self.datum(*value),
            Form::Marked(word, part) => self.push(Token::Mark(word)).and_then(|()| self.term(part)),
            Form::Binding(name, scope) => {
                if self.notation != Notation::Nameless {
                    self.push(Token::Binder(*name))?;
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
    let names = items.iter().flat_map(Term::defines).copied();
    names.filter(|name| matches!(name, Name::Local { .. })).collect()
}
