//! Handouts: the program, and then its steps as numbered lines. A [`Markup`] writes them down.

mod latex;
mod markdown;

use std::io;

use substep_pretty::Layout;
use substep_runtime::Error;
use substep_runtime::source::Sources;
use substep_stepper::{Stepper, Transcript};

use super::{Format, Moment, Step, Totals};

pub use latex::Latex;
pub use markdown::Markdown;

/// Output that no step interrupts is written in pieces of about this size.
const MOST_HELD_OUTPUT: usize = 1 << 16;

/// A document format. Everything that it is given is plain text, which it must escape.
pub trait Markup {
    fn begin(&mut self, name: &str, program: &str) -> io::Result<()>;
    /// Code, with a note in the margin.
    fn code(&mut self, layout: &Layout, note: &str) -> io::Result<()>;
    /// Output, a value or the like.
    fn remark(&mut self, label: &str, text: &str) -> io::Result<()>;
    /// Ends a group of lines, if one is under way.
    fn end_group(&mut self) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<()>;
}

pub struct Handout<M> {
    markup: M,
    transcript: Transcript,
    output: String,
    is_cut_short: bool,
}

impl<M: Markup> Handout<M> {
    pub fn new(markup: M, width: usize) -> Handout<M> {
        let (output, is_cut_short) = Default::default();
        Handout { markup, transcript: Transcript::new(width), output, is_cut_short }
    }

    fn write_output(&mut self) -> io::Result<()> {
        let output = std::mem::take(&mut self.output);
        output.lines().try_for_each(|line| {
            self.markup.remark("Output", if line.is_empty() { r"\n" } else { line })
        })
    }

    fn remark(&mut self, label: &str, text: &str) -> io::Result<()> {
        self.write_output()?;
        text.lines().try_for_each(|line| self.markup.remark(label, line))
    }
}

impl<M: Markup> Format for Handout<M> {
    fn observe(&mut self, stepper: &Stepper, moment: Moment) -> io::Result<()> {
        match moment {
            Moment::Start(main) => {
                let source = stepper.state().runtime.sources.find(main);
                let (name, text) = source.map_or(("", ""), |it| (&it.name, &it.text));
                self.markup.begin(name, text.trim_end())?;
            }
            Moment::Step(_) => {}
            Moment::Stop { is_end, .. } => self.is_cut_short = !is_end,
        }
        Ok(())
    }

    fn output(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.push_str(&String::from_utf8_lossy(bytes));
        if self.output.len() > MOST_HELD_OUTPUT { self.write_output() } else { Ok(()) }
    }

    fn step(&mut self, Step { number, rule, snapshot, explanation, .. }: Step) -> io::Result<()> {
        self.write_output()?;
        let entry = self.transcript.step(number, rule, &snapshot);
        for definition in entry.definitions {
            self.markup.code(&Layout::plain(definition.text), &definition.note.to_string())?;
        }
        if entry.is_idle && snapshot.unfaithful.is_none() {
            return Ok(());
        }
        if let Some(context) = entry.context {
            self.markup.code(&Layout::plain(context), "")?;
        }
        let remark = if entry.expression.is_none() { ", no value" } else { "" };
        let layout = entry.expression.unwrap_or_default();
        self.markup.code(&layout, &format!("{number} {rule}{remark}"))?;
        self.remark("Why", &explanation.unwrap_or_default())?;
        self.remark("Unfaithful", &snapshot.unfaithful.unwrap_or_default())
    }

    fn value(&mut self, _form: usize, value: Option<&str>) -> io::Result<()> {
        self.remark("Value", value.unwrap_or_default())?;
        self.markup.end_group()
    }

    fn error(&mut self, _form: usize, error: &Error, _sources: &Sources) -> io::Result<()> {
        self.remark("Error", &error.message)
    }

    fn end(&mut self, _totals: &Totals) -> io::Result<()> {
        self.remark("Note", if self.is_cut_short { "later steps are not shown" } else { "" })?;
        self.markup.end_group()?;
        self.markup.finish()
    }
}
