//! The read-eval-print loop. `substep` evaluates what is typed, and `substep step` steps it.

#![allow(unsafe_code)]
#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

mod commands;
mod controls;
mod editor;
mod input;
mod scan;
mod settings;

use std::path::PathBuf;

use clap::Args;
use substep_engine::Engine;
use substep_flags::{
    EngineKind, Invocation, LanguageOptions, ProgramOptions, limit_reached, show_steps,
};
use substep_runtime::datum::Datum;
use substep_runtime::source::Program;
use substep_runtime::{Error, ErrorKind, Runtime, Value, source};
use substep_stepper::Stepper;
use substep_trace::Ending;
use substep_world::{Console, Refusal, Status, interrupt, output_error, refusal, watchdog};

use controls::Controls;
use input::{Entry, Input};

pub use settings::Adjustable;

#[derive(Args)]
#[command(next_help_heading = "The REPL")]
pub struct ReplOptions {
    /// Run this file first, and start the REPL with its definitions; may be repeated
    #[arg(long, short, value_name = "FILE", conflicts_with_all = ["file", "expression"])]
    load: Vec<PathBuf>,
    /// Write prompts even if the input is a pipe, as an editor wants
    #[arg(long, short, conflicts_with_all = ["file", "expression"])]
    interactive: bool,
}

/// The loop that prints values.
pub fn evaluating(
    language: &LanguageOptions,
    kind: Option<EngineKind>,
    options: &ReplOptions,
) -> Result<Status, Refusal> {
    let console = Console::new();
    let invocation =
        Invocation { words: vec!["substep".into()], file: options.load.first().cloned() };
    let mut runtime = language.runtime(&console, invocation)?;
    let files = options.load.iter().map(|file| ProgramOptions::of_file(file).read(&mut runtime));
    let files = files.collect::<Result<Vec<_>, _>>()?;
    let evaluator = match kind.filter(|&kind| kind != EngineKind::Machine) {
        Some(kind) => Evaluator::Other(kind.start(runtime)),
        None => Evaluator::Stepper(Box::new(Stepper::new(runtime))),
    };
    let input = Input::new(&console, "> ", options.interactive);
    Ok(Repl::new(console, input, evaluator, Adjustable::default(), None).run(files))
}

/// The loop that shows steps.
pub fn stepping(language: &LanguageOptions, settings: Adjustable) -> Result<Status, Refusal> {
    let console = Console::new();
    let mut runtime = language.runtime(&console, vec!["substep".into()])?;
    settings.options().plan(&mut runtime)?;
    let evaluator = Evaluator::Stepper(Box::new(Stepper::new(runtime)));
    let controls = Controls::from(&settings);
    let input = Input::new(&console, "step> ", false);
    Ok(Repl::new(console, input, evaluator, settings, Some(controls)).run(Vec::new()))
}

enum Evaluator {
    Stepper(Box<Stepper>),
    /// An engine that cannot step.
    Other(Box<dyn Engine>),
}

impl Evaluator {
    fn engine(&mut self) -> &mut dyn Engine {
        match self {
            Evaluator::Stepper(stepper) => stepper.machine(),
            Evaluator::Other(engine) => engine.as_mut(),
        }
    }

    fn runtime(&mut self) -> &mut Runtime {
        self.engine().runtime()
    }
}

struct Repl {
    console: Console,
    input: Input,
    evaluator: Evaluator,
    settings: Adjustable,
    /// Only the loop that steps everything has these.
    controls: Option<Controls>,
    /// How many pieces of code have been read. Errors name a piece by its number.
    entries: usize,
}

/// What ends the loop without a word.
fn quit() -> Error {
    Error::new(ErrorKind::Exit(0), "quit")
}

impl Repl {
    fn new(
        console: Console,
        input: Input,
        evaluator: Evaluator,
        settings: Adjustable,
        controls: Option<Controls>,
    ) -> Repl {
        Repl { console, input, evaluator, settings, controls, entries: 0 }
    }

    fn run(mut self, files: Vec<Program>) -> Status {
        let outcome = self.greet().and_then(|()| self.converse(files));
        self.console.conclude(self.evaluator.runtime(), outcome)
    }

