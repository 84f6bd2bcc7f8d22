//! The end of the console's input, for programs that do not expect one.
//!
//! MIT Scheme exits there, so the driver loops of SICP never ask `eof-object?`. Here `read` gives
//! the end-of-file object, as the report says, and the run ends once it is plain that the program
//! cannot use it: it reads on and on, or fails on that object. A module does as it would in Racket.

use super::{ENDS_READ, Port};
use crate::{Dialect, Error, ErrorKind, Runtime, Value, printer};

const MOST_ENDS_READ: usize = 100;
const MESSAGE: &str = "the input ended while the program was reading it";

impl Error {
    fn end_of_input() -> Error {
        Error::new(ErrorKind::Exit(0), MESSAGE).hint("a program can test for that with eof-object?")
    }

    pub fn is_end_of_input(&self) -> bool {
        self.kind == ErrorKind::Exit(0) && self.message == MESSAGE
    }
}

impl Port {
    /// Takes note of a `read` from the console.
    pub(super) fn note_end(self, runtime: &mut Runtime, is_end: bool) -> Result<(), Error> {
        let count = if is_end && runtime.settings.language.is_none() {
            self.number(ENDS_READ) + 1
        } else {
            0
        };
        runtime.heap.set(self.0, ENDS_READ, Value::index(count));
        let most = if runtime.settings.dialect == Dialect::Mit { 0 } else { MOST_ENDS_READ };
        if count == most + 1 && !runtime.sources.program_mentions("eof") {
            return Err(Error::end_of_input());
        }
        Ok(())
    }
}

impl Runtime {
    fn has_input_ended(&self) -> bool {
        self.console_input().is_some_and(|port| port.number(ENDS_READ) > 0)
    }

    /// Whether the program has read the end of its input, and shows no sign of expecting that.
    pub fn has_read_past_input(&self) -> bool {
        self.has_input_ended() && !self.sources.program_mentions("eof")
    }

    /// The error, unless it only says that the program has met the end of its input.
    pub(crate) fn unless_end_of_input(&self, error: Error) -> Error {
        let is_about_end = || {
            let end = printer::write(self, Value::EOF);
            error.hints.iter().chain([&error.message]).any(|line| line.contains(&end))
        };
        if self.has_input_ended() && error.kind == ErrorKind::Run && is_about_end() {
            return Error::end_of_input();
        }
        error
    }
}
