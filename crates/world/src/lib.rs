//! The real world: standard streams, files, the clock and Ctrl-C.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

mod blocks;
mod console;
mod diagnostic;
pub mod interrupt;
pub mod memory;
mod quiet;
mod report;
mod sandbox;
mod status;
mod system;
pub mod terminal;
pub mod watchdog;

use std::io;

use substep_runtime::{Error, ErrorKind};

pub use console::Console;
pub use diagnostic::Severity;
pub use quiet::{Ask, silence};
pub use report::show_refusal;
pub use sandbox::Sandbox;
pub use status::{Refusal, Status, refusal};
pub use system::{ReadOnly, clock, system};

/// What the system says of an error, without its number.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// What a failure to write to standard output means for a run.
pub fn output_error(error: io::Error) -> Error {
    let closed = error.kind() == io::ErrorKind::BrokenPipe;
    let kind = if closed { ErrorKind::OutputClosed } else { ErrorKind::Run };
    Error::new(kind, format!("cannot write the output: {}", describe(&error)))
}
