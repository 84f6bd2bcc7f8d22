//! Why a run stopped early, as text. An error holds no values, so it may be kept.

use std::fmt;

use crate::Span;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ErrorKind {
    /// The text is not a sequence of data.
    Read,
    /// The text ends inside a datum: more of it might mend that.
    Incomplete,
    /// A datum is not a well-formed expression.
    Syntax,
    /// Evaluation went wrong, or the program raised something that nothing caught.
    Run,
    Limit,
    Interrupted,
    /// Nobody is reading standard output any more.
    OutputClosed,
    /// The program called `exit` with this status.
    Exit(i32),
}

/// One line of a backtrace: an expression of the user's that waits for a value.
#[derive(Clone, PartialEq, Debug)]
pub struct Waiting {
    /// The procedure whose body holds the expression, if it has a name.
    pub procedure: Option<String>,
    pub span: Span,
    pub repeats: usize,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Error {
    pub kind: ErrorKind,
    pub message: String,
    pub span: Option<Span>,
    /// What else to know, or what to try.
    pub hints: Vec<String>,
    /// Innermost first.
    pub backtrace: Vec<Waiting>,
}

impl Error {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error { kind, message: message.into(), span: None, hints: vec![], backtrace: vec![] }
    }

    /// Whether it helps to know what was waiting when this happened.
    pub fn wants_backtrace(&self) -> bool {
        matches!(self.kind, ErrorKind::Run | ErrorKind::Limit | ErrorKind::Interrupted)
    }

    /// Whether this only asks the process to end. Nothing went wrong, so nothing is said.
    pub fn is_quiet_end(&self) -> bool {
        matches!(self.kind, ErrorKind::Exit(_) | ErrorKind::OutputClosed)
    }

    /// Gives the error a place, unless it has one.
    pub fn at(mut self, span: Span) -> Error {
        if span != Span::NOWHERE {
            self.span.get_or_insert(span);
        }
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Error {
        self.hints.push(hint.into());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
