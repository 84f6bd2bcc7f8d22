//! The built-in names: special forms, primitives, and the library written in Scheme.
//!
//! A library file holds only these, each starting in column 0: `(define (f ...) ...)`,
//! `(define f (case-lambda ...))`, `(define f other-name)`, `(define x 'constant)` and
//! `(define-syntax ...)`. So start-up need only find where each starts, and a definition is read
//! when a program first reaches it. Names that start with `%` are private to the library.

mod dialect;
pub mod exports;
mod load;
mod spelling;
pub mod standard;
mod state;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use substep_runtime::{PrimitiveId, library_object};

use crate::environment::{Environment, Keyword};
use crate::expand::Special;
pub use dialect::Vocabulary;
pub use spelling::Spelling;
pub(crate) use spelling::Spellings;

static CONTROL: &str = include_str!("../../library/control.scm");
static MINI: &str = include_str!("../../library/mini.scm");
static PROCESSES: &str = include_str!("../../library/processes.scm");

static FILES: &[&str] = &[
    CONTROL,
    MINI,
    PROCESSES,
    include_str!("../../library/conditions.scm"),
    include_str!("../../library/coursework.scm"),
    include_str!("../../library/closures.scm"),
    include_str!("../../library/derived.scm"),
    include_str!("../../library/environments.scm"),
    include_str!("../../library/folds.scm"),
    include_str!("../../library/generics.scm"),
    include_str!("../../library/list-sets.scm"),
    include_str!("../../library/list-shapes.scm"),
    include_str!("../../library/lists.scm"),
    include_str!("../../library/pictures.scm"),
    include_str!("../../library/ports.scm"),
    include_str!("../../library/serializers.scm"),
    include_str!("../../library/sorting.scm"),
    include_str!("../../library/streams.scm"),
    include_str!("../../library/strings.scm"),
    include_str!("../../library/synonyms.scm"),
    include_str!("../../library/tables.scm"),
    include_str!("../../library/tracing.scm"),
    include_str!("../../library/transformers.scm"),
    include_str!("../../library/vectors.scm"),
];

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
    specials.chain(FILES.iter().flat_map(|file| definitions(file))).collect()
});

fn definitions(file: &'static str) -> impl Iterator<Item = (&'static str, Entry)> {
    let lines = [0].into_iter().chain(file.match_indices('\n').map(|(place, _)| place + 1));
    let mut starts = lines.filter(move |&start| file[start..].starts_with("(define")).peekable();
    std::iter::from_fn(move || {
        let text = &file[starts.next()?..starts.peek().copied().unwrap_or(file.len())];
        let mut words = text.split([' ', '\r', '\n', '(', ')']).filter(|word| !word.is_empty());
        let is_macro = words.next()? == "define-syntax";
        Some((words.next()?, if is_macro { Entry::Macro(text) } else { Entry::Variable(text) }))
    })
}

pub fn is_private(name: &str) -> bool {
    name.starts_with('%')
}

/// Whether the name is one of the procedures behind promises, winds, handlers and parameters.
pub fn is_control(name: &str) -> bool {
    let Some((_, Entry::Variable(text), _)) = entry(name) else { return false };
    [CONTROL, MINI, PROCESSES, dialect::TEST_RUNNER]
        .iter()
        .any(|file| file.as_bytes().as_ptr_range().contains(&text.as_ptr()))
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

/// The `other` of a definition that is just `(define name other)` or `(define-syntax name other)`.
fn synonym(definition: &str) -> Option<&str> {
    let line = definition.lines().next()?.trim_end().strip_suffix(')')?;
    let (name, other) = line.split_once(' ')?.1.split_once(' ')?;
    (!name.starts_with('(') && !other.contains(['(', '\'', ' '])).then_some(other)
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
        let written = FILES.iter().flat_map(|file| definitions(file)).map(|(name, _)| name);
        let specials = Special::all().iter().map(|special| special.name);
        let primitives = PrimitiveId::all().map(|id| id.get().name);
        let mut names: Vec<_> = written.chain(specials).chain(primitives).collect();
        names.sort_unstable();
        let twice: Vec<_> = names.windows(2).filter(|pair| pair[0] == pair[1]).collect();
        assert!(twice.is_empty(), "{twice:?}");
    }

    #[test]
    fn line_endings_make_no_difference() {
        let names = |file| definitions(file).map(|(name, _)| name).collect::<Vec<_>>();
        for file in FILES {
            assert_eq!(names(file.replace('\n', "\r\n").leak()), names(file));
        }
    }

    #[test]
    fn every_file_is_listed() {
        let listed = [
            FILES,
            dialect::RACKET_FILES,
            dialect::SICP_FILES,
            dialect::MUTABLE_FILES,
            dialect::SRFI_64_FILES,
        ]
        .concat();
        for folder in ["", "racket", "sicp"] {
            let folder =
                std::fs::read_dir(format!("{}/library/{folder}", env!("CARGO_MANIFEST_DIR")));
            for path in folder.unwrap().map(|entry| entry.unwrap().path()) {
                let is_code = path.extension().is_some_and(|extension| extension == "scm");
                assert!(
                    !is_code || listed.contains(&&*std::fs::read_to_string(&path).unwrap()),
                    "{path:?}"
                );
            }
        }
    }

    #[test]
    fn standard_libraries_export_only_what_exists() {
        let exported = standard::names().flat_map(|name| standard::exports(name).unwrap());
        let missing: Vec<_> = exported.filter(|name| !has(name)).collect();
        assert!(missing.is_empty(), "{missing:?}");
    }
}
