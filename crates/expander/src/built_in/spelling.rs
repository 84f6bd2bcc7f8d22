//! How a module can name something of the library's, for when a step has to write it.

use rustc_hash::FxHashMap;
use substep_library::{Private, exports};
use substep_runtime::{Dialect, Symbol};

use super::{Entry, Vocabulary, entry, has, synonym};
use crate::Expander;
use crate::environment::Name;
use crate::top_level::TopId;
use crate::tree::Owner;

/// A name that one of Racket's libraries exports.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Spelling {
    pub name: Symbol,
    pub library: &'static str,
    /// Whether the program's module has the name in this meaning, without another `require`.
    pub is_visible: bool,
}

/// Names of Scheme's that the read-back writes, each with a name of Racket's that can replace it.
const REPLACEMENTS: &[(&str, &str)] = &[
    ("letrec*", "letrec"),
    ("when", Private::RacketWhen.name()),
    ("unless", Private::RacketUnless.name()),
    ("map", Private::RacketMap.name()),
    ("call/cc", "call-with-current-continuation"),
    ("make-cell", "box"),
    ("cell-contents", "unbox"),
    ("set-cell-contents!", "set-box!"),
    ("write-string", Private::RacketWriteString.name()),
];

/// For each built-in, the libraries that export it and under what names, the likeliest first.
pub(crate) type Spellings = FxHashMap<Symbol, Vec<(Symbol, &'static str)>>;

impl Expander {
    /// How the program's language spells a built-in procedure or keyword, if it has it at all.
    pub fn spelling(&self, built_in: Symbol) -> Option<Spelling> {
        let (program, user) = (self.language.map_or(Dialect::R7rs, |it| it.dialect), self.user());
        // The `letrec` of `#lang sicp` gives no variable its value until it has them all.
        if program == Dialect::Sicp && built_in.name() == "letrec*" {
            let name = Symbol::new("letrec");
            return Some(Spelling { name, library: "racket/base", is_visible: false });
        }
        let spellings = self.spellings.get_or_init(|| self.all_spellings(program));
        let replacement = REPLACEMENTS.iter().find(|(scheme, _)| *scheme == built_in.name());
        let meanings = [built_in, self.original(built_in)].into_iter();
        let meanings = meanings.chain(replacement.map(|(_, other)| Symbol::new(other)));
        let candidates = meanings.filter_map(|meaning| Some((meaning, spellings.get(&meaning)?)));
        let mut candidates = candidates.flat_map(|(meaning, names)| {
            names.iter().map(move |&(name, library)| {
                let is_given = user.imported.contains(&name)
                    || self.language.is_some_and(|it| exports::has(it.library, name.name()));
                let own =
                    self.built_in_at(TopId::USER, Name::plain(name)).map(|own| self.original(own));
                let is_visible = is_given && own == Some(self.original(meaning));
                Spelling { name, library, is_visible }
            })
        });
        candidates.clone().find(|spelling| spelling.is_visible).or_else(|| candidates.next())
    }

    /// Whether the name means something at the user's top level without a definition there.
    pub fn has_name(&self, name: Symbol) -> bool {
        let user = self.user();
        user.imported.contains(&name)
            || user.defined.contains(&name)
            || self.language.is_some_and(|it| exports::has(it.library, name.name()))
    }

    /// The library's name for what a name means at the user's top level.
    pub fn built_in_meaning(&self, name: Symbol) -> Option<Symbol> {
        self.built_in_at(TopId::USER, Name::plain(name)).filter(|it| has(it.name()))
    }

    /// The library's names for making and using pairs, which mean something else in `#lang sicp`.
    pub fn pair_names(library: &str) -> impl Iterator<Item = &'static str> {
        exports::names(library).filter(|name| {
            matches!(*name, "quote" | "quasiquote" | "lambda" | "define")
                || has(&format!("%mutable:{name}"))
        })
    }

    /// Whether a `require` has given the name to something of the library's.
    pub fn is_required_from_library(&self, name: Symbol) -> bool {
        self.user().imported.contains(&name)
            && self.built_in_at(TopId::USER, Name::plain(name)).is_some_and(|_| {
                self.user_global(name).is_none_or(|it| self.tree[it].owner != Owner::Module)
            })
    }

    /// The names that the user's top level has from libraries by way of other files, each with a
    /// library's own name for it.
    pub fn passed_on(&self) -> impl Iterator<Item = (Symbol, Spelling)> {
        let spelled = |&name: &Symbol| {
            Some((name, self.spelling(self.built_in_at(TopId::USER, Name::plain(name))?)?))
        };
        self.user().passed_on.iter().filter_map(spelled)
    }

    /// What a synonym in the library stands for in the end.
    fn original(&self, mut name: Symbol) -> Symbol {
        while let Some((_, Entry::Variable(text) | Entry::Macro(text), home)) = entry(name.name())
            && let Some(other) = synonym(text)
            && let Some(other) =
                self.environments.top(home.top).meaning(Name::plain(Symbol::new(other)))
        {
            name = other;
        }
        name
    }

    fn all_spellings(&self, program: Dialect) -> Spellings {
        // A Racket program's pairs are not those of the libraries for Scheme, so it takes from those
        // only what works on mutable ones.
        let is_usable = |library: &str, meaning: Symbol| {
            program == Dialect::Sicp
                || !matches!(library, "sicp" | "r5rs")
                || meaning.name().starts_with("%mutable:")
        };
        let (mut spellings, mut synonyms) = (Spellings::default(), Vec::new());
        for library in exports::libraries() {
            for (name, meaning) in
                Vocabulary::of_library(library, program).iter().flat_map(Vocabulary::names)
            {
                if !is_usable(library, meaning) {
                    continue;
                }
                spellings.entry(meaning).or_default().push((name, library));
                synonyms.push((self.original(meaning), (name, library)));
            }
        }
        for (original, spelling) in synonyms {
            let known = spellings.entry(original).or_default();
            known.extend((!known.contains(&spelling)).then_some(spelling));
        }
        spellings
    }
}
