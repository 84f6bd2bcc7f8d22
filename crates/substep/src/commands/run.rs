//! `substep run`.

use std::io::{self, Write};
use std::time::Instant;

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
    /// What runs the program [default: native for a program, where there is one; machine for the REPL]
    #[arg(long, value_enum)]
    pub engine: Option<EngineKind>,
    /// Afterwards, write the time and memory that the run took to standard error
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub language: LanguageOptions,
}

impl Run {
    pub fn execute(self) -> Result<Status, Refusal> {
        let (console, started) = (Console::new(), Instant::now());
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
        if self.stats {
            show_statistics(engine.as_mut(), started);
        }
        Ok(status)
    }
}

fn show_statistics(engine: &mut dyn Engine, started: Instant) {
    let heap = engine.runtime().heap.statistics();
    let common = [
        ("run time", format!("{:.3} s in all", started.elapsed().as_secs_f64())),
        ("collections", format!("{} ({} major)", heap.collections, heap.major_collections)),
        ("peak heap", format!("{:.1} MB", heap.peak_bytes as f64 / 1_048_576.0)),
    ];
    let lines = common.into_iter().chain(engine.figures());
    let text: String = lines.map(|(label, figure)| format!("{label:16}{figure}\n")).collect();
    // With standard error closed, there is nobody to tell.
    io::stderr().write_all(text.as_bytes()).ok();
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
