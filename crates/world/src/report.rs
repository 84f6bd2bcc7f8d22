//! Telling the user about values, warnings and errors.

use std::io::{self, Write};

use substep_runtime::source::Sources;
use substep_runtime::{Error, ErrorKind, Kind, Runtime, Value, printer};

use super::{Console, output_error, terminal, watchdog};
use crate::diagnostic::{self, Severity};
use crate::status::Status;

impl Console {
    /// Writes each of a form's values on a line of its own, and nothing if it has none.
    pub fn show_value(&self, runtime: &Runtime, value: Value) -> Result<(), Error> {
        let values = match value.as_kind(Kind::Values) {
            Some(values) => values.fields().collect(),
            None => vec![value],
        };
        for value in values.into_iter().filter(|&value| value != Value::UNSPECIFIED) {
            self.say(&printer::write_whole(runtime, value)?)?;
        }
        Ok(())
    }

    /// Writes text on lines of its own.
    pub fn say(&self, text: &str) -> Result<(), Error> {
        self.fresh_line().and_then(|()| writeln!(self.clone(), "{text}")).map_err(output_error)
    }

    /// Tells the user something that is neither output nor a fault.
    pub fn note(&self, text: &str) {
        // If standard error is closed, there is nobody to tell.
        let _ = writeln!(io::stderr(), "note: {text}");
    }

    /// Writes an error to standard output, for a command whose result it is.
    pub fn say_diagnostic(
        &self,
        severity: Severity,
        error: &Error,
        sources: &Sources,
    ) -> Result<(), Error> {
        let colour = terminal::takes_colour(io::stdout());
        self.say(&(diagnostic::render(severity, error, sources, colour) + "\n"))
    }

    pub fn show_warnings(&self, runtime: &mut Runtime) {
        for warning in std::mem::take(&mut runtime.warnings) {
            self.show(Severity::Warning, &warning, &runtime.sources);
        }
    }

    pub fn show_error(&self, runtime: &Runtime, error: &Error) {
        if error.is_end_of_input() {
            self.show(Severity::Warning, error, &runtime.sources);
        } else if !error.is_quiet_end() {
            self.show(Severity::of(error), error, &runtime.sources);
        }
    }

    /// Ends a run: shows whatever is left to show, and gives the status to exit with.
    pub fn conclude(&self, runtime: &mut Runtime, outcome: Result<(), Error>) -> Status {
        self.show_warnings(runtime);
        if self.is_terminal() {
            let _ = self.fresh_line();
        }
        let flushed = self.flush().map_err(output_error);
        watchdog::stop_clock();
        outcome.and(flushed).map_or_else(
            |error| {
                self.show_error(runtime, &error);
                Status::of(&error)
            },
            |()| Status::DONE,
        )
    }

    /// Output goes first, so that it and the diagnostic appear in the order they happened.
    pub(super) fn show(&self, severity: Severity, error: &Error, sources: &Sources) {
        // A terminal has echoed the ^C of an interrupt.
        let is_mid_line = self.is_mid_line() || error.kind == ErrorKind::Interrupted;
        let _ = match (is_mid_line, self.is_terminal()) {
            (true, true) => writeln!(self.clone()),
            // A file gets exactly what the program printed, but the streams may yet be merged.
            (true, false) => self.flush().and_then(|()| writeln!(io::stderr())),
            (false, _) => self.flush(),
        };
        write_diagnostic(severity, error, sources);
    }
}

/// Says why a command line cannot be carried out.
pub fn show_refusal(refusal: &Error) {
    write_diagnostic(Severity::of(refusal), refusal, &Sources::default());
}

fn write_diagnostic(severity: Severity, error: &Error, sources: &Sources) {
    let text = diagnostic::render(severity, error, sources, terminal::takes_colour(io::stderr()));
    // If standard error is closed too, there is nobody to tell.
    let _ = writeln!(io::stderr(), "{text}");
}
