//! `substep step`.

use clap::Args;
use substep_runtime::{Error, ErrorKind};
use substep_syntax::Engine;
use substep_views::Stepper;

use super::{Refusal, refusal};
use crate::options::{FormatKind, LanguageOptions, Program, ProgramOptions, StepOptions};
use crate::repl::{self, Adjustable};
use crate::status::Status;
use crate::trace::{Ending, Moment, Plan, trace};
use crate::world::{Console, output_error};

#[derive(Args)]
pub struct Step {
    #[command(flatten)]
    program: ProgramOptions,
    /// Step forward and back on a full screen
    #[arg(short, long)]
    interactive: bool,
    #[command(flatten)]
    steps: Adjustable,
    #[command(flatten)]
    language: LanguageOptions,
}

impl Step {
    pub fn execute(self) -> Result<Status, Refusal> {
        if !self.program.is_given() && !self.interactive {
            return repl::stepping(&self.language, self.steps);
        }
        let (console, options) = (Console::new(), self.steps.options());
        let mut runtime = self.language.runtime(&console, self.program.command_line())?;
        let plan = options.plan(&mut runtime)?;
        let program = self.program.read(&mut runtime)?;
        if self.interactive {
            console.show_warnings(&mut runtime);
            return crate::explorer::explore(runtime, program, plan, options);
        }
        let mut stepper = Stepper::new(runtime);
        let outcome = match show_steps(&mut stepper, program, &plan, options, &console) {
            Ending::Done => {
                check_reached(&mut stepper, options)?;
                Ok(())
            }
            Ending::Limit { next } => Err(limit_reached(options)
                .hint(format!("to see what follows, use --at {}", options.steps_from(next)))
                .hint("--limit 0 lifts the limit; --outline and --every N show fewer steps")),
            Ending::Failed(error) => Err(error),
        };
        Ok(console.conclude(stepper.machine().runtime(), outcome))
    }
}

/// Steps through a program, and writes its trace to the console.
pub fn show_steps(
    stepper: &mut Stepper,
    program: Program,
    plan: &Plan,
    options: &StepOptions,
    console: &Console,
) -> Ending {
    console.show_warnings(stepper.machine().runtime());
    stepper.set_style(options.style);
    stepper.set_names(options.names);
    let source = program.source();
    stepper.add_forms(program.forms);
    let format = options.open_format(console);
    console
        .through(format.clone(), || {
            format.borrow_mut().observe(stepper, Moment::Start(source))?;
            trace(stepper, program.read_error, plan, &format)
        })
        .unwrap_or_else(|error| Ending::Failed(output_error(error)))
}

pub fn limit_reached(options: &StepOptions) -> Error {
    Error::new(ErrorKind::Limit, format!("the limit of {} shown steps is reached", options.limit))
}

/// Explains an empty trace, when `--at` lies beyond the end of the run.
fn check_reached(stepper: &mut Stepper, options: &StepOptions) -> Result<(), Refusal> {
    let steps = stepper.steps();
    if let Some(first) = options.first_step().filter(|&first| first > steps) {
        let complaint = refusal(format!("there is no step {first}: the run ends at step {steps}"));
        if options.format == FormatKind::Program {
            return Err(complaint);
        }
        stepper.machine().runtime().warnings.push(complaint);
    }
    Ok(())
}
