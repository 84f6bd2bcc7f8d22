//! `substep run`.

use clap::Args;
use substep_runtime::datum::Datum;
use substep_runtime::{Error, Value};
use substep_syntax::{Engine, may_start_processes};

use super::Refusal;
use crate::options::{EngineKind, LanguageOptions, Program, ProgramOptions};
use crate::status::Status;
use crate::world::Console;

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub program: ProgramOptions,
    /// What runs the program
    #[arg(long, value_enum)]
    pub engine: Option<EngineKind>,
    #[command(flatten)]
    pub language: LanguageOptions,
}

impl Run {
    pub fn execute(self) -> Result<Status, Refusal> {
        let console = Console::new();
        let mut runtime = self.language.runtime(&console, self.program.command_line())?;
        let program = self.program.read(&mut runtime)?;
        let mut kind = self.engine.unwrap_or_default();
        if kind != EngineKind::Machine && may_start_processes(&mut runtime, &program.forms) {
            kind = EngineKind::Machine;
        }
        let mut engine = kind.start(runtime);
        let outcome = evaluate(engine.as_mut(), program, &console).and_then(|last| {
            if self.program.is_expression() {
                console.show_value(engine.runtime(), last)?;
            }
            Ok(())
        });
        let status = console.conclude(engine.runtime(), outcome);
        Ok(status)
    }
}

/// Gives the value of the last form. The forms before a read error still run.
fn evaluate(engine: &mut dyn Engine, program: Program, console: &Console) -> Result<Value, Error> {
    engine.foresee(&program.forms);
    let last = program.forms.iter().try_fold(Value::UNSPECIFIED, |_, form: &Datum| {
        console.show_warnings(engine.runtime());
        engine.evaluate(form)
    })?;
    program.read_error.map_or(Ok(last), Err)
}
