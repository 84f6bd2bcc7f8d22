//! The libraries of the `#lang` dialects.
//!
//! A dialect is a *layer* of definitions over Scheme's library. Its files use plain names, but
//! everywhere else a layer's definition goes by a qualified one, such as `%racket:sort`, which no
//! program can write. A layer is indexed when a program first needs it.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use substep_library::exports;
use substep_runtime::source::Language;
use substep_runtime::{Dialect, Symbol};

use super::{Entry, entries, has, is_private};
use crate::environment::Environment;
use crate::expand::racket;
use crate::top_level::TopId;

type Index = FxHashMap<&'static str, Entry>;

pub struct Layer {
    prefix: &'static str,
    /// Where its definitions are expanded.
    home: TopId,
    index: LazyLock<Index>,
}

static RACKET: Layer = Layer {
    prefix: "%racket:",
    home: TopId::RACKET_LIBRARY,
    index: LazyLock::new(|| {
        let specials = racket::SPECIALS.iter().map(|it| (it.name, Entry::Special(it)));
        index("%racket:", specials.chain(entries(substep_library::RACKET)))
    }),
};

static SICP: Layer = Layer {
    prefix: "%sicp:",
    home: TopId::RACKET_LIBRARY,
    index: LazyLock::new(|| index("%sicp:", entries(substep_library::SICP))),
};

static MUTABLE: Layer = Layer {
    prefix: "%mutable:",
    home: TopId::MUTABLE_LIBRARY,
    index: LazyLock::new(|| index("%mutable:", entries(substep_library::MUTABLE))),
};

/// It is a layer apart because it shares a name with rackunit.
static SRFI_64: Layer = Layer {
    prefix: "%srfi-64:",
    home: TopId::RACKET_LIBRARY,
    index: LazyLock::new(|| index("%srfi-64:", entries(substep_library::SRFI_64))),
};

static LAYERS: [&Layer; 4] = [&RACKET, &SICP, &MUTABLE, &SRFI_64];

/// In a program whose own pairs are mutable, Racket's mutable pairs are those.
const ONE_KIND_OF_PAIR: &[(&str, &str)] = &[
    ("mcons", "cons"),
    ("mcar", "car"),
    ("mcdr", "cdr"),
    ("mpair?", "pair?"),
    ("mlist", "list"),
    ("set-mcar!", "set-car!"),
    ("set-mcdr!", "set-cdr!"),
];

/// A private name is unique as it stands, so it is not qualified.
fn index(prefix: &str, entries: impl Iterator<Item = (&'static str, Entry)>) -> Index {
    let qualified = |name: &'static str| match is_private(name) {
        true => name,
        false => Symbol::new(&format!("{prefix}{name}")).name(),
    };
    entries.map(|(name, entry)| (qualified(name), entry)).collect()
}

/// A layer's definition of a name that Scheme's library lacks, and where to expand it.
pub(super) fn entry(name: &str) -> Option<(&'static str, Entry, Environment)> {
    let is_qualified = name.contains(':');
    let may_have =
        |layer: &&&Layer| is_private(name) && (!is_qualified || name.starts_with(layer.prefix));
    LAYERS.iter().filter(may_have).find_map(|layer| {
        let (&name, &entry) = layer.index.get_key_value(name)?;
        Some((name, entry, Environment::at(layer.home)))
    })
}

/// The names that a top level starts with, and what they mean.
#[derive(Clone, Copy)]
pub struct Vocabulary {
    /// The library whose exports these are. Without one, every name of the layers is visible.
    library: Option<&'static str>,
    /// The program's own dialect, which settles what kind of pair each language has.
    program: Dialect,
    layers: &'static [&'static Layer],
}

impl Vocabulary {
    /// What the code of the Racket layer sees, and that of the layer for mutable pairs.
    pub fn of_layers(program: Dialect) -> [Vocabulary; 2] {
        static LAYERS: [&Layer; 2] = [&MUTABLE, &RACKET];
        [&LAYERS[1..], &LAYERS[..]].map(|layers| Vocabulary { library: None, program, layers })
    }

