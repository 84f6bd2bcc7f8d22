//! `substep step`.

#![allow(unsafe_code)]

use clap::builder::Resettable;
use clap::{Arg, Args, value_parser};
use substep_engine::Engine;
use substep_flags::{
    FormatKind, LanguageOptions, ProgramOptions, StepOptions, limit_reached, show_steps,
};
use substep_repl::Adjustable;
use substep_runtime::source::Program;
use substep_runtime::{Error, Runtime};
use substep_stepper::{Line, Stepper};
use substep_trace::{Ending, load};
use substep_world::{Console, Refusal, Status, refusal};

#[derive(Args)]
#[command(mut_arg("expression", beside_a_file))]
pub struct Step {
    #[command(flatten)]
    program: ProgramOptions,
    /// Step forward and back on a full screen
    #[arg(short, long)]
    interactive: bool,
    /// With -i: hide what is reduced next, and ask for each state before showing it
    #[arg(long, requires = "interactive")]
    predict: bool,
    #[command(flatten)]
    steps: Adjustable,
    /// Start at the first step whose redex is on this line of the file
    #[arg(long, value_name = "LINE", value_parser = value_parser!(u32).range(1..))]
    #[arg(help_heading = "Which steps")]
    from: Option<u32>,
    #[command(flatten)]
    language: LanguageOptions,
}

pub fn beside_a_file(expression: Arg) -> Arg {
    let help = "The program itself; or, with a file, what to evaluate once that has been loaded";
    expression.conflicts_with(Resettable::Reset).help(help)
}

impl Step {
    pub fn execute(self) -> Result<Status, Refusal> {
        if !self.program.is_given() && !self.interactive && self.from.is_none() {
            return substep_repl::stepping(&self.language, self.steps);
        }
        let (console, options) = (Console::new(), self.steps.options());
        let mut runtime = self.language.runtime(&console, self.program.command_line())?;
        runtime.pictures = (options.format == FormatKind::Html).then(Vec::new);
        let file = self.program.file_beside_expression();
        let file = file.map(|file| file.read(&mut runtime)).transpose()?;
        let program = self.program.read(&mut runtime)?;
        let mut plan = options.plan(&mut runtime)?;
        let find = |number| find_line(&runtime, file.as_ref().unwrap_or(&program), number);
        plan.from = self.from.map(find).transpose()?;
        console.show_warnings(&mut runtime);
        let mut stepper = Stepper::new(runtime);
        if plan.filter.none && !self.interactive && options.format != FormatKind::Html {
            stepper.only_count();
        }
        stepper.set_style(options.notation.0.style);
        match load_beside(&mut stepper, file, &console) {
            Ok(count) => plan.loaded = count,
            Err(error) => return Ok(console.conclude(stepper.machine().runtime(), Err(error))),
        }
        if self.interactive {
            console.show_warnings(stepper.machine().runtime());
            return substep_tui::explore(stepper, program, plan, options, self.predict);
        }
        // SAFETY: this command keeps no value across the call.
        let outcome = match unsafe { show_steps(&mut stepper, program, &plan, options, &console) } {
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

/// Runs any file for the sake of its definitions, and says how many forms it has. What it prints
/// is dropped.
pub fn load_beside(
    stepper: &mut Stepper,
    file: Option<Program>,
    console: &Console,
) -> Result<usize, Error> {
    let Some(file) = file else { return Ok(0) };
    // SAFETY: no command keeps a value across the call.
    console.through(Box::new(|_| Ok(())), || unsafe { load(stepper, file) })
}

fn find_line(runtime: &Runtime, program: &Program, number: u32) -> Result<Line, Refusal> {
    Line::find(&runtime.sources, program.source(), &program.forms, number as usize).ok_or_else(
        || {
            program.read_error.clone().unwrap_or_else(|| {
                refusal(format!("--from: the program has no code on or after line {number}"))
            })
        },
    )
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
