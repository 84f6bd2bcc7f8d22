//! From data to trees: the hygienic expander, and the [`tree`] that it makes.
//!
//! Start reading at `tree/expression.rs`, and then `expand/mod.rs`.

mod built_in;
mod environment;
mod expand;
mod expander;
mod extent;
mod form;
mod imported;
pub mod mistakes;
mod nameless;
mod rules;
#[cfg(test)]
mod tests;
mod top_level;
mod transformer;
pub mod tree;

pub use built_in::Spelling;
pub use expander::{Expander, Preview, Saved, Setup};
pub use extent::Extent;
pub use imported::{ImportedMacro, Unexported};
pub use top_level::Maker;
