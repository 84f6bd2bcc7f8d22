//! Showing steps as the flags say, which both `substep step` and the REPL do.

#![allow(unsafe_code)]

use substep_engine::Engine;
use substep_runtime::source::Program;
use substep_runtime::{Error, ErrorKind};
use substep_stepper::Stepper;
use substep_trace::{Ending, Moment, Plan, trace};
use substep_world::{Console, output_error};

use crate::{FormatKind, StepOptions};

/// Steps through a program, and writes its trace to the console.
///
/// # Safety
/// As for [`substep_engine::Engine::evaluate`].
pub unsafe fn show_steps(
    stepper: &mut Stepper,
    program: Program,
    plan: &Plan,
    options: &StepOptions,
    console: &Console,
) -> Ending {
    console.show_warnings(stepper.machine().runtime());
    stepper.set_style(options.notation.0.style);
    stepper.set_names(options.notation.0.names);
    // The formats that people read say each value themselves.
    stepper.machine().runtime().settings.prints_values &=
        !matches!(options.format, FormatKind::Text | FormatKind::Markdown | FormatKind::Latex);
    let source = program.source();
    stepper.add_forms(program.forms.clone());
    let format = options.open_format(console);
    let shared = format.clone();
    console
        .through(Box::new(move |bytes| shared.borrow_mut().output(bytes)), || {
            format.borrow_mut().observe(stepper, Moment::Start(source))?;
            trace(stepper, &program, plan, &format)
        })
        .unwrap_or_else(|error| Ending::Failed(output_error(error)))
}

pub fn limit_reached(options: &StepOptions) -> Error {
    Error::new(ErrorKind::Limit, format!("the limit of {} shown steps is reached", options.limit))
}
