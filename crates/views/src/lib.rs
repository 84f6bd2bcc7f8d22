//! Looking at a run: the stepper, and the read-back of a machine state as a Scheme program.
//! Views read the machine's state and never change it.

#![forbid(unsafe_code)]

mod filter;
mod pattern;
pub mod print;
mod readback;
mod stepper;
mod text;
mod transcript;

pub use filter::Filter;
pub use readback::{Definition, Detail, Names, Snapshot, Style, code_text, variable_name};
pub use stepper::{Bookmark, Event, Stepper};
pub use substep_machine::Rule;
pub use text::{Highlight, Layout, Text, Words};
pub use transcript::{Entry, News, Note, Transcript};
