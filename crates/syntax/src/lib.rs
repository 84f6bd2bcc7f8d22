//! From data to trees: the hygienic expander, the tree it makes, and the Scheme library.

#![forbid(unsafe_code)]

mod advice;
mod engine;
mod environment;
mod expand;
mod expander;
mod form;
mod imported;
mod library;
mod nameless;
mod rules;
mod survey;
#[cfg(test)]
mod tests;
mod top_level;
mod transformer;
pub mod tree;

pub use advice::habits::is_operator;
pub use engine::{Engine, evaluator};
pub use expander::{Expander, Saved, Setup};
pub use imported::{ImportedMacro, Private};
pub use library::Spelling;
pub use survey::{Survey, may_start_processes};
