//! The built-in names: special forms, primitives, and the definitions of the Scheme library. A
//! definition is read and expanded when a program first reaches it.

mod dialect;
mod load;
mod spelling;
mod state;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use substep_library::{Definition, Private, standard, synonym};
use substep_runtime::{PrimitiveId, library_object};

use crate::environment::{Environment, Keyword};
use crate::expand::Special;

pub use dialect::Vocabulary;
pub use spelling::Spelling;
pub(crate) use spelling::Spellings;
pub use substep_library::is_private;

/// Variables whose values the runtime makes.
const PORTS: [&str; 3] = ["current-input-port", "current-output-port", "current-error-port"];
const EMPTY_STREAM: &str = "%racket:empty-stream";
/// Variables that hold top levels, in the order of their numbers.
const TOP_LEVELS: [&str; 2] = ["system-global-environment", "%library-environment"];

#[derive(Clone, Copy)]
enum Entry {
    Special(&'static Special),
    /// The text of its definition.
    Macro(&'static str),
    Variable(&'static str),
}

static INDEX: LazyLock<FxHashMap<&'static str, Entry>> = LazyLock::new(|| {
    let specials = Special::all().iter().map(|special| (special.name, Entry::Special(special)));
    let index: FxHashMap<_, _> = specials.chain(entries(substep_library::SCHEME)).collect();
    // The check indexes every dialect, so a release build leaves it to the tests' runs.
    for name in Private::ALL.iter().map(|it| it.name()).filter(|_| cfg!(debug_assertions)) {
        let is_global =
            index.contains_key(name) || is_made_in_rust(name) || dialect::entry(name).is_some();
        assert!(is_global || substep_library::defines_locally(name), "the library lacks {name}");
    }
    index
});

fn entries(files: &'static [&'static str]) -> impl Iterator<Item = (&'static str, Entry)> {
    substep_library::definitions(files).map(|Definition { name, text, is_macro }| {
        (name, if is_macro { Entry::Macro(text) } else { Entry::Variable(text) })
    })
}

pub fn keyword(name: &str) -> Option<Keyword> {
    match entry(name)? {
        (name, Entry::Special(special), _) if special.is_rewriter() => Some(Keyword::Derived(name)),
        (_, Entry::Special(special), _) => Some(Keyword::Special(special)),
        (_, Entry::Macro(text), _) if let Some(other) = synonym(text).and_then(special) => {
            Some(Keyword::Special(other))
        }
        (name, Entry::Macro(_), _) => Some(Keyword::Derived(name)),
        (_, Entry::Variable(_), _) => None,
    }
}

/// The special form, or the macro written in Rust, that has this name.
pub fn special(name: &str) -> Option<&'static Special> {
    match entry(name)? {
        (_, Entry::Special(special), _) => Some(special),
        _ => None,
    }
}

/// A name's definition, and the environment to expand it in.
fn entry(name: &str) -> Option<(&'static str, Entry, Environment)> {
    match INDEX.get_key_value(name) {
        Some((&name, &entry)) => Some((name, entry, Environment::LIBRARY)),
        None if is_private(name) && !is_made_in_rust(name) => dialect::entry(name),
        None => None,
    }
}

fn is_made_in_rust(name: &str) -> bool {
    PrimitiveId::named(name).is_some()
        || PORTS.contains(&name)
        || TOP_LEVELS.contains(&name)
        || name.contains(':') && library_object::names().any(|other| other == name)
        || name == EMPTY_STREAM
}

pub fn has(name: &str) -> bool {
    is_made_in_rust(name) || entry(name).is_some()
}

/// In no particular order.
pub fn public_names() -> impl Iterator<Item = &'static str> {
    all_names().filter(|name| !is_private(name))
}

/// The names that one of the standard libraries exports.
pub fn standard_exports(library: &str) -> Option<Vec<&'static str>> {
    if !standard::EVERYTHING.contains(&library) {
        return standard::exports(library);
    }
    let mut names: Vec<_> = public_names().collect();
    names.sort_unstable();
    Some(names)
}

pub fn all_names() -> impl Iterator<Item = &'static str> {
    let primitives = PrimitiveId::all().map(|id| id.get().name);
    INDEX
        .keys()
        .copied()
        .chain(primitives)
        .chain(PORTS)
        .chain(TOP_LEVELS)
        .chain(library_object::names())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_is_defined_twice() {
        let written = entries(substep_library::SCHEME).map(|(name, _)| name);
        let specials = Special::all().iter().map(|special| special.name);
        let primitives = PrimitiveId::all().map(|id| id.get().name);
        let mut names: Vec<_> = written.chain(specials).chain(primitives).collect();
        names.sort_unstable();
        let twice: Vec<_> = names.windows(2).filter(|pair| pair[0] == pair[1]).collect();
        assert!(twice.is_empty(), "{twice:?}");
    }

    #[test]
    fn standard_libraries_export_only_what_exists() {
        let exported = standard::names().flat_map(|name| standard_exports(name).unwrap());
        let missing: Vec<_> = exported.filter(|name| !has(name)).collect();
        assert!(missing.is_empty(), "{missing:?}");
    }
}
