//! What is different when the program is a module, as a `#lang` line makes it.
//!
//! A module has only the names that its language and its `require`s give it, and one that it
//! defines anywhere is its own everywhere. So a built-in that it lacks or shadows is required, under
//! another name if need be, where a program with no header would save it with `define`.

use substep_expander::Spelling;
use substep_pretty::Token;
use substep_runtime::source::Language;
use substep_runtime::{Dialect, Symbol};

use super::Scene;

impl Scene<'_> {
    pub fn language(&self) -> Option<&'static Language> {
        self.machine.runtime.settings.language
    }

    pub fn is_racket(&self) -> bool {
        self.machine.runtime.settings.dialect == Dialect::Racket
    }

    /// How a module, or any program that requires one of Racket's libraries, names a built-in.
    pub fn spelling(&self, built_in: Symbol) -> Option<Spelling> {
        if self.language().is_none() && !built_in.name().starts_with('%') {
            return None;
        }
        self.memo.spelling(built_in, || self.machine.expander.spelling(built_in))
    }

    /// Whether a step can refer to one of the library's variables by a name. If not, it must
    /// define it. `#lang sicp` has all of Scheme's names here, but a step uses only those that the
    /// program does, since Racket lacks them.
    pub fn can_name(&self, built_in: Symbol) -> bool {
        let is_public = !built_in.name().starts_with('%');
        match self.language() {
            None if is_public => true,
            _ => {
                self.spelling(built_in).is_some()
                    || is_public && !self.is_racket() && self.analysis.uses(built_in)
            }
        }
    }
}

/// The form that gives a module one of a library's names, as `local`.
pub fn requirement(dialect: Dialect, spelling: Spelling, local: Symbol) -> Vec<Token> {
    use Token::{Close, Open};
    let (library, [own, local]) =
        (Token::word(spelling.library), [spelling.name, local].map(|it| Token::Datum(it.into())));
    let specification = match (dialect, own == local) {
        (Dialect::Racket, true) => vec![Token::word("only-in"), library, own],
        (Dialect::Racket, false) => vec![Token::word("only-in"), library, Open, own, local, Close],
        (_, true) => vec![Token::word("only"), library, own],
        (_, false) => vec![Token::word("rename"), library, local, own],
    };
    let keyword = Token::word(if dialect == Dialect::Racket { "require" } else { "#%require" });
    [&[Open, keyword, Open], &specification[..], &[Close, Close]].concat()
}
