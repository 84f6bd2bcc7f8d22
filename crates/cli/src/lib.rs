//! The command line. Each subcommand has a file here, with its arguments and its `execute`.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

mod calls;
mod check;
mod compare;
mod diagram;
mod generate;
mod growth;
mod png;
mod registers;
mod run;
mod step;
mod test;
mod transform;
mod web;

use std::ffi::OsString;
use std::path::Path;

use clap::{Parser, Subcommand, ValueEnum};
use substep_world::Status;

/// A Scheme that shows evaluation as substitution.
///
/// With no arguments, starts the REPL. `substep FILE` is short for `substep run FILE`.
#[derive(Parser)]
#[command(name = "substep", version, args_conflicts_with_subcommands = true, max_term_width = 100)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: run::Run,
    #[command(flatten)]
    repl: substep_repl::ReplOptions,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program
    Run(run::Run),
    /// Show a program's steps; with no program, step whatever is typed
    Step(step::Step),
    /// Judge a derivation that a person has written
    Check(check::Check),
    /// Show the tree of calls, or count them
    Calls(calls::Calls),
    /// Measure a process for growing n, and fit its order of growth
    Growth(growth::Growth),
    /// Run the rackunit and SRFI 64 tests of files and folders
    Test(test::Test),
    /// Draw the environments and data of a step, or of the final state, as SVG or PNG
    Diagram(diagram::Draw),
    /// Explore a program's run in a browser
    Web(web::Web),
    /// Run a program under each evaluator variant, and show where they part
    Compare(compare::Compare),
    /// Print a program as a transformation leaves it, such as in continuation-passing style
    Transform(transform::Transform),
    /// Run a program on the register machine of SICP 5.4, and show its instructions
    Registers(registers::Registers),
    /// Write the manual pages and the shell completions
    Generate(generate::Generate),
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum RecordFormat {
    /// For people
    Text,
    /// One JSON object a line
    Jsonl,
}

/// The commands that `substep FILE` is older than. A file that has such a name is still run.
const YIELDING_COMMANDS: [&str; 4] = ["test", "check", "calls", "growth"];

/// Carries out the command line of this process.
pub fn main() -> std::process::ExitCode {
    CommandLine::of_process().execute().into()
}

impl CommandLine {
    fn of_process() -> CommandLine {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        let is_file = |word: &OsString| {
            YIELDING_COMMANDS.iter().any(|name| word == name) && Path::new(word).is_file()
        };
        if words.get(1).is_some_and(is_file) {
            words.insert(1, "run".into());
        }
        CommandLine::parse_from(words)
    }

    fn execute(self) -> Status {
        let outcome = match self.command {
            Some(Command::Run(run)) => run.execute(),
            Some(Command::Step(step)) => step.execute(),
            Some(Command::Check(check)) => check.execute(),
            Some(Command::Calls(calls)) => calls.execute(),
            Some(Command::Growth(growth)) => growth.execute(),
            Some(Command::Test(test)) => test.execute(),
            Some(Command::Diagram(diagram)) => diagram.execute(),
            Some(Command::Web(web)) => web.execute(),
            Some(Command::Compare(compare)) => compare.execute(),
            Some(Command::Transform(transform)) => transform.execute(),
            Some(Command::Registers(registers)) => registers.execute(),
            Some(Command::Generate(generate)) => generate.execute(),
            None if self.run.program.is_given() => self.run.execute(),
            None => substep_repl::evaluating(&self.run.language, self.run.engine, &self.repl),
        };
        outcome.unwrap_or_else(|refusal| {
            substep_world::show_refusal(&refusal);
            match refusal.kind {
                substep_runtime::ErrorKind::Limit => Status::LIMIT_REACHED,
                _ => Status::WRONG_COMMAND_LINE,
            }
        })
    }
}
