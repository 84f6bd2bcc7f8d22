//! A run as a series of records, and the formats that write them. Nothing here knows of a
//! terminal: a format writes to whatever it is given.

#![allow(unsafe_code)]

mod cursor;
mod handout;
mod html;
mod jsonl;
mod load;
mod marks;
mod misspelt;
mod program;
mod text;

use std::cell::RefCell;
use std::io;

use substep_engine::Engine;
use substep_runtime::source::{Program, Sources};
use substep_runtime::{Error, SourceId};
use substep_stepper::{Detail, Event, Filter, Line, Rule, Snapshot, Stepper};

use cursor::Cursor;

pub use handout::{Handout, Latex, Markdown};
pub use html::Html;
pub use jsonl::JsonLines;
pub use load::load;
pub use program::ProgramFormat;
pub use text::{Appearance, TextFormat};

/// One shown step.
pub struct Step {
    pub number: u64,
    pub form: usize,
    pub rule: Rule,
    pub snapshot: Snapshot,
    /// A whole file that resumes the run, if the plan asks for it.
    pub program: Option<String>,
    /// One sentence about it, if the plan asks for that.
    pub explanation: Option<String>,
    /// The filters hid this step, and it is shown only because an error came next.
    pub is_before_error: bool,
}

pub struct Totals {
    pub steps: u64,
    pub max_depth: u64,
}

/// A point in a trace at which a format may look at the stepper.
pub enum Moment<'a> {
    /// Nothing has run yet of the program with this source.
    Start(SourceId),
    Step(&'a Step),
    /// The trace is over. It `is_end` unless the run could have gone on.
    Stop {
        is_end: bool,
        error: Option<&'a Error>,
    },
}

/// Writes the records of one trace, which it gets in the order that they happen. By default, a
/// record is ignored.
pub trait Format {
    /// For a format that needs more than the records. Comes before the moment's own record.
    fn observe(&mut self, _stepper: &Stepper, _moment: Moment) -> io::Result<()> {
        Ok(())
    }
    /// The program has printed this.
    fn output(&mut self, _bytes: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn step(&mut self, _step: Step) -> io::Result<()> {
        Ok(())
    }

    /// A top-level form has ended, with no value if it was a definition or an action.
    fn value(&mut self, _form: usize, _value: Option<&str>) -> io::Result<()> {
        Ok(())
    }

    fn error(&mut self, _form: usize, _error: &Error, _sources: &Sources) -> io::Result<()> {
        Ok(())
    }

    /// Always comes last.
    fn end(&mut self, _totals: &Totals) -> io::Result<()> {
        Ok(())
    }
}

/// What to show of a run, and when to stop.
pub struct Plan {
    pub filter: Filter,
    pub detail: Detail,
    pub with_program: bool,
    pub shows_step_before_error: bool,
    /// The most steps to show.
    pub limit: Option<u64>,
    /// No step is shown before the run has come to this line.
    pub from: Option<Line>,
    /// How many forms were loaded before those that are stepped.
    pub loaded: usize,
    pub explains: bool,
    pub on_repeat: OnRepeat,
}

/// What to do about a run that is back in a state that it has been in, and so will never end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnRepeat {
    Ignore,
    Stop,
    /// Stop once there are no more steps to show.
    StopAfterSteps,
}

pub enum Ending {
    /// Everything that was asked for has been shown.
    Done,
    /// The limit kept the step with this number from being shown.
    Limit {
        next: u64,
    },
    Failed(Error),
}

/// Steps through a program, whose forms `stepper` must hold already. Its output must reach
/// `format` through the runtime's host. Warnings about the plan are left in the runtime.
///
/// # Safety
/// As for [`substep_engine::Engine::evaluate`].
pub unsafe fn trace(
    stepper: &mut Stepper,
    program: &Program,
    plan: &Plan,
    format: &RefCell<dyn Format>,
) -> io::Result<Ending> {
    let mut tracer = Tracer { stepper, cursor: Cursor::new(plan), plan, format, form: 0, shown: 0 };
    let ending = tracer.run(program.read_error.clone())?;
    let (is_end, error) = match &ending {
        Ending::Done => (plan.filter.until != Some(tracer.stepper.steps()), None),
        Ending::Limit { .. } => (false, None),
        Ending::Failed(error) => (true, Some(error)),
    };
    format.borrow_mut().observe(tracer.stepper, Moment::Stop { is_end, error })?;
    if let Ending::Failed(error) = &ending
        && !error.is_quiet_end()
    {
        let sources = &tracer.stepper.machine().runtime().sources;
        format.borrow_mut().error(tracer.form, error, sources)?;
    }
    let (expander, has_shown) = (&tracer.stepper.state().expander, tracer.shown > 0);
    let mut warnings = misspelt::warnings(expander, &program.forms, &plan.filter, has_shown);
    warnings.extend(tracer.cursor.warning(&ending));
    stepper.machine().runtime().warnings.extend(warnings);
    format.borrow_mut().end(&Totals { steps: stepper.steps(), max_depth: stepper.max_depth() })?;
    Ok(ending)
}

struct Tracer<'a> {
    stepper: &'a mut Stepper,
    cursor: Cursor,
    plan: &'a Plan,
    format: &'a RefCell<dyn Format>,
    /// The top-level form that the run has come to.
    form: usize,
    /// How many steps have been shown.
    shown: u64,
}

impl Tracer<'_> {
    fn run(&mut self, read_error: Option<Error>) -> io::Result<Ending> {
        loop {
            match self.cursor.advance(self.stepper) {
                Event::Step { number, .. } if self.plan.limit == Some(self.shown) => {
                    let endless = self.cursor.endless(self.stepper).map(Ending::Failed);
                    return Ok(endless.unwrap_or(Ending::Limit { next: number }));
                }
                Event::Step { number, form, rule } => {
                    self.form = form;
                    self.show(number, rule, false)?;
                    self.shown += 1;
                }
                Event::Value { form, value } => {
                    self.form = form + 1;
                    self.format.borrow_mut().value(form, value.as_deref())?;
                }
                Event::Error { form, error, last_step } => {
                    self.form = form;
                    let is_wanted = self.plan.shows_step_before_error;
                    if let Some((number, rule)) = last_step.filter(|_| is_wanted) {
                        self.show(number, rule, true)?;
                    }
                    return Ok(Ending::Failed(error));
                }
                Event::End if self.plan.filter.until == Some(self.stepper.steps()) => {
                    return Ok(Ending::Done);
                }
                Event::End => return Ok(read_error.map_or(Ending::Done, Ending::Failed)),
            }
            // The machine polls seldom, and showing steps takes far longer than making them.
            if let Err(error) = self.stepper.machine().runtime().poll() {
                return Ok(Ending::Failed(error));
            }
        }
    }

    fn show(&mut self, number: u64, rule: Rule, is_before_error: bool) -> io::Result<()> {
        let (form, explanation) = (self.form, self.cursor.explanation(self.stepper));
        let snapshot = self.stepper.snapshot(self.plan.detail);
        let program = self.plan.with_program.then(|| self.stepper.program());
        let step = Step { number, form, rule, snapshot, program, explanation, is_before_error };
        self.format.borrow_mut().observe(self.stepper, Moment::Step(&step))?;
        self.format.borrow_mut().step(step)
    }
}
