//! `substep generate`: the manual pages and shell completions, made from the flags themselves.

use std::path::PathBuf;
use std::{fs, io};

use clap::{Args, CommandFactory, ValueEnum};
use clap_complete::Shell;
use substep_world::{Refusal, Status, describe, refusal};

use super::CommandLine;

#[derive(Args)]
pub struct Generate {
    /// Gets the folders man/man1 and completions
    folder: PathBuf,
}

impl Generate {
    pub fn execute(self) -> Result<Status, Refusal> {
        self.write().map(|()| Status::DONE).map_err(|error| {
            refusal(format!("cannot write in {}: {}", self.folder.display(), describe(&error)))
        })
    }

    fn write(&self) -> io::Result<()> {
        let [pages, completions] = ["man/man1", "completions"].map(|name| self.folder.join(name));
        fs::create_dir_all(&pages)?;
        fs::create_dir_all(&completions)?;
        clap_mangen::generate_to(CommandLine::command(), pages)?;
        for &shell in Shell::value_variants() {
            clap_complete::generate_to(
                shell,
                &mut CommandLine::command(),
                "substep",
                &completions,
            )?;
        }
        Ok(())
    }
}
