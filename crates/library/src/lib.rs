//! The part of the language that is written in Scheme, in `scheme/`, and the lists of what each
//! library exports.
//!
//! A file holds only these, each starting in column 0: `(define (f ...) ...)`,
//! `(define f (case-lambda ...))`, `(define f other-name)`, `(define x 'constant)` and
//! `(define-syntax ...)`. So start-up need only find where each starts, and the expander reads a
//! definition when a program first reaches it. Names that start with `%` are private to the library.

#![forbid(unsafe_code)]

pub mod exports;
mod private;
pub mod standard;

pub use private::Private;

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

macro_rules! files {
    ($($name:literal)*) => { &[$(include_str!(concat!("../scheme/", $name, ".scm"))),*] };
}

/// What every program has.
pub static SCHEME: &[&str] = files! {
    "control" "mini" "processes" "conditions" "coursework" "closures" "derived" "environments"
    "folds" "generics" "list-sets" "list-shapes" "lists" "machines" "pictures" "ports" "serializers"
    "sorting" "streams" "strings" "synonyms" "tables" "tracing" "transformers" "vectors"
};

/// The layers that the `#lang` dialects put over that.
pub static RACKET: &[&str] = files! {
    "racket/test-runner" "racket/exceptions" "racket/hashes" "racket/lists"
    "racket/mutable-lists" "racket/numbers" "racket/pictures" "racket/procedures"
    "racket/rackunit" "racket/streams" "racket/syntax" "racket/text" "racket/tracing"
};
pub static SICP: &[&str] = files!("sicp/language");
pub static MUTABLE: &[&str] = files!("sicp/mutable");
pub static SRFI_64: &[&str] = files!("racket/srfi-64");

pub struct Definition {
    pub name: &'static str,
    pub text: &'static str,
    pub is_macro: bool,
}

/// Finds the definitions by their first lines, without reading them.
pub fn definitions(files: &'static [&'static str]) -> impl Iterator<Item = Definition> {
    files.iter().flat_map(|&file| {
        let lines = [0].into_iter().chain(file.match_indices('\n').map(|(place, _)| place + 1));
        let mut starts =
            lines.filter(move |&start| file[start..].starts_with("(define")).peekable();
        std::iter::from_fn(move || {
            let text = &file[starts.next()?..starts.peek().copied().unwrap_or(file.len())];
            let mut words = text.split([' ', '\r', '\n', '(', ')']).filter(|word| !word.is_empty());
            let is_macro = words.next()? == "define-syntax";
            Some(Definition { name: words.next()?, text, is_macro })
        })
    })
}

/// The `other` of a definition that is just `(define name other)` or `(define-syntax name other)`.
pub fn synonym(definition: &str) -> Option<&str> {
    let line = definition.lines().next()?.trim_end().strip_suffix(')')?;
    let (name, other) = line.split_once(' ')?.1.split_once(' ')?;
    (!name.starts_with('(') && !other.contains(['(', '\'', ' '])).then_some(other)
}

/// Whether some procedure of the library has an internal definition of this procedure.
pub fn defines_locally(name: &str) -> bool {
    let starts = [format!(" (define ({name} "), format!(" (define ({name})")];
    SCHEME.iter().chain(RACKET).any(|file| starts.iter().any(|start| file.contains(start)))
}

pub fn is_private(name: &str) -> bool {
    name.starts_with('%')
}

/// Whether the name is one of the procedures behind promises, winds, handlers, parameters and tests.
pub fn is_control(name: &str) -> bool {
    fn names(files: &'static [&'static str]) -> FxHashSet<&'static str> {
        definitions(files).map(|it| it.name).collect()
    }
    static CONTROL: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| names(files!("control" "mini" "processes")));
    static TESTING: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| names(files!("racket/test-runner")));
    CONTROL.contains(name)
        || is_private(name) && TESTING.contains(name.trim_start_matches("%racket:"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn line_endings_make_no_difference() {
        let names = |files| definitions(files).map(|it| it.name).collect::<Vec<_>>();
        let windows = SCHEME.iter().map(|file| &*file.replace('\n', "\r\n").leak());
        assert_eq!(names(windows.collect::<Vec<_>>().leak()), names(SCHEME));
    }

    #[test]
    #[allow(clippy::disallowed_methods)]
    fn every_file_is_listed() {
        let listed = [SCHEME, RACKET, SICP, MUTABLE, SRFI_64].concat();
        for folder in ["", "racket", "sicp"] {
            let folder =
                std::fs::read_dir(format!("{}/scheme/{folder}", env!("CARGO_MANIFEST_DIR")));
            for path in folder.unwrap().map(|entry| entry.unwrap().path()) {
                let is_code = path.extension().is_some_and(|extension| extension == "scm");
                assert!(
                    !is_code || listed.contains(&&*std::fs::read_to_string(&path).unwrap()),
                    "{path:?}"
                );
            }
        }
    }
}
