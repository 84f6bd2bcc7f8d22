//! The table of primitives, a file for each topic.

use crate::Primitive;

mod added;
mod arithmetic;
mod associations;
mod bytevectors;
mod cells;
mod char_sets;
mod characters;
mod condition_types;
mod conditions;
mod control;
mod conversions;
mod elementary;
mod equivalence;
mod expect;
mod format;
mod hash_tables;
mod input;
mod integers;
mod lists;
mod mini;
mod numbers;
mod output;
mod pairs;
mod pathnames;
mod pictures;
mod ports;
mod procedures;
mod promises;
mod racket;
mod random;
mod searching;
mod string_tools;
mod strings;
mod symbols;
mod system;
mod vectors;
mod walk;

pub(crate) use added::Added;
pub(crate) use char_sets::{char_set_names, named_char_set};
pub use pathnames::pathname;
pub use racket::testing::TestCounts;
pub use system::FEATURES;

pub(crate) const TOPICS: &[&[Primitive]] = &[
    control::PRIMITIVES,
    added::PRIMITIVES,
    arithmetic::PRIMITIVES,
    associations::PRIMITIVES,
    bytevectors::PRIMITIVES,
    cells::PRIMITIVES,
    conditions::PRIMITIVES,
    conversions::PRIMITIVES,
    elementary::PRIMITIVES,
    equivalence::PRIMITIVES,
    hash_tables::PRIMITIVES,
    integers::PRIMITIVES,
    lists::PRIMITIVES,
    mini::PRIMITIVES,
    numbers::PRIMITIVES,
    pairs::PRIMITIVES,
    promises::PRIMITIVES,
    random::PRIMITIVES,
    searching::PRIMITIVES,
    vectors::PRIMITIVES,
    characters::PRIMITIVES,
    input::PRIMITIVES,
    output::PRIMITIVES,
    ports::PRIMITIVES,
    string_tools::PRIMITIVES,
    strings::PRIMITIVES,
    symbols::PRIMITIVES,
    system::PRIMITIVES,
    char_sets::PRIMITIVES,
    condition_types::PRIMITIVES,
    format::PRIMITIVES,
    pathnames::PRIMITIVES,
    procedures::PRIMITIVES,
    racket::exceptions::PRIMITIVES,
    racket::hashes::PRIMITIVES,
    racket::pairs::PRIMITIVES,
    racket::printing::PRIMITIVES,
    racket::procedures::PRIMITIVES,
    racket::regexps::PRIMITIVES,
    racket::testing::PRIMITIVES,
    pictures::PRIMITIVES,
];
