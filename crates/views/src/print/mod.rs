//! The one printer: from [`Token`]s to a [`Text`], renaming whatever would capture a name.
//!
//! The read-back, the transformations and the diagrams all write tokens. A token says what a name
//! means, and the printer finds a spelling under which it still does.

mod renaming;
mod source;
pub(crate) mod token;

use std::borrow::Cow;
use std::cell::RefCell;

use rustc_hash::FxHashMap;
use substep_runtime::{Dialect, Runtime, Symbol, Value, printer};

pub use renaming::{fresh, suffixed, unsuffixed};
pub use source::source_text;
pub(crate) use source::{Piece, bytes_text, walk};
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
        if is_plain(name) {
            return name.name().into();
        }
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

/// Whether a symbol is interned, and needs no bars in any dialect. Both are slow to find out.
fn is_plain(name: Symbol) -> bool {
    thread_local!(static KNOWN: RefCell<FxHashMap<Symbol, bool>> = RefCell::default());
    let is_bare = |dialect| printer::symbol_text(name, dialect) == name.name();
    let find_out = || name.is_interned() && is_bare(Dialect::R7rs) && is_bare(Dialect::Mit);
    KNOWN.with_borrow_mut(|known| *known.entry(name).or_insert_with(find_out))
}

/// As [`Symbol::is_interned`], but nearly always without the symbol table's lock.
pub(crate) fn is_interned(name: Symbol) -> bool {
    is_plain(name) || name.is_interned()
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
