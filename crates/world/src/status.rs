//! Exit statuses.

use std::process::ExitCode;

use substep_runtime::{Error, ErrorKind};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Status(u8);

impl Status {
    pub const DONE: Status = Status(0);
    pub const PROGRAM_ERROR: Status = Status(1);
    pub const WRONG_COMMAND_LINE: Status = Status(2);
    pub const LIMIT_REACHED: Status = Status(3);
    /// What a shell reports for a process that Ctrl-C has killed.
    pub const INTERRUPTED: Status = Status(130);

    pub fn code(self) -> u8 {
        self.0
    }

    pub fn of(error: &Error) -> Status {
        match error.kind {
            ErrorKind::Read | ErrorKind::Incomplete | ErrorKind::Syntax | ErrorKind::Run => {
                Status::PROGRAM_ERROR
            }
            ErrorKind::Limit => Status::LIMIT_REACHED,
            ErrorKind::Interrupted => Status::INTERRUPTED,
            ErrorKind::OutputClosed => Status::DONE,
            // The system keeps the low byte of a status.
            ErrorKind::Exit(status) => Status(status as u8),
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        status.0.into()
    }
}

/// A command that cannot be carried out as it was given, and why.
pub type Refusal = Error;

pub fn refusal(message: impl Into<String>) -> Refusal {
    Refusal::new(ErrorKind::Run, message)
}
