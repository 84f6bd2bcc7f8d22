//! Errors, as the API gives them.

use std::fmt;

use substep_runtime as runtime;

/// Why an evaluation stopped early. The definitions made before it remain.
///
/// ```
/// let error = substep::Scheme::new().eval("1\n  (car 5)").unwrap_err();
/// assert_eq!((error.kind, error.position), (substep::ErrorKind::Run, Some((2, 3))));
/// ```
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct Error {
    /// What sort of error it is.
    pub kind: ErrorKind,
    /// For people. Its wording may change.
    pub message: String,
    /// The line and column, from 1, in the text that held the failing code.
    pub position: Option<(usize, usize)>,
}

/// The sorts of [`Error`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not a well-formed program.
    Syntax,
    /// Evaluation went wrong, or the program raised something that nothing caught.
    Run,
    /// The program needs more than it may have.
    Limit,
    /// The program called `exit` with this status.
    Exit(i32),
    /// [`crate::Scheme::add_primitive`] was given a name that it cannot use.
    Name,
}

impl Error {
    pub(crate) fn new(error: runtime::Error, sources: &runtime::source::Sources) -> Error {
        use runtime::ErrorKind::*;
        let kind = match error.kind {
            Read | Incomplete | Syntax => ErrorKind::Syntax,
            Run | OutputClosed => ErrorKind::Run,
            Limit | Interrupted => ErrorKind::Limit,
            Exit(status) => ErrorKind::Exit(status),
        };
        let position = error.span.map(|span| sources.line_column(span));
        Error { kind, message: error.message, position }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((line, column)) = self.position {
            write!(formatter, "{line}:{column}: ")?;
        }
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
