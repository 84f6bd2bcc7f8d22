//! A text as forms.

use crate::{Datum, Error, Runtime, SourceId, Span};

/// The forms of a text, as far as they could be read.
pub struct Program {
    pub forms: Vec<Datum>,
    pub read_error: Option<Error>,
}

impl Program {
    pub fn read(runtime: &mut Runtime, source: SourceId) -> Program {
        let (forms, read_error) = runtime.read_program(source);
        Program { forms, read_error }
    }

    /// Text that is typed or loaded into a run that goes on.
    pub fn fragment(runtime: &mut Runtime, source: SourceId) -> Program {
        let (forms, read_error) = runtime.read_fragment(source);
        Program { forms, read_error }
    }

    /// The text that it was read from, unless that has nothing in it.
    pub fn source(&self) -> SourceId {
        let span = self.forms.first().map(Datum::span).or_else(|| self.read_error.as_ref()?.span);
        span.unwrap_or(Span::NOWHERE).source
    }
}
