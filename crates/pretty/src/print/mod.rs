//! The one printer: from [`Token`]s to a [`Text`], renaming whatever would capture a name.
//!
//! The read-back, the transformations and the diagrams all write tokens. A token says what a name
//! means, and the printer finds a spelling under which it still does.

mod renaming;
mod source;
mod token;

use std::borrow::Cow;
use std::cell::RefCell;

use rustc_hash::FxHashMap;
use substep_runtime::{Dialect, Runtime, Symbol, Value, printer};

pub use renaming::{fresh, suffixed, unsuffixed};
pub use source::{Piece, bytes_text, source_text, walk};
pub use token::*;

use crate::text::{Builder, Surround, Text};

pub struct Printer<'a> {
    pub runtime: &'a Runtime,
    /// The preferred name of each [`BinderId`].
    pub binders: &'a [Symbol],
    /// What each [`Token::Text`] stands for.
    pub texts: &'a [String],
    /// Whether a renamed variable must keep clear of this name, besides those of its own text.
    pub is_reserved: &'a dyn Fn(Symbol) -> bool,
    /// Whether to rename a variable that would capture. Under dynamic scope, capturing is the point.
    pub renames: bool,
}

impl<'a> Printer<'a> {
    /// A printer for tokens that bind no variables.
    pub fn plain(runtime: &'a Runtime, texts: &'a [String]) -> Printer<'a> {
        Printer { runtime, binders: &[], texts, is_reserved: &|_| false, renames: false }
    }

    /// Prints one top-level form.
    pub fn text(&self, tokens: &[Token]) -> Text {
        self.text_with(tokens, &[])
    }

    /// Prints one top-level form, where `surrounds` holds the texts that [`Token::Enter`] and
    /// [`Token::Leave`] refer to. Neither token may be in the scope of a binder, since a text that
    /// is already printed cannot be checked for capture.
    pub fn text_with(&self, tokens: &[Token], surrounds: &[&Surround]) -> Text {
        let renamed = self.renamed_binders(tokens);
        let mut builder = Builder::with_capacity(
            tokens.len() + surrounds.iter().map(|it| it.size()).sum::<usize>(),
        );
        for &token in tokens {
            match token {
                Token::Open => builder.open("("),
                Token::OpenVector => builder.open("#("),
                Token::Close => builder.close(),
                Token::Prefix(keyword) => builder.prefix(abbreviation(keyword).unwrap_or_default()),
                Token::Word(word) => builder.atom(word.name()),
                Token::Text(index) => builder.atom(&self.texts[index as usize]),
                Token::Datum(value) => match value.as_fixnum() {
                    Some(n) => builder.atom(itoa::Buffer::new().format(n)),
                    None => builder.atom(&self.literal(value)),
                },
                Token::Free(name) | Token::Keyword(name) => builder.atom(&self.spelling(name)),
                Token::Binder(binder) | Token::Bound(binder) => {
                    let name = renamed.get(&binder).unwrap_or(&self.binders[binder.0 as usize]);
                    builder.atom(&self.spelling(*name));
                }
                Token::Mark(highlight) => builder.mark(highlight),
                Token::Unmark(highlight) => builder.unmark(highlight),
                Token::Elision => builder.atom("…"),
                Token::Waiting(count) => builder.waiting(count),
                Token::Call => builder.call(),
                Token::Enter(index) => builder.enter(surrounds[index as usize]),
                Token::Leave(index) => builder.leave(surrounds[index as usize]),
                _ => {}
            }
        }
        builder.finish()
    }

    fn spelling(&self, name: Symbol) -> Cow<'static, str> {
        let dialect = self.runtime.settings.dialect;
        plain_name(name).map_or_else(|| printer::symbol_text(name, dialect), Cow::from)
    }

    fn literal(&self, value: Value) -> Cow<'static, str> {
        match value {
            _ if let Some(symbol) = value.as_symbol() => self.spelling(symbol),
            Value::TRUE => "#t".into(),
            Value::FALSE => "#f".into(),
            Value::UNSPECIFIED => "#!unspecific".into(),
            Value::EOF => "#!eof".into(),
            _ => printer::write(self.runtime, value).into(),
        }
    }
}

/// A symbol's name, if it is interned and needs no bars in any dialect. Both are slow to find out.
fn plain_name(name: Symbol) -> Option<&'static str> {
    thread_local!(static KNOWN: RefCell<FxHashMap<Symbol, Option<&'static str>>> = RefCell::default());
    let is_bare = |dialect| printer::symbol_text(name, dialect) == name.name();
    let find_out = || {
        (name.is_interned() && is_bare(Dialect::R7rs) && is_bare(Dialect::Mit)).then(|| name.name())
    };
    KNOWN.with_borrow_mut(|known| *known.entry(name).or_insert_with(find_out))
}

/// As [`Symbol::is_interned`], but nearly always without the symbol table's lock.
pub fn is_interned(name: Symbol) -> bool {
    plain_name(name).is_some() || name.is_interned()
}

/// The mark that stands for `quote` or one of its relatives.
pub fn abbreviation(keyword: Symbol) -> Option<&'static str> {
    match keyword.name() {
        "quote" => Some("'"),
        "quasiquote" => Some("`"),
        "unquote" => Some(","),
        "unquote-splicing" => Some(",@"),
        _ => None,
    }
}
