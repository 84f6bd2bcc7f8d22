//! Writing the read-back's own code from a line of Scheme with gaps in it.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use substep_library::Private;
use substep_machine::Environment;
use substep_pretty::{BinderId, Token, When, symbol};
use substep_runtime::reader::lexemes;
use substep_runtime::{Symbol, Value};

use super::Draft;
use super::code::Part;

const KEYWORDS: &[&str] =
    &["and", "begin", "define", "delay", "guard", "if", "lambda", "let", "set!"];

/// What goes in a gap.
#[derive(Clone, Copy)]
pub enum Fill<'a> {
    Value(Value),
    Part(Part, Environment),
    /// A call of a procedure with no arguments.
    Call(Part, Environment),
    Token(Token),
    Tokens(&'a [Token]),
}

impl Draft<'_> {
    /// In a template, `$0` is a gap, and `~0` a gap under a `lambda`. `?x` is a variable, bound
    /// where it first appears. Any other name is a keyword or a built-in procedure.
    pub(super) fn template(&mut self, template: &'static str, fills: &[Fill]) {
        let mut binders: Vec<(&str, BinderId)> = Vec::new();
        let words = words(template);
        let mut words = words.iter().copied();
        while let Some(word) = words.next() {
            let (sigil, rest) = word.split_at(1);
            let fill = || fills[rest.parse::<usize>().unwrap_or_default()];
            debug_assert!(sigil != "%" || Private::of(word).is_some(), "{word} is not listed");
            match sigil {
                "(" => self.put(Token::Open),
                ")" => self.put(Token::Close),
                "#" => self.put(Token::word(word)),
                "'" => self.put(Token::Atom(symbol(words.next().unwrap_or(rest)).into())),
                "$" => self.fill(fill()),
                "~" => self.later(When::Repeatedly, |draft| draft.fill(fill())),
                "?" => match binders.iter().find(|(name, _)| *name == rest) {
                    Some(&(_, binder)) => self.put(Token::Bound(binder)),
                    None => {
                        let binder = self.new_binder(Symbol::new(rest));
                        binders.push((rest, binder));
                        self.graph.tokens.extend([Token::Binder(binder), Token::Bind(binder)]);
                    }
                },
                _ if KEYWORDS.contains(&word) => self.put(Token::keyword(word)),
                _ => self.put(Token::BuiltIn(symbol(word), When::Repeatedly)),
            }
        }
        self.graph.tokens.extend(binders.iter().rev().map(|&(_, binder)| Token::Unbind(binder)));
    }

    pub(super) fn fill(&mut self, fill: Fill) {
        match fill {
            Fill::Value(value) => self.value(value),
            Fill::Part(part, environment) => self.part(part, environment),
            Fill::Call(thunk, environment) => self.call_thunk(thunk, environment),
            Fill::Token(Token::Use(id, _)) => self.put(Token::Use(id, self.place.when)),
            Fill::Token(token) => self.put(token),
            Fill::Tokens(tokens) => self.graph.tokens.extend_from_slice(tokens),
        }
    }

    /// Returns the tokens that `write` produces, without leaving them in the text, so that they can
    /// fill a gap.
    pub(super) fn aside(&mut self, write: impl FnOnce(&mut Self)) -> Vec<Token> {
        let text = self.text(write);
        self.graph.tokens.drain(text).collect()
    }
}

/// The reader's lexemes, which are kept because a template is written at step after step.
fn words(template: &'static str) -> Rc<[&'static str]> {
    thread_local!(static KNOWN: RefCell<FxHashMap<&'static str, Rc<[&'static str]>>> = RefCell::default());
    let read = || lexemes(template, 0).map(|(_, place)| &template[place]).collect();
    KNOWN.with_borrow_mut(|known| known.entry(template).or_insert_with(read).clone())
}