    fn greet(&self) -> Result<(), Error> {
        if !self.input.is_typed() {
            return Ok(());
        }
        let version = env!("CARGO_PKG_VERSION");
        self.console.say(&format!("Substep {version}. Type ,help for help and Ctrl-D to leave."))
    }

    fn converse(&mut self, files: Vec<Program>) -> Result<(), Error> {
        for file in files {
            self.attempt(|repl| repl.load(file))?;
        }
        watchdog::stop_clock();
        while let Some(entry) = self.input.next(self.evaluator.engine())? {
            self.attempt(|repl| repl.obey(entry))?;
        }
        Ok(())
    }

    /// Goes on after every error but those that end the process.
    fn attempt(&mut self, task: impl FnOnce(&mut Repl) -> Result<(), Error>) -> Result<(), Error> {
        self.renew_limits();
        let outcome = task(self);
        watchdog::stop_clock();
        self.console.show_warnings(self.evaluator.runtime());
        match outcome {
            Err(error) if !error.is_quiet_end() || error.is_end_of_input() => {
                if error.kind == ErrorKind::Interrupted {
                    self.input.abandon();
                }
                self.console.show_error(self.evaluator.runtime(), &error);
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// The definitions before an error are kept.
    fn load(&mut self, file: Program) -> Result<(), Error> {
        for form in file.forms {
            self.console.show_warnings(self.evaluator.runtime());
            self.value_of(&form)?;
        }
        file.read_error.map_or(Ok(()), Err)
    }

    /// Each entry has the whole of the time, the output and the steps.
    fn renew_limits(&mut self) {
        interrupt::take();
        watchdog::restart_clock();
        self.evaluator.runtime().renew_output();
        self.evaluator.engine().renew_steps();
    }

    fn obey(&mut self, entry: Entry) -> Result<(), Error> {
        match entry {
            Entry::Command { name, argument } => self.command(&name, &argument),
            Entry::Code(text) if self.controls.is_some() => self.each_form(text, Repl::step),
            Entry::Code(text) => self.each_form(text, Repl::evaluate),
        }
    }

    fn each_form(
        &mut self,
        text: String,
        treat: fn(&mut Repl, Datum) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.entries += 1;
        let runtime = self.evaluator.runtime();
        let name = format!("<entry {}>", self.entries);
        let source = runtime.sources.add(name, None, source::decode(text.as_bytes()));
        let program = Program::fragment(runtime, source);
        self.console.show_warnings(runtime);
        for form in program.forms {
            if !self.control(&form)? && !self.explain_word(&form)? {
                treat(self, form)?;
            }
        }
        program.read_error.map_or(Ok(()), Err)
    }

    fn evaluate(&mut self, form: Datum) -> Result<(), Error> {
        let value = self.value_of(&form)?;
        self.console.show_value(self.evaluator.runtime(), value)
    }

    fn value_of(&mut self, form: &Datum) -> Result<Value, Error> {
        if let Evaluator::Stepper(stepper) = &mut self.evaluator {
            // Later steps are faithful only if the stepper knows what all the code can do.
            stepper.add_forms(vec![form.clone()]);
            stepper.drop_forms();
        }
        // SAFETY: the REPL prints each value at once, and keeps none.
        unsafe { self.evaluator.engine().evaluate(form) }
    }

    fn step(&mut self, form: Datum) -> Result<(), Error> {
        let Evaluator::Stepper(stepper) = &mut self.evaluator else {
            let hint = "start the REPL with --engine machine";
            return Err(refusal("only the machine can show steps").hint(hint));
        };
        let options = self.settings.options();
        let plan = options.plan(stepper.machine().runtime())?;
        let program = Program { forms: vec![form], read_error: None };
        self.console.fresh_line().map_err(output_error)?;
        stepper.restart_count();
        // SAFETY: the REPL prints each value at once, and keeps none.
        let ending = unsafe { show_steps(stepper, program, &plan, options, &self.console) };
        stepper.drop_forms();
        match ending {
            Ending::Done => Ok(()),
            Ending::Limit { .. } => Err(limit_reached(options)
                .hint(",set limit 0 lifts the limit; ,set outline on shows fewer steps")),
            Ending::Failed(error) => Err(error),
        }
    }
}
