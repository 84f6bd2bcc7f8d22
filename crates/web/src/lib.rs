//! Substep in a browser. The viewer, in `viewer/`, sends the requests of [`protocol`] and shows
//! the replies. Three things answer it: a [`Responder`] behind `substep web`, a [`Responder`]
//! compiled to WebAssembly, and the steps that an [`Export`] has put in the page itself.
//!
//! Nothing here does any input or output of its own.

mod export;
#[cfg(test)]
mod generated;
mod learning;
mod loading;
mod navigator;
mod options;
pub mod page;
pub mod protocol;
mod registers;
mod responder;
mod search;
mod steps;
#[cfg(test)]
mod tests;
mod view;

pub use export::Export;
pub use options::Options;
pub use responder::{Program, Responder, World};
