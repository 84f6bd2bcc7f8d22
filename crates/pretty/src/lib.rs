//! The pretty-printer for code, which the stepper, the transformations and the diagrams share.
//!
//! A [`Printer`] makes [`Token`]s into a [`Text`], renaming any variable that would capture another.
//! A text can then be laid out for any width, or folded to a few lines.

#![forbid(unsafe_code)]

mod print;
mod text;

pub use print::*;
pub use text::*;
