//! An environment machine with an explicit stack, which runs the resolved tree.
//!
//! The machine is given *fuel*, and each step burns one unit. When the fuel is gone it does not
//! stop at once: it makes the moves that are not steps, such as pushing frames, and pauses just
//! before the next step. So a paused machine always has its next redex in hand.
//!
//! The library is Scheme too, but its work is not the student's business. An unbroken stretch of
//! it, up to a call of the program's own procedures or a return to its code, counts as one step.
//!
//! Start reading at `rules/mod.rs`. Then `compiled/mod.rs` says how a long run is made quick.

mod argument;
mod changes;
mod checkpoint;
mod collect;
mod compiled;
mod control;
mod environment;
mod literals;
mod machine;
mod plan;
mod reachable;
mod redex;
mod report;
mod rules;
mod stack;
mod step_limit;
mod suffixes;
mod tally;

pub use argument::{Place, Thunk};
pub use changes::{Change, Changes};
pub use checkpoint::Checkpoint;
pub use control::{Application, Control};
pub use environment::{Closure, Environment};
pub use machine::{Machine, Progress};
pub use plan::Lookups;
pub use redex::Rule;
pub use stack::{Frame, Frames, Pending, Shape};
pub use tally::Count;
