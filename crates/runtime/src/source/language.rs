//! The languages that a `#lang` line can name.

use crate::Dialect;

/// A file with such a header is a *module*: it has a top level of its own, and sees the names that
/// its language's library exports.
#[derive(PartialEq, Eq, Debug)]
pub struct Language {
    /// What follows `#lang`.
    pub name: &'static str,
    pub dialect: Dialect,
    /// The library whose names the module starts with.
    pub library: &'static str,
    pub folds_case: bool,
    pub prints_values: bool,
}

const fn language(name: &'static str, dialect: Dialect, library: &'static str) -> Language {
    Language { name, dialect, library, folds_case: false, prints_values: true }
}

pub static RACKET: Language = language("racket", Dialect::Racket, "racket");
pub static RACKET_BASE: Language = language("racket/base", Dialect::Racket, "racket/base");
pub static SICP: Language = language("sicp", Dialect::Sicp, "sicp");
static SCHEME: Language = language("scheme", Dialect::Racket, "racket");
static SCHEME_BASE: Language = language("scheme/base", Dialect::Racket, "racket/base");
static PLANET_SICP: Language = language("planet neil/sicp", Dialect::Sicp, "sicp");
static R5RS: Language =
    Language { folds_case: true, prints_values: false, ..language("r5rs", Dialect::Sicp, "r5rs") };

static ALL: [&Language; 7] =
    [&RACKET, &RACKET_BASE, &SICP, &SCHEME, &SCHEME_BASE, &PLANET_SICP, &R5RS];

impl Language {
    pub fn named(name: &str) -> Option<&'static Language> {
        // A PLaneT package may be followed by its version, as in `planet neil/sicp:1:17`.
        let name = name.split(':').next().filter(|_| name.starts_with("planet ")).unwrap_or(name);
        ALL.into_iter().find(|language| language.name == name)
    }

    /// The language of code that is given with `--dialect`, and so has no header.
    pub fn of_dialect(dialect: Dialect) -> Option<&'static Language> {
        match dialect {
            Dialect::R7rs | Dialect::Mit => None,
            Dialect::Racket => Some(&RACKET),
            Dialect::Sicp => Some(&SICP),
        }
    }
}
