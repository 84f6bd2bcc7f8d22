//! The built-in names: special forms, primitives, and the library written in Scheme.
//!
//! A library file holds only these, each starting in column 0: `(define (f ...) ...)`,
//! `(define f (case-lambda ...))`, `(define f other-name)`, `(define x 'constant)` and
//! `(define-syntax ...)`. So start-up need only find where each starts, and a definition is read
//! when a program first reaches it. Names that start with `%` are private to the library.

mod load;
pub mod standard;
mod state;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use substep_runtime::{PrimitiveId, library_object};

use crate::environment::Keyword;
use crate::expand::Special;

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
    let Some(Entry::Variable(text)) = INDEX.get(name) else { return false };
    [CONTROL, MINI, PROCESSES]
        .iter()
        .any(|file| file.as_bytes().as_ptr_range().contains(&text.as_ptr()))
}

pub fn keyword(name: &str) -> Option<Keyword> {
    match INDEX.get_key_value(name)? {
        (_, Entry::Special(special)) => Some(Keyword::Special(special)),
        (name, Entry::Macro(_)) => Some(Keyword::Derived(name)),
        (_, Entry::Variable(_)) => None,
    }
}

pub fn has(name: &str) -> bool {
    INDEX.contains_key(name)
        || PrimitiveId::named(name).is_some()
        || PORTS.contains(&name)
        || TOP_LEVELS.contains(&name)
        || name.contains(':') && library_object::names().any(|other| other == name)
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
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/library")).unwrap();
        for path in folder.map(|entry| entry.unwrap().path()) {
            let text = std::fs::read_to_string(&path).unwrap();
            assert!(path.extension().unwrap() != "scm" || FILES.contains(&&*text), "{path:?}");
        }
    }

    #[test]
    fn standard_libraries_export_only_what_exists() {
        let exported = standard::names().flat_map(|name| standard::exports(name).unwrap());
        let missing: Vec<_> = exported.filter(|name| !has(name)).collect();
        assert!(missing.is_empty(), "{missing:?}");
    }
}
