//! `substep test`. Each file runs in a process of its own, so that no file's limits, crash or
//! `exit` can touch the next.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use clap::Args;
use substep_flags::{EngineKind, LanguageOptions, ProgramOptions};
use substep_runtime::source::decode;
use substep_world::{Console, Refusal, Status, describe, interrupt, refusal};
use walkdir::WalkDir;

use super::run::{evaluate, start_engine};

const EXTENSIONS: [&str; 3] = ["rkt", "scm", "ss"];
/// In a folder, only the files that have one of these in their text are run.
const SIGNS_OF_TESTS: [&str; 5] =
    ["rackunit", "srfi 64", "srfi/64", "module+ test", "module* test"];

#[derive(Args)]
pub struct Test {
    /// Files, and folders to search for files that use rackunit or SRFI 64
    #[arg(required = true, value_name = "FILE|FOLDER")]
    paths: Vec<PathBuf>,
    /// What runs the tests [default: native, where there is one]
    #[arg(long, value_enum)]
    engine: Option<EngineKind>,
    /// Run this file alone, and write its counts to that one
    #[arg(long, hide = true, num_args = 2)]
    worker: Vec<PathBuf>,
    #[command(flatten)]
    language: LanguageOptions,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    passed: usize,
    failed: usize,
}

impl Test {
    pub fn execute(self) -> Result<Status, Refusal> {
        if let [file, counts] = &self.worker[..] {
            return self.run_here(file, counts);
        }
        self.language.check()?;
        let files = self.files()?;
        let mut total = Tally::default();
        for file in &files {
            let Some(Tally { passed, failed }) = run_apart(file).map_err(|error| {
                refusal(format!("cannot run {}: {}", file.display(), describe(&error)))
            })?
            else {
                return Ok(Status::INTERRUPTED);
            };
            if files.len() > 1 {
                say(&format!("{}: {passed} passed, {failed} failed", file.display()));
            }
            total = Tally { passed: total.passed + passed, failed: total.failed + failed };
        }
        if total.passed + total.failed == 0 {
            Console::new().note("no test was run; tests are written with rackunit or SRFI 64");
        }
        say(&format!("{} passed, {} failed", total.passed, total.failed));
        Ok(if total.failed == 0 { Status::DONE } else { Status::PROGRAM_ERROR })
    }

    fn files(&self) -> Result<Vec<PathBuf>, Refusal> {
        let mut files = Vec::new();
        for entry in self.paths.iter().flat_map(|path| WalkDir::new(path).sort_by_file_name()) {
            let entry = entry.map_err(|error| {
                let (path, reason) =
                    (error.path().unwrap_or(Path::new("")), error.io_error().map(describe));
                refusal(format!("cannot read {}: {}", path.display(), reason.unwrap_or_default()))
            })?;
            let is_named = entry.depth() == 0 && !entry.path().is_dir();
            if is_named || entry.file_type().is_file() && self.has_tests(entry.path()) {
                files.push(entry.into_path());
            }
        }
        Ok(files)
    }

    /// A file that is too long or cannot be read is run all the same, so that its fault is shown.
    fn has_tests(&self, file: &Path) -> bool {
        let most = self.language.settings().limits.source as u64;
        let text = || {
            fs::metadata(file).ok().filter(|about| about.len() <= most)?;
            Some(decode(&fs::read(file).ok()?))
        };
        file.extension().is_some_and(|own| EXTENSIONS.iter().any(|extension| own == *extension))
            && text().is_none_or(|text| SIGNS_OF_TESTS.iter().any(|sign| text.contains(sign)))
    }

    fn run_here(&self, file: &Path, counts: &Path) -> Result<Status, Refusal> {
        let (console, program) = (Console::new(), ProgramOptions::of_file(file));
        let mut runtime = self.language.runtime(&console, program.command_line())?;
        runtime.settings.submodules = &["test"];
        let program = program.read(&mut runtime)?;
        let mut engine = start_engine(self.engine, runtime, &program);
        let outcome = evaluate(engine.as_mut(), program, &console).map(drop);
        let _ = console.fresh_line();
        let has_exited = matches!(&outcome, Err(error) if matches!(error.kind, substep_runtime::ErrorKind::Exit(_)));
        let status = console.conclude(engine.runtime(), outcome);
        let tests = engine.runtime().test_counts();
        let failed = tests.failed + tests.broken;
        // A file may end with an `exit` that only repeats what its tests have said.
        let is_another_failure = status != Status::DONE && !(has_exited && failed > 0);
        let text = format!("{} {}", tests.passed, failed + usize::from(is_another_failure));
        fs::write(counts, text).map_err(|error| refusal(describe(&error)))?;
        Ok(status)
    }
}

/// Runs this same command for one file. A file that stops early counts as one more failure.
/// Gives nothing if the user has interrupted it.
fn run_apart(file: &Path) -> io::Result<Option<Tally>> {
    let counts = tempfile::NamedTempFile::new()?.into_temp_path();
    // A name that starts with a hyphen would be taken for a flag.
    let file = if file.to_string_lossy().starts_with('-') {
        Path::new(".").join(file)
    } else {
        file.into()
    };
    let worker: [OsString; 4] =
        ["test".into(), "--worker".into(), file.into(), counts.as_os_str().into()];
    Command::new(env::current_exe()?)
        .args(worker.into_iter().chain(env::args_os().skip(2)))
        .stdin(Stdio::null())
        .stderr(io::stdout())
        .status()?;
    let text = fs::read_to_string(&counts)?;
    let tally = text.split_once(' ').and_then(|(passed, failed)| {
        Some(Tally { passed: passed.parse().ok()?, failed: failed.parse().ok()? })
    });
    Ok((!interrupt::take()).then(|| tally.unwrap_or(Tally { passed: 0, failed: 1 })))
}

fn say(line: &str) {
    // With standard output closed, the status still tells.
    let _ = writeln!(io::stdout(), "{line}");
}
