//! The table of primitives, a file for each topic.

use crate::Primitive;

mod characters;
mod control;
mod input;
mod output;
mod ports;
mod string_tools;
mod strings;
mod symbols;
mod system;
mod text_arguments;

pub use system::FEATURES;

pub(crate) const TOPICS: &[&[Primitive]] = &[
    control::PRIMITIVES,
    characters::PRIMITIVES,
    input::PRIMITIVES,
    output::PRIMITIVES,
    ports::PRIMITIVES,
    string_tools::PRIMITIVES,
    strings::PRIMITIVES,
    symbols::PRIMITIVES,
    system::PRIMITIVES,
];
