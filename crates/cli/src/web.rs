//! `substep web`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use substep_flags::LanguageOptions;
use substep_runtime::{Limits, Settings};
use substep_server::{Folder, Server};
use substep_stepper::Notation;
use substep_web::{Options, page};
use substep_world::{Refusal, Status, describe, refusal};

#[derive(Args)]
pub struct Web {
    /// The program's file
    file: PathBuf,
    /// The port to listen on [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    #[command(flatten)]
    language: LanguageOptions,
}

impl Web {
    pub fn execute(mut self) -> Result<Status, Refusal> {
        let settings = self.settings()?;
        let page = page::served(&Options::new(&settings, Notation::default()));
        let name = self.file.display().to_string();
        let folder = Folder::of(self.file, settings)
            .map_err(|error| refusal(format!("cannot read {name}: {}", describe(&error))))?;
        let server = Server::bind(self.port.unwrap_or(0), page, folder).map_err(|error| {
            refusal(format!("cannot listen on loopback: {}", describe(&error)))
                .hint("without --port, any free port is used")
        })?;
        // The server is of use even if nobody reads these.
        let _ = writeln!(io::stderr(), "Open this address to explore {name}. Ctrl-C stops.");
        let _ = writeln!(io::stdout(), "{}", server.address());
        server.serve()
    }

    /// The sandbox's limits, but for those on time and steps: the page has a button for stopping.
    fn settings(&mut self) -> Result<Settings, Refusal> {
        self.language.check()?;
        self.language.limits.sandbox = false;
        if self.language.limits.timeout().is_some() {
            return Err(refusal("web takes no --timeout: a run goes on only while the page asks"));
        }
        let steps = self.language.settings().limits.steps;
        self.language.limits.sandbox = true;
        let settings = self.language.settings();
        Ok(Settings { limits: Limits { steps, ..settings.limits }, ..settings })
    }
}
