//! `substep compare`: one program under each evaluator variant.

#![allow(unsafe_code)]

use clap::Args;
use substep_flags::{LanguageOptions, ProgramOptions};
use substep_runtime::host::{Sink, Transcript};
use substep_runtime::source::Program;
use substep_runtime::variant::{Defines, Passing, Scoping, Variant};
use substep_runtime::{ErrorKind, Host, Order, Runtime, Settings};
use substep_stepper::{Detail, Event, Filter, Stepper};
use substep_world::{Console, ReadOnly, Refusal, Status, system};
use unicode_width::UnicodeWidthStr;

const WIDEST_CELL: usize = 40;
/// How many steps of two runs are read back to find where they part.
const MOST_STEPS_COMPARED: u64 = 20_000;

#[derive(Args)]
pub struct Compare {
    #[command(flatten)]
    program: ProgramOptions,
    /// Give up on a variant after this many steps
    #[arg(long, value_name = "N", default_value_t = 1_000_000, value_parser = clap::value_parser!(u64).range(1..))]
    budget: u64,
    #[command(flatten)]
    language: LanguageOptions,
}

/// The standard evaluator, and then each variant with the flag that chooses it.
fn variants() -> [(&'static str, Variant); 6] {
    let standard = Variant::default();
    [
        ("standard", standard),
        ("--scope dynamic", Variant { scope: Scoping::Dynamic, ..standard }),
        ("--pass reference", Variant { pass: Passing::Reference, ..standard }),
        ("--pass name", Variant { pass: Passing::Name, ..standard }),
        ("--pass need", Variant { pass: Passing::Need, ..standard }),
        ("--defines sequential", Variant { defines: Defines::Sequential, ..standard }),
    ]
}

impl Compare {
    pub fn execute(self) -> Result<Status, Refusal> {
        if !self.language.settings().variant.is_standard() {
            return Err(substep_world::refusal(
                "compare tries each variant itself, so it takes no flag for one",
            ));
        }
        let console = Console::new();
        let mut runtime = self.language.runtime(&console, self.program.command_line())?;
        let source = self.program.source(&mut runtime)?;
        if let Some(error) = Program::read(&mut runtime, source).read_error {
            return Ok(console.conclude(&mut runtime, Err(error)));
        }
        let start = |variant: Variant| {
            let transcript = Transcript::default();
            // Passing by name needs the operator first, and all rows must use one order.
            let settings =
                Settings { variant, order: Order::LeftToRight, ..self.language.settings() };
            let text = runtime.sources.get(source);
            // The program runs many times over, so it may read files but change nothing. Ctrl-C is
            // left standing, so that it ends the other variants too.
            let real = system(&console, Vec::new(), settings.max_heap);
            let host = Host {
                files: Box::new(ReadOnly(real.files)),
                interrupted: Box::new(real.is_interrupting),
                interruption: real.interruption,
                ..transcript.host()
            };
            let host = self.language.confine(host, text.path.as_deref())?;
            // SAFETY: this command keeps no value across the call.
            let mut fresh = unsafe { Runtime::new(settings, host) };
            fresh.start_evaluator = runtime.start_evaluator;
            let copy = fresh.sources.add(text.name.clone(), text.path.clone(), text.text.clone());
            let forms = Program::read(&mut fresh, copy).forms;
            let mut stepper = Stepper::new(fresh);
            stepper.add_forms(forms);
            Ok::<_, Refusal>((stepper, transcript))
        };
        let mut rows = vec![["variant", "value", "output", "steps", "depth"].map(String::from)];
        let mut partings = String::new();
        for (flag, variant) in variants() {
            let (mut stepper, transcript) = start(variant)?;
            let value = outcome(&mut stepper, self.budget);
            let output = transcript.take().trim_end().replace('\n', "⏎");
            let [steps, depth] =
                [stepper.steps().min(self.budget), stepper.max_depth()].map(|n| n.to_string());
            rows.push([flag.to_owned(), value, output, steps, depth]);
            if !variant.is_standard() {
                let most = self.budget.min(MOST_STEPS_COMPARED);
                partings += &parting(flag, [start(Variant::default())?.0, start(variant)?.0], most);
            }
            if (runtime.host.is_interrupting)() {
                let error = (runtime.host.interruption)();
                return Ok(console.conclude(&mut runtime, Err(error)));
            }
        }
        let report = table(&rows) + &partings;
        let written = runtime.host.write(Sink::Output, report.as_bytes());
        Ok(console.conclude(&mut runtime, written.map_err(substep_world::output_error)))
    }
}

/// Runs to the end or to the budget, and says what came of it.
fn outcome(stepper: &mut Stepper, budget: u64) -> String {
    let past_budget = budget.saturating_add(1);
    let filter = Filter { at: Some(vec![past_budget..=past_budget]), ..Filter::default() };
    let mut last = None;
    loop {
        // SAFETY: this command keeps no value across the call.
        match unsafe { stepper.advance(&filter) } {
            Event::Value { value, .. } => last = value,
            Event::End => return last.unwrap_or_default(),
            Event::Error { error, .. } if matches!(error.kind, ErrorKind::Exit(_)) => {
                return "exits".into();
            }
            Event::Error { error, .. } => return format!("error: {error}"),
            Event::Step { .. } => return format!("not finished after {budget} steps"),
        }
    }
}

/// The expression of the next step, or how the run has ended.
fn next_text(stepper: &mut Stepper) -> Result<String, String> {
    loop {
        // SAFETY: this command keeps no value across the call.
        match unsafe { stepper.advance(&Filter::default()) } {
            Event::Step { .. } => {
                return Ok(stepper.snapshot(Detail::Elided).expression.line().to_owned());
            }
            Event::Value { .. } => {}
            Event::Error { error, .. } => return Err(format!("error: {error}")),
            Event::End => return Err("the end".into()),
        }
    }
}

/// Says where a variant's steps first differ from the standard ones.
fn parting(flag: &str, mut steppers: [Stepper; 2], most: u64) -> String {
    for number in 1..=most {
        match steppers.each_mut().map(next_text) {
            [standard, varied] if standard != varied => {
                let [standard, varied] =
                    [standard, varied].map(|text| cut(&text.unwrap_or_else(|end| end), 120));
                return format!(
                    "\n{flag} parts from the standard run at step {number}:\n  standard  {standard}\n  variant   {varied}\n"
                );
            }
            [Err(_), _] => return format!("\n{flag} takes the same steps as the standard run.\n"),
            _ => {}
        }
    }
    format!("\n{flag} takes the same first {most} steps as the standard run.\n")
}

fn cut(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The last two columns are numbers.
fn table(rows: &[[String; 5]]) -> String {
    let rows: Vec<[String; 5]> =
        rows.iter().map(|row| row.each_ref().map(|cell| cut(cell, WIDEST_CELL))).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or_default();
    let line = |row: &[String; 5]| {
        let cells = row.iter().enumerate().map(|(column, cell)| {
            let padding = " ".repeat(width(column) - cell.width());
            if column < 3 { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
        });
        cells.collect::<Vec<_>>().join("  ") + "\n"
    };
    rows.iter().map(line).collect()
}
