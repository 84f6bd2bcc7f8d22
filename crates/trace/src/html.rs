//! The `html` format: one file with the viewer and the steps, written once the run has stopped.

use std::io::{self, Write};

use substep_stepper::{Notation, Stepper};
use substep_web::{Export, Options};

use super::{Format, Moment};

const STEPS_BETWEEN_REPORTS: usize = 25;

pub struct Html<W> {
    writer: W,
    notation: Notation,
    width: usize,
    export: Option<Export>,
    /// Is told how far the export has got, and at last is given an empty text.
    progress: Box<dyn Fn(&str)>,
}

impl<W: Write> Html<W> {
    pub fn new(
        writer: W,
        notation: Notation,
        width: usize,
        progress: Box<dyn Fn(&str)>,
    ) -> Html<W> {
        Html { writer, notation, width, export: None, progress }
    }
}

/// A view needs the whole machine, so all the work is in `observe`.
impl<W: Write> Format for Html<W> {
    fn observe(&mut self, stepper: &Stepper, moment: Moment) -> io::Result<()> {
        let (machine, steps) = (stepper.state(), stepper.steps());
        match (moment, &mut self.export) {
            (Moment::Start(main), _) => {
                let options = Options::new(&machine.runtime.settings, self.notation);
                self.export = Some(Export::new(main, options, self.width));
            }
            (Moment::Step(step), Some(export)) => {
                let (snapshot, sentence) = (step.snapshot.clone(), step.explanation.clone());
                export.add_step(stepper, step.rule, snapshot, sentence);
                if export.count().is_multiple_of(STEPS_BETWEEN_REPORTS) {
                    (self.progress)(&format!("{} steps are drawn", export.count()));
                }
            }
            (Moment::Stop { is_end, error }, Some(export)) => {
                if is_end {
                    export.add_end(machine, steps, error);
                }
                (self.progress)("");
                self.writer.write_all(export.page(&machine.runtime.sources, steps).as_bytes())?;
            }
            (_, None) => {}
        }
        Ok(())
    }

    fn output(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(export) = &mut self.export {
            export.add_output(&String::from_utf8_lossy(bytes));
        }
        Ok(())
    }
}
