//! The `text` format on a second thread. Laying a step out takes over half as long as reading it
//! back, so a long trace has one batch of steps laid out while the next is made.

use std::io::{self, Write};
use std::thread::{Builder, JoinHandle};

use super::{Appearance, Format, Step, TextFormat, Totals};

/// So many steps in a row are written one at a time, since a short run would gain nothing.
const STEPS_ALONE: usize = 1000;
/// A batch is sent off once its states have this many bytes of text.
const BATCH_BYTES: usize = 200_000;
/// As much as the main thread has.
const STACK_BYTES: usize = 8 << 20;

type Pages = TextFormat<Vec<u8>>;

/// Writes the same bytes as [`TextFormat`], but may hold steps back until some other record comes.
pub struct Pipeline<W> {
    writer: W,
    appearance: Appearance,
    /// The format is either here or with the worker.
    format: Option<Pages>,
    worker: Option<JoinHandle<io::Result<Pages>>>,
    steps_in_a_row: usize,
    batch: Vec<Step>,
    batch_bytes: usize,
}

impl<W: Write> Pipeline<W> {
    pub fn new(writer: W, appearance: Appearance) -> Pipeline<W> {
        let (format, worker, batch) = (None, None, Vec::new());
        Pipeline { writer, appearance, format, worker, steps_in_a_row: 0, batch, batch_bytes: 0 }
    }

    /// Waits for the worker, if there is one.
    fn take_format(&mut self) -> io::Result<Pages> {
        match self.worker.take() {
            Some(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            None => {
                Ok(self.format.take().unwrap_or_else(|| Pages::new(Vec::new(), self.appearance)))
            }
        }
    }

    fn take_batch(&mut self) -> Vec<Step> {
        self.batch_bytes = 0;
        std::mem::take(&mut self.batch)
    }

    fn send_batch(&mut self) -> io::Result<()> {
        let (mut format, batch) = (self.take_format()?, self.take_batch());
        let pages = format.take_written();
        let work = move || batch.into_iter().try_for_each(|it| format.step(it)).map(|()| format);
        self.worker = Some(Builder::new().stack_size(STACK_BYTES).spawn(work)?);
        self.writer.write_all(&pages)
    }

    /// Writes the steps that have been held back, and then a record.
    fn write(&mut self, record: impl FnOnce(&mut Pages) -> io::Result<()>) -> io::Result<()> {
        let mut format = self.take_format()?;
        self.take_batch().into_iter().try_for_each(|step| format.step(step))?;
        record(&mut format)?;
        self.writer.write_all(&self.format.insert(format).take_written())
    }
}

impl<W: Write> Format for Pipeline<W> {
    fn step(&mut self, step: Step) -> io::Result<()> {
        self.steps_in_a_row += 1;
        if self.steps_in_a_row <= STEPS_ALONE {
            return self.write(|format| format.step(step));
        }
        let definitions = step.snapshot.definitions.iter().map(|it| it.text.line().len());
        self.batch_bytes += step.snapshot.expression.line().len() + definitions.sum::<usize>();
        self.batch.push(step);
        if self.batch_bytes < BATCH_BYTES { Ok(()) } else { self.send_batch() }
    }

    fn output(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.steps_in_a_row = 0;
        self.write(|format| format.output(bytes))
    }

    fn value(&mut self, form: usize, value: Option<&str>) -> io::Result<()> {
        self.steps_in_a_row = 0;
        self.write(|format| format.value(form, value))
    }

    fn end(&mut self, totals: &Totals) -> io::Result<()> {
        self.write(|format| format.end(totals))
    }
}
