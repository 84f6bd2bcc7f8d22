//! What lets students do the work themselves. Each part is a view over the stepper.
//!
//! - [`derivation`] judges steps that a person has written or predicted.
//! - [`calls`] records the tree of calls.
//! - [`growth`] measures a process for growing `n`, and names its order of growth.

pub mod calls;
pub mod derivation;
pub mod growth;
