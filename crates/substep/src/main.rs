//! The `substep` command: everything that touches the terminal, the file system or JSON.

mod commands;
mod diagnostic;
mod explorer;
mod options;
mod repl;
mod server;
mod status;
mod trace;
mod world;

use std::process::ExitCode;

fn main() -> ExitCode {
    commands::CommandLine::of_process().execute().into()
}
