//! The flags that say what a program means.

#![allow(unsafe_code)]

use std::path::Path;

use clap::Args;
use substep_engine::evaluator;
use substep_machine::Machine;
use substep_runtime::options::Rules;
use substep_runtime::{Host, Runtime, Settings};
use substep_world::{
    Console, Refusal, Sandbox, describe, interrupt, memory, refusal, system, watchdog,
};

use super::limits::LimitOptions;
use super::{Flags, Invocation};

#[derive(Args)]
#[command(next_help_heading = "Language")]
pub struct LanguageOptions {
    #[command(flatten)]
    rules: Flags<Rules>,
    /// Run a module's test submodule, in place of its main one
    #[arg(long)]
    tests: bool,
    /// Make `random` and `parallel-execute` repeat
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    pub limits: LimitOptions,
}

impl LanguageOptions {
    pub fn settings(&self) -> Settings {
        let usual = self.rules.0.settings(Settings::default());
        Settings {
            submodules: if self.tests { &["test"] } else { usual.submodules },
            seed: self.seed,
            stress: std::env::var_os("SUBSTEP_GC_STRESS").is_some_and(|flag| flag == "1"),
            ..self.limits.apply(usual)
        }
    }

    /// Refuses flags that cannot be had together.
    pub fn check(&self) -> Result<(), Refusal> {
        self.rules.0.conflict().map_or(Ok(()), |reason| Err(refusal(reason)))
    }

    /// A runtime in the real world, for the one run of this process. Its time starts now.
    pub fn runtime(
        &self,
        console: &Console,
        invocation: impl Into<Invocation>,
    ) -> Result<Runtime, Refusal> {
        self.check()?;
        let (settings, Invocation { words, file }) = (self.settings(), invocation.into());
        interrupt::take();
        watchdog::start(memory::ceiling(&settings), self.limits.timeout());
        let host = system(console, words, settings.max_heap);
        // SAFETY: each command keeps its values no longer than this runtime.
        let mut runtime = unsafe { Runtime::new(settings, self.confine(host, file.as_deref())?) };
        runtime.start_evaluator = Some(|runtime| evaluator(Machine::new(runtime)));
        Ok(runtime)
    }

    /// Puts a host in the sandbox of the program in `file`, if the flags ask for one.
    pub fn confine(&self, host: Host, file: Option<&Path>) -> Result<Host, Refusal> {
        if !self.limits.sandbox {
            return Ok(host);
        }
        let sandbox = Sandbox::new(host.files, file);
        // The program itself may be a link to some other file, which an error would quote.
        if let Some(file) = file.filter(|file| file.exists())
            && let Err(error) = sandbox.resolve(file)
        {
            return Err(refusal(format!("cannot read {}: {}", file.display(), describe(&error))));
        }
        Ok(Host { files: Box::new(sandbox), environment: Vec::new(), ..host })
    }
}
