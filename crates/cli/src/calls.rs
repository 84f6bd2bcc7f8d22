//! `substep calls`.

#![allow(unsafe_code)]

use std::cmp::Reverse;

use clap::{Args, ValueEnum, value_parser};
use substep_flags::{LanguageOptions, ProgramOptions};
use substep_learning::calls::CallTree;
use substep_machine::{Count, Machine};
use substep_runtime::Error;
use substep_stepper::{Event, Filter, Stepper};
use substep_world::{Console, Refusal, Status, silence};

use crate::step::{beside_a_file, load_beside};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// One call a line
    Text,
    /// As in the book's figure 1.5
    Svg,
}

#[derive(Args)]
#[command(mut_arg("expression", beside_a_file))]
pub struct Calls {
    #[command(flatten)]
    program: ProgramOptions,
    /// No tree, but how often each procedure is applied, built-ins included
    #[arg(long, conflicts_with_all = ["depth", "limit", "format"])]
    count: bool,
    /// Only the calls that fewer than N others wait for
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    depth: Option<u32>,
    /// Cut the tree off after N calls
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = value_parser!(u32).range(1..=20_000))]
    limit: u32,
    /// What the tree is written as
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    language: LanguageOptions,
}

impl Calls {
    pub fn execute(self) -> Result<Status, Refusal> {
        let console = Console::new();
        let mut runtime = self.language.runtime(&console, self.program.command_line())?;
        let file = self.program.file_beside_expression();
        let file = file.map(|file| file.read(&mut runtime)).transpose()?;
        let program = self.program.read(&mut runtime)?;
        silence(&mut runtime.host, None);
        let mut stepper = Stepper::new(runtime);
        if self.count {
            stepper.only_count();
        }
        let outcome = load_beside(&mut stepper, file, &console).and_then(|_| {
            stepper.add_forms(program.forms);
            if self.count {
                count(&mut stepper, &console)
            } else {
                self.tree(&mut stepper, &console)
            }
        });
        let outcome = outcome.and(program.read_error.map_or(Ok(()), Err));
        Ok(console.conclude(&mut stepper.machine().runtime, outcome))
    }

    fn tree(&self, stepper: &mut Stepper, console: &Console) -> Result<(), Error> {
        let mut tree =
            CallTree::new(self.limit as usize, self.depth.map_or(usize::MAX, |it| it as usize));
        let outcome = run(stepper, &Filter::default(), |stepper| tree.watch(stepper));
        match self.format {
            Format::Text => tree.lines().iter().try_for_each(|line| console.say(line))?,
            Format::Svg => console.say(tree.svg(true).trim_end())?,
        }
        console.flush().map_err(substep_world::output_error)?;
        if tree.is_cut_off {
            let (calls, steps) = (tree.calls.len(), stepper.steps());
            console.note(&format!("the tree is cut off after {calls} calls and {steps} steps; --depth N shows its top, --limit N more of it, and --count sums it up"));
        } else if tree.calls.is_empty() && outcome.is_ok() {
            console.note("none of the program's own procedures was called; -e '(name argument ...)' adds a call");
        }
        outcome
    }
}

/// Runs to the end, or until `watch` has seen enough of the steps that the filter shows.
fn run(
    stepper: &mut Stepper,
    filter: &Filter,
    mut watch: impl FnMut(&Stepper) -> bool,
) -> Result<(), Error> {
    loop {
        // SAFETY: this command keeps no value across the call.
        match unsafe { stepper.advance(filter) } {
            Event::Step { .. } if !watch(stepper) => return Ok(()),
            Event::Step { .. } | Event::Value { .. } => stepper.machine().runtime.poll()?,
            Event::Error { error, .. } => return Err(error),
            Event::End => return Ok(()),
        }
    }
}

/// A run that fails or is stopped still has its counts shown.
fn count(stepper: &mut Stepper, console: &Console) -> Result<(), Error> {
    stepper.machine().start_counting();
    let outcome = run(stepper, &Filter { none: true, ..Filter::default() }, |_| true);
    let machine = stepper.state();
    let row = |count: Count| (count.code.is_none(), Reverse(count.times), name(machine, &count));
    let mut rows: Vec<_> = machine.counts().into_iter().map(row).collect();
    rows.sort();
    let width = rows.iter().map(|row| row.2.chars().count()).max().unwrap_or(0);
    for (is_built_in, Reverse(times), name) in rows {
        console.say(&format!(
            "{name:width$} {times:>9}{}",
            if is_built_in { "  built in" } else { "" }
        ))?;
    }
    outcome
}

fn name(machine: &Machine, count: &Count) -> String {
    match (count.name, count.code) {
        (Some(name), _) => name.unqualified().to_owned(),
        (None, Some(code)) => {
            let (line, _) = machine.runtime.sources.line_column(machine.expander.tree()[code].span);
            format!("lambda at line {line}")
        }
        (None, None) => "anonymous".to_owned(),
    }
}
