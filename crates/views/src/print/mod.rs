//! The one printer: from [`Token`]s to a [`Text`], renaming whatever would capture a name.
//!
//! The read-back, the transformations and the diagrams all write tokens. A token says what a name
//! means, and the printer finds a spelling under which it still does.

mod renaming;
mod source;
pub(crate) mod token;

use std::borrow::Cow;

use substep_runtime::{Runtime, Symbol, Value, printer};

pub use renaming::{fresh, suffixed, unsuffixed};
pub use source::source_text;
pub(crate) use source::{Piece, bytes_text, symbols, walk};
pub use token::{BinderId, Token};

use crate::text::{Builder, Text};

pub struct Printer<'a> {
    pub runtime: &'a Runtime,
    /// The name that each [`BinderId`] would like.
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

    /// One top-level form.
    pub fn text(&self, tokens: &[Token]) -> Text {
        let renamed = self.renamed_binders(tokens);
        let mut builder = Builder::with_capacity(tokens.len());
        for &token in tokens {
            match token {
                Token::Open => builder.open("("),
                Token::OpenVector => builder.open("#("),
                Token::Close => builder.close(),
                Token::Prefix(keyword) => builder.prefix(abbreviation(keyword).unwrap_or_default()),
                Token::Word(word) => builder.atom(word),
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
                _ => {}
            }
        }
        builder.finish()
    }

    fn spelling(&self, name: Symbol) -> Cow<'static, str> {
        printer::symbol_text(name, self.runtime.settings.dialect)
    }

    fn literal(&self, value: Value) -> Cow<'static, str> {
        match value {
            _ if let Some(symbol) = value.as_symbol() => self.spelling(symbol),
            Value::UNSPECIFIED => "#!unspecific".into(),
            Value::EOF => "#!eof".into(),
            _ => printer::write(self.runtime, value).into(),
        }
    }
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
