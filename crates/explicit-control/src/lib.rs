//! The explicit-control evaluator of SICP 5.4: seven registers, a stack and a controller.
//!
//! Start reading at `controller.scm`. It saves and restores exactly where the book's does, so the
//! stack's statistics are the book's. `assemble` reads it, `machine` carries out its instructions,
//! and `operations` has all that it does not spell out. `compile` is the compiler of section 5.5.

mod arguments;
mod assemble;
mod code;
mod collect;
mod compile;
mod desugar;
mod environment;
mod machine;
mod operations;
mod procedures;
mod sequence;
mod show;
mod stack;
#[cfg(test)]
mod tests;
mod view;

pub use assemble::Register;
pub use machine::{Progress, RegisterMachine};
pub use stack::Statistics;
pub use view::{Content, State, makes_machines};
