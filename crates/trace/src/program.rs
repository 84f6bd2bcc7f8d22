//! The `program` format: one step as a file that resumes the run, and nothing else.

use std::io::{self, Write};

use substep_runtime::Error;
use substep_runtime::source::Sources;

use super::{Format, Step, Totals};

pub struct ProgramFormat<W>(pub W);

impl<W: Write> Format for ProgramFormat<W> {
    fn output(&mut self, _bytes: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn step(&mut self, step: Step) -> io::Result<()> {
        if let Some(reason) = step.snapshot.unfaithful {
            writeln!(self.0, ";Unfaithful: {reason}")?;
        }
        writeln!(self.0, "{}", step.program.unwrap_or_default().trim_end_matches('\n'))
    }

    fn value(&mut self, _form: usize, _value: Option<&str>) -> io::Result<()> {
        Ok(())
    }

    fn error(&mut self, _form: usize, _error: &Error, _sources: &Sources) -> io::Result<()> {
        Ok(())
    }

    fn end(&mut self, _totals: &Totals) -> io::Result<()> {
        Ok(())
    }
}
