//! Exploring a run: a timeline that reaches any step, and what a front end shows of that step.
//! Nothing here does any input or output of its own.

#![forbid(unsafe_code)]

mod describe;
mod diagram;
mod explain;
mod line;
mod repetition;
mod scopes;
mod timeline;
mod variable;

pub use describe::{Waiting, pending_frames, redex_span};
pub use diagram::{Area, Arrow, Diagram, DiagramOptions, Layout, Part, Point};
pub use explain::Explanation;
pub use line::Line;
pub use repetition::{Repetitions, waiting_for_operand};
pub use timeline::{Goal, Profile, Progress, Search, Timeline};
pub use variable::Variable;
