//! `substep run`.

#![allow(unsafe_code)]

use std::io::{self, Write};
use std::time::Instant;

use clap::Args;
use substep_analysis::may_start_processes;
use substep_engine::Engine;
use substep_flags::{EngineKind, LanguageOptions, ProgramOptions};
use substep_runtime::source::Program;
use substep_runtime::{Error, Runtime, Value};
use substep_world::{Console, Refusal, Status};

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub program: ProgramOptions,
    /// What runs the program [default: native for a program, where there is one; machine for the REPL]
    #[arg(long, value_enum)]
    pub engine: Option<EngineKind>,
    /// Print the value of each top-level expression, as a file with a #lang line does
    #[arg(long)]
    pub values: bool,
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
        runtime.settings.prints_values |= self.values;
        let mut engine = start_engine(self.engine, runtime, &program);
        let outcome = evaluate(engine.as_mut(), program, &console).and_then(|unshown| {
            if self.program.is_expression() {
                console.show_value(engine.runtime(), unshown.last)?;
            } else if unshown.has_values && console.is_blank_terminal() {
                console.note("the program printed nothing; --values prints the value of each top-level expression");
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

/// The engine that was asked for, unless only the machine can run the program.
pub(super) fn start_engine(
    wanted: Option<EngineKind>,
    mut runtime: Runtime,
    program: &Program,
) -> Box<dyn Engine> {
    let mut kind = wanted.unwrap_or_default();
    if kind != EngineKind::Machine && may_start_processes(&mut runtime, &program.forms) {
        kind = EngineKind::Machine;
    }
    kind.start(runtime)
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

/// The values of a program's forms that have not been printed.
pub(super) struct Unshown {
    last: Value,
    has_values: bool,
}

/// The forms before a read error still run.
pub(super) fn evaluate(
    engine: &mut dyn Engine,
    program: Program,
    console: &Console,
) -> Result<Unshown, Error> {
    engine.look_ahead(&program.forms);
    let mut unshown = Unshown { last: Value::UNSPECIFIED, has_values: false };
    for form in &program.forms {
        console.show_warnings(engine.runtime());
        // SAFETY: this command keeps no value across the call.
        let value = unsafe { engine.evaluate(form) }?;
        if engine.runtime().settings.prints_values {
            engine.runtime().print_results(value).map_err(|error| error.at(form.span()))?;
        } else {
            unshown = Unshown {
                last: value,
                has_values: unshown.has_values || value != Value::UNSPECIFIED,
            };
        }
    }
    program.read_error.map_or(Ok(unshown), Err)
}
