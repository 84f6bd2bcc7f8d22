//! The `program` format: one step as a file that resumes the run, and nothing else.

use std::io::{self, Write};

use super::{Format, Step};

pub struct ProgramFormat<W>(pub W);

impl<W: Write> Format for ProgramFormat<W> {
    fn step(&mut self, step: Step) -> io::Result<()> {
        if let Some(reason) = step.snapshot.unfaithful {
            writeln!(self.0, ";Unfaithful: {reason}")?;
        }
        writeln!(self.0, "{}", step.program.unwrap_or_default().trim_end_matches('\n'))
    }
}
