//! Writing data in place: as a quotation where that will do, and otherwise by constructors.

use substep_runtime::{Kind, Symbol, Value};

use super::assembly::{Assembler, Job};
use super::entity::{Container, Role, What};
use crate::print::token::{EntityId, Token, When};

/// A list with more elements than this before an unusual tail is written with `append`.
const MOST_CONSES: usize = 3;

/// Whether a value with no parts can stand in a quotation.
pub fn has_syntax(value: Value) -> bool {
    value != Value::UNSPECIFIED && value != Value::EOF
}

fn built_in(name: &str) -> Token {
    Token::BuiltIn(Symbol::new(name), When::Now)
}

fn call(name: &str, operands: &[Token]) -> Vec<Token> {
    [&[Token::Open, built_in(name)], operands, &[Token::Close]].concat()
}

/// These push their jobs in the order of the text.
impl Assembler<'_> {
    pub(super) fn atom(&self, value: Value, when: When, jobs: &mut Vec<Job>) {
        let no = Token::Datum(Value::FALSE);
        let mut put = |tokens: &[Token]| jobs.extend(tokens.iter().map(|&t| Job::Token(t, when)));
        match value {
            Value::UNSPECIFIED => put(&[Token::Open, Token::keyword("if"), no, no, Token::Close]),
            Value::EOF => put(&call("eof-object", &[])),
            _ if value.is_null() || value.as_symbol().is_some() => {
                put(&[Token::prefix("quote"), Token::Datum(value)]);
            }
            _ => put(&[Token::Datum(value)]),
        }
    }

    pub(super) fn inside(&self, id: EntityId, when: When, jobs: &mut Vec<Job>) {
        let body = self.graph.body(id);
        if self.placement.quotable[id.0 as usize] {
            let is_container = matches!(self.graph[id].role, Role::Container(_));
            jobs.extend(is_container.then(|| Job::Quoted(Token::prefix("quote"))));
            return jobs.push(Job::QuotedInside(id));
        }
        let Role::Container(container) = self.graph[id].role else {
            return jobs.extend(body.iter().map(|&token| Job::Token(token, when)));
        };
        let fields = || (0..body.len()).map(|field| self.field(id, field)).collect::<Vec<_>>();
        let tokens = match container {
            Container::Pair => self.constructed_list(id),
            Container::Vector => call("vector", &fields()),
            Container::Box => call("make-cell", &fields()),
            Container::Record => [&[Token::Open], &fields()[..], &[Token::Close]].concat(),
            Container::ForcedPromise if self.needs_delay(body[0]) => {
                vec![Token::Open, Token::keyword("delay"), body[0], Token::Close]
            }
            Container::ForcedPromise => call("make-promise", body),
        };
        jobs.extend(tokens.into_iter().map(|token| Job::Token(token, when)));
    }

    /// `make-promise` will not do for a value that is not defined yet, or is a promise itself.
    fn needs_delay(&self, content: Token) -> bool {
        content.used().is_some_and(|(id, when)| {
            when != When::Now
                || matches!(self.graph[id].what, What::Object(v) if v.is(Kind::Promise))
        })
    }

    /// A field that is cut starts out empty.
    fn field(&self, id: EntityId, field: usize) -> Token {
        let at = self.graph[id].tokens.start + field;
        let is_cdr = self.graph[id].role == Role::Container(Container::Pair) && field == 1;
        match self.placement.cut_at.contains_key(&at) {
            true => Token::Atom(if is_cdr { Value::NULL } else { Value::FALSE }),
            false => self.graph.tokens[at],
        }
    }

    /// The elements of the pairs that are written together from this one on, and what ends them.
    fn spine(&self, mut id: EntityId) -> (Vec<Token>, Token) {
        let mut elements = Vec::new();
        loop {
            elements.push(self.field(id, 0));
            let tail = self.field(id, 1);
            match tail.used().map(|(next, _)| (next, &self.graph[next])) {
                Some((next, pair))
                    if pair.role == Role::Container(Container::Pair) && !pair.lifted =>
                {
                    id = next
                }
                _ if tail == Token::Elision => {
                    elements.push(tail);
                    return (elements, Token::Atom(Value::NULL));
                }
                _ => return (elements, tail),
            }
        }
    }

    fn constructed_list(&self, id: EntityId) -> Vec<Token> {
        let (elements, tail) = self.spine(id);
        if self.scene.is_mini() {
            super::mini::conses(built_in("cons"), &elements, tail)
        } else if tail == Token::Atom(Value::NULL) {
            call("list", &elements)
        } else if elements.len() > MOST_CONSES {
            call("append", &[call("list", &elements), vec![tail]].concat())
        } else {
            let cons =
                |rest: Vec<Token>, &first: &Token| call("cons", &[vec![first], rest].concat());
            elements.iter().rev().fold(vec![tail], cons)
        }
    }

    pub(super) fn quoted(&self, id: EntityId, jobs: &mut Vec<Job>) {
        let body = self.graph.body(id);
        let (open, mut elements, tail) = match self.graph[id].role {
            Role::Container(Container::Pair) => {
                let (elements, tail) = self.spine(id);
                (Token::Open, elements, tail)
            }
            Role::Container(_) => (Token::OpenVector, body.to_vec(), Token::Atom(Value::NULL)),
            // A string or bytevector, perhaps inside a call that copies it.
            _ => {
                let is_literal = |token: &&Token| matches!(token, Token::Datum(_) | Token::Text(_));
                return jobs.extend(body.iter().find(is_literal).copied().map(Job::Quoted));
            }
        };
        if tail != Token::Atom(Value::NULL) {
            elements.extend([Token::Word("."), tail]);
        }
        jobs.extend([open].into_iter().chain(elements).chain([Token::Close]).map(Job::Quoted));
    }
}
