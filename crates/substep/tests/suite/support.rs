//! Running the binary.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::LazyLock;
use std::time::Duration;

use serde_json::Value as Json;
use wait_timeout::ChildExt;

pub const BINARY: &str = env!("CARGO_BIN_EXE_substep");

/// Only so that a hang fails its test. Stress mode on a busy machine must fit in it.
pub static TIMEOUT: LazyLock<Duration> =
    LazyLock::new(|| Duration::from_secs(if is_emulated() { 900 } else { 90 }));

/// The variables that change how output looks.
pub const APPEARANCE_VARIABLES: [&str; 3] = ["NO_COLOR", "CLICOLOR_FORCE", "COLUMNS"];

/// The engines that the binary was built with.
pub static ENGINES: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let has_native = substep(&["run", "--engine", "native", "-e", "1"]).status != Some(2);
    if has_native { vec!["machine", "native"] } else { vec!["machine"] }
});

#[derive(Debug)]
pub struct Outcome {
    /// `None` if the process was killed, by a signal or for taking too long.
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Outcome {
    /// The output of a run that must have succeeded without a word on standard error.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!((self.status, self.errors.as_str()), (Some(0), ""), "{self:?}");
        self.output
    }

    #[track_caller]
    pub fn assert_fails(&self, status: i32, words: &str) {
        assert_eq!(self.status, Some(status), "{self:?}");
        assert!(self.errors.contains(words), "no {words:?} in {self:?}");
    }

    /// The output, read as JSON Lines.
    pub fn records(&self) -> Vec<Json> {
        self.output.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.args(arguments);
    for name in APPEARANCE_VARIABLES {
        command.env_remove(name);
    }
    command
}

pub fn substep(arguments: &[&str]) -> Outcome {
    substep_with_input(arguments, "")
}

pub fn substep_with_input(arguments: &[&str], input: &str) -> Outcome {
    substep_among(&[], arguments, input)
}

/// Runs in a new folder that holds only `files`, each a name and its contents.
pub fn substep_among(files: &[(&str, &[u8])], arguments: &[&str], input: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        fs::write(folder.path().join(name), contents).unwrap();
    }
    outcome_of(command(arguments).current_dir(&folder), input)
}

/// Runs with at most 2 GB of address space and a minute of processor time, so that a limit that
/// does not hold fails its test and harms nothing else. Stress mode would take hours over these.
/// Only Linux has such a cap, and an emulator needs more for itself.
pub fn substep_capped(arguments: &[&str], input: &str) -> Outcome {
    if !cfg!(target_os = "linux") || is_emulated() {
        return outcome_of(command(arguments).env_remove("SUBSTEP_GC_STRESS"), input);
    }
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -v 2097152; ulimit -t 60; exec \"$0\" \"$@\"", BINARY]);
    outcome_of(shell.args(arguments).env_remove("SUBSTEP_GC_STRESS"), input)
}

/// `.ci/emulate` says so.
pub fn is_emulated() -> bool {
    std::env::var_os("SUBSTEP_EMULATED").is_some()
}

/// Runs any command with its three streams on files, which cannot fill up as pipes do.
pub fn outcome_of(command: &mut Command, input: &str) -> Outcome {
    let streams = tempfile::tempdir().unwrap();
    let [input_file, output, errors] = ["in", "out", "err"].map(|name| streams.path().join(name));
    fs::write(&input_file, input).unwrap();
    command.stdin(File::open(input_file).unwrap());
    command.stdout(File::create(&output).unwrap()).stderr(File::create(&errors).unwrap());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let status = wait_for(&mut child);
    let read = |path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    Outcome { status, output: read(output), errors: read(errors) }
}

pub fn wait_for(child: &mut Child) -> Option<i32> {
    if child.wait_timeout(*TIMEOUT).unwrap().is_none() {
        child.kill().unwrap();
    }
    child.wait().unwrap().code()
}

/// A path from the root of the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join(path)
}

/// The `.scm` files in a folder and below it, in order.
pub fn scheme_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files.extend(scheme_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "scm") {
            files.push(path);
        }
    }
    files.sort();
    files
}
