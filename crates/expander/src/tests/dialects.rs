//! The libraries of the `#lang` dialects.

use substep_library::exports;
use substep_runtime::Dialect;

use super::Fixture;
use crate::built_in;
use crate::built_in::Vocabulary;
use crate::tree::Owner;

#[test]
fn every_definition_expands_and_names_only_what_exists() {
    for dialect in [Dialect::Racket, Dialect::Sicp] {
        let Fixture { mut runtime, mut expander } = Fixture::new();
        runtime.settings = substep_testing::settings(dialect);
        expander.adopt_language(&runtime.settings);
        let vocabularies =
            exports::libraries().filter_map(|it| Vocabulary::of_library(it, dialect));
        for (_, meaning) in vocabularies.flat_map(|it| it.names().collect::<Vec<_>>()) {
            let is_keyword = built_in::keyword(meaning.name()).is_some();
            let global = expander.library_global(&mut runtime, meaning.name());
            assert!(is_keyword || global.is_some(), "{meaning}");
        }
        let globals = expander.tree().globals.iter();
        let unknown: Vec<_> =
            globals.filter(|it| it.owner != Owner::Library).map(|it| it.name).collect();
        assert!(unknown.is_empty(), "{unknown:?}");
    }
}
