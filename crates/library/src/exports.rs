//! What Racket's libraries export. The lists are in `scheme/racket/exports.txt`.

use std::sync::LazyLock;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::standard;

type Names = IndexSet<&'static str, FxBuildHasher>;

static LIBRARIES: LazyLock<IndexMap<&'static str, Names, FxBuildHasher>> = LazyLock::new(|| {
    let mut libraries = IndexMap::<_, Names, _>::default();
    let lines = include_str!("../scheme/racket/exports.txt").lines();
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with(';')) {
        if !line.starts_with(' ') {
            libraries.insert(line.trim_start_matches('+').trim_end(), Names::default());
            continue;
        }
        for word in line.split_whitespace() {
            let included = word.strip_prefix('+').and_then(|other| libraries.get(other)).cloned();
            if let Some((_, names)) = libraries.last_mut() {
                names.extend(included.unwrap_or_else(|| [word].into_iter().collect()));
            }
        }
    }
    libraries.shift_remove("common");
    let lists = standard::exports("(srfi 1)").into_iter().flatten();
    libraries.insert("srfi/1", lists.filter(|name| !name.starts_with("set-c")).collect());
    libraries
});

pub fn libraries() -> impl Iterator<Item = &'static str> {
    LIBRARIES.keys().copied()
}

/// The library's name, if there is such a library.
pub fn library(name: &str) -> Option<&'static str> {
    LIBRARIES.get_key_value(name).map(|(&name, _)| name)
}

pub fn has(library: &str, name: &str) -> bool {
    LIBRARIES.get(library).is_some_and(|names| names.contains(name))
}

pub fn names(library: &str) -> impl Iterator<Item = &'static str> + use<> {
    LIBRARIES.get(library).into_iter().flatten().copied()
}
