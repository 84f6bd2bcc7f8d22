//! The table of primitives, a file for each topic.

use crate::Primitive;

mod added;
mod arithmetic;
mod associations;
mod bytevectors;
mod cells;
mod characters;
mod conditions;
mod control;
mod conversions;
mod elementary;
mod equivalence;
mod expect;
mod expect_text;
mod hash_tables;
mod input;
mod integers;
mod lists;
mod mini;
mod numbers;
mod output;
mod pairs;
mod ports;
mod promises;
mod random;
mod searching;
mod string_tools;
mod strings;
mod symbols;
mod system;
mod vectors;
mod walk;

pub(crate) use added::Added;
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
];
