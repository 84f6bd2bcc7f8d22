//! The arguments that name a program, and the reading of it.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use substep_runtime::source::Program;
use substep_runtime::{Runtime, SourceId, source};
use substep_world::{Refusal, describe, interrupt, memory, refusal};

#[derive(Args)]
pub struct ProgramOptions {
    /// The program's file, or - for standard input
    file: Option<PathBuf>,
    /// What the program gets from (command-line); put -- before any that look like flags
    arguments: Vec<String>,
    /// The program itself, in place of a file; its last value is written
    #[arg(short, value_name = "EXPR", conflicts_with = "file", allow_hyphen_values = true)]
    expression: Option<String>,
}

/// How a program was started.
pub struct Invocation {
    /// What it sees as its command line.
    pub words: Vec<String>,
    pub file: Option<PathBuf>,
}

impl From<Vec<String>> for Invocation {
    fn from(words: Vec<String>) -> Invocation {
        Invocation { words, file: None }
    }
}

impl ProgramOptions {
    pub fn of_file(file: &Path) -> ProgramOptions {
        ProgramOptions { file: Some(file.to_owned()), arguments: Vec::new(), expression: None }
    }

    pub fn is_given(&self) -> bool {
        self.file.is_some() || self.expression.is_some()
    }

    pub fn is_expression(&self) -> bool {
        self.expression.is_some()
    }

    /// The file by itself, if there is an expression too.
    pub fn file_beside_expression(&self) -> Option<ProgramOptions> {
        let file = self.file.clone().filter(|_| self.is_expression())?;
        Some(ProgramOptions { file: Some(file), arguments: Vec::new(), expression: None })
    }

    pub fn command_line(&self) -> Invocation {
        let name = self.file.as_ref().map_or("substep".into(), |file| file.display().to_string());
        Invocation {
            words: [name].into_iter().chain(self.arguments.iter().cloned()).collect(),
            file: self.file.clone().filter(|file| file != Path::new("-")),
        }
    }

    pub fn read(&self, runtime: &mut Runtime) -> Result<Program, Refusal> {
        let source = self.source(runtime)?;
        Ok(Program::read(runtime, source))
    }

    /// Gets the program's text.
    pub fn source(&self, runtime: &mut Runtime) -> Result<SourceId, Refusal> {
        let most = runtime.settings.limits.source;
        let (name, path, bytes) = match (&self.expression, &self.file) {
            (Some(expression), _) => ("-e".to_owned(), None, expression.as_bytes().to_vec()),
            (_, Some(file)) if file == Path::new("-") => {
                ("<stdin>".into(), None, read_input(most)?)
            }
            (_, Some(file)) => {
                (file.display().to_string(), Some(file.clone()), read_file(file, most)?)
            }
            (None, None) => {
                let hint = "give a file, - for standard input, or -e and an expression";
                return Err(refusal("no program was given").hint(hint));
            }
        };
        runtime.settings.limits.check_source(bytes.len())?;
        Ok(runtime.sources.add(name, path, source::decode(&bytes)))
    }
}

fn read_input(most: usize) -> Result<Vec<u8>, Refusal> {
    interrupt::while_blocked(|| memory::read_up_to(most, io::stdin()))
        .map_err(|error| refusal(format!("cannot read standard input: {}", describe(&error))))
}

fn read_file(file: &Path, most: usize) -> Result<Vec<u8>, Refusal> {
    interrupt::while_blocked(|| memory::read_up_to(most, File::open(file)?)).map_err(|error| {
        let refusal = refusal(format!("cannot read {}: {}", file.display(), describe(&error)));
        let with_extension = file.with_extension("scm");
        if with_extension != file && with_extension.is_file() {
            refusal.hint(format!("did you mean {}?", with_extension.display()))
        } else if file.extension().is_none() && !file.exists() {
            refusal.hint("a command goes before all flags; `substep --help` lists the commands")
        } else {
            refusal
        }
    })
}
