//! The stepper: it takes a program through the machine, stops at the steps that are wanted, and
//! reads each state back as a Scheme program.
//!
//! Start reading at `stepper.rs`, and then `readback/mod.rs`.

mod describe;
mod explain;
mod filter;
mod line;
mod pattern;
mod readback;
mod repetition;
pub mod scopes;
mod stepper;
mod transcript;
pub mod variable;

pub use describe::{Waiting, pending_frames, redex_span, shorten};
pub use explain::Explanation;
pub use filter::{Filter, Standing};
pub use line::Line;
pub use readback::{
    Definition, Detail, Names, Notation, Snapshot, Style, code_text, variable_name,
};
pub use repetition::{Repetitions, waiting_for_operand};
pub use stepper::{Bookmark, Event, Stepper};
pub use substep_machine::Rule;
pub use transcript::{Entry, Note, ShownDefinition, Transcript};
pub use variable::Variable;