    pub fn of_language(language: &Language, program: Dialect) -> Vocabulary {
        Vocabulary::of_library(language.library, program).expect("a language's library is listed")
    }

    pub fn of_library(library: &str, program: Dialect) -> Option<Vocabulary> {
        static LAYERS: [&Layer; 4] = [&MUTABLE, &SICP, &SRFI_64, &RACKET];
        let library = exports::library(library)?;
        let layers = match (library, program) {
            ("sicp" | "r5rs", Dialect::Racket) => &LAYERS[..2],
            ("sicp" | "r5rs", _) => &LAYERS[1..2],
            ("srfi/1", _) => &[],
            ("srfi/64", _) => &LAYERS[2..],
            _ => &LAYERS[3..],
        };
        Some(Vocabulary { library: Some(library), program, layers })
    }

    /// Whether `lambda`, `cond` and `case` are Racket's, which allow more than Scheme's.
    pub fn is_racket(&self) -> bool {
        self.layers.last().is_some_and(|layer| layer.prefix == RACKET.prefix)
    }

    /// Whether its lists are made of Racket's mutable pairs.
    pub fn has_mutable_pairs(&self) -> bool {
        self.library.is_some() && self.layers.first().is_some_and(|it| it.prefix == MUTABLE.prefix)
    }

    /// Whether Racket itself gives a module in this language the name.
    pub fn exports(&self, name: &str) -> bool {
        self.library.is_none_or(|library| exports::has(library, name))
    }

    /// The library's name for what this one means.
    pub fn meaning(&self, name: Symbol) -> Option<Symbol> {
        let text = name.name();
        if !self.exports(text) {
            // `#lang sicp` also has all that a file with no header has.
            return (!self.is_racket() && !is_private(text)).then_some(name);
        }
        if self.library.is_none() {
            if let Some(own) = text.strip_prefix("scheme:") {
                return Some(Symbol::new(own));
            }
            if let Some(own) = text.strip_prefix("racket:") {
                return Vocabulary { layers: &self.layers[self.layers.len() - 1..], ..*self }
                    .meaning(Symbol::new(own));
            }
        }
        let merged = ONE_KIND_OF_PAIR.iter().find(|(mutable, _)| *mutable == text);
        if let Some((_, plain)) = merged.filter(|_| self.program != Dialect::Racket) {
            return Some(Symbol::new(plain));
        }
        let mut qualified = self.layers.iter().map(|layer| format!("{}{text}", layer.prefix));
        Some(qualified.find(|name| has(name)).map_or(name, |name| Symbol::new(&name)))
    }

    /// Each name that the library exports, with its meaning.
    pub fn names(&self) -> impl Iterator<Item = (Symbol, Symbol)> {
        let names = self.library.into_iter().flat_map(exports::names).map(Symbol::new);
        names.filter_map(|name| Some((name, self.meaning(name)?)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_exported_name_exists() {
        for program in [Dialect::Racket, Dialect::Sicp] {
            for library in exports::libraries() {
                let vocabulary = Vocabulary::of_library(library, program).unwrap();
                let missing: Vec<_> =
                    vocabulary.names().filter(|(_, it)| !has(it.name())).collect();
                assert!(missing.is_empty(), "{library}: {missing:?}");
            }
        }
    }

    #[test]
    fn every_public_definition_is_exported_and_made_once() {
        let mut names: Vec<_> = entries(substep_library::RACKET).map(|it| it.0).collect();
        let is_hidden =
            |name: &str| exports::libraries().all(|library| !exports::has(library, name));
        let hidden: Vec<_> =
            names.iter().filter(|name| !is_private(name) && is_hidden(name)).collect();
        assert!(hidden.is_empty(), "{hidden:?}");
        names.extend(super::super::all_names().filter(|name| is_private(name)));
        names.sort_unstable();
        let twice: Vec<_> = names.windows(2).filter(|pair| pair[0] == pair[1]).collect();
        assert!(twice.is_empty(), "{twice:?}");
    }
}
