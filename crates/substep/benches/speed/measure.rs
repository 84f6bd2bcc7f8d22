//! Timing whole processes, of Substep and of its peers.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const RUNS: usize = 5;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Side {
    /// With these arguments before the file.
    Substep(&'static [&'static str]),
    /// The playground's module in Node.js, going to the last step.
    Playground,
    Chez,
    Mit,
    Racket,
}

impl Side {
    pub const RUN: Side = Side::Substep(&["run"]);
    pub const COUNT: Side = Side::Substep(&["step", "--count"]);
}

pub struct Run {
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn command(side: Side, program: &str, folder: &Path) -> Command {
    let file = folder.join("program.scm");
    // As an R6RS program, Chez optimises the whole file at once, with all checks on.
    let preamble = if side == Side::Chez { "(import (chezscheme))\n" } else { "" };
    fs::write(&file, [preamble, program].concat()).unwrap();
    let load = format!("(begin (load {file:?}) (flush-output) (%exit 0))");
    let (file, jump) = (file.to_str().unwrap(), in_repository("crates/web/benches/jump.js"));
    let (name, arguments) = match side {
        Side::Substep(arguments) => (env!("CARGO_BIN_EXE_substep"), [arguments, &[file]].concat()),
        Side::Playground => ("node", vec![jump.to_str().unwrap(), file]),
        Side::Chez => ("chezscheme", vec!["--optimize-level", "2", "--program", file]),
        Side::Mit => ("mit-scheme", vec!["--quiet", "--no-init-file", "--eval", &load]),
        Side::Racket => ("racket", vec!["-u", file]),
    };
    let mut command = Command::new(name);
    command.args(arguments).stdin(Stdio::null()).stderr(Stdio::null());
    command
}

/// `None` if that side is not installed, or fails.
fn run(side: Side, program: &str) -> Option<Run> {
    // A file and not a pipe: MIT Scheme spins on a closed one.
    let folder = tempfile::tempdir().unwrap();
    let (mut command, output) = (command(side, program, folder.path()), folder.path().join("out"));
    command.stdout(File::create(&output).unwrap());
    let started = Instant::now();
    let megabytes = finish(command.spawn().ok()?)?;
    let seconds = started.elapsed().as_secs_f64();
    Some(Run { seconds, megabytes, output: fs::read_to_string(output).unwrap() })
}

/// The median run of each program on its side. They take turns, so that a change in the computer's
/// load falls on both.
pub fn medians(first: (Side, &str), second: (Side, &str)) -> (Option<Run>, Option<Run>) {
    let (a, b) = (0..RUNS).map(|_| (run(first.0, first.1), run(second.0, second.1))).unzip();
    (median(a), median(b))
}

/// The same for one program. What the second side prints must be among what the first does.
pub fn compare(own: Side, peer: Side, program: &str) -> (Run, Option<Run>) {
    let (ours, theirs) = medians((own, program), (peer, program));
    let ours = ours.unwrap_or_else(|| panic!("{own:?} fails on {program}"));
    if let Some(output) = theirs.as_ref().map(|theirs| theirs.output.trim()) {
        // MIT Scheme also says what it loads.
        let agrees = match peer {
            Side::Mit => !ours.output.is_empty() && output.contains(ours.output.trim()),
            _ => !output.is_empty() && ours.output.contains(output),
        };
        assert!(agrees, "{peer:?} prints something else");
    }
    (ours, theirs)
}

fn median(runs: Vec<Option<Run>>) -> Option<Run> {
    let mut runs: Vec<Run> = runs.into_iter().collect::<Option<_>>()?;
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.into_iter().nth(RUNS / 2)
}

/// Waits for the process, and gives its peak resident memory in megabytes if it succeeds.
#[cfg(target_os = "linux")]
fn finish(child: std::process::Child) -> Option<f64> {
    let (mut status, mut usage) = (0, std::mem::MaybeUninit::<libc::rusage>::zeroed());
    // SAFETY: both pointers are to variables of the right type, for which zeroes are valid.
    let usage = unsafe {
        libc::wait4(child.id() as i32, &mut status, 0, usage.as_mut_ptr());
        usage.assume_init()
    };
    (status == 0).then_some(usage.ru_maxrss as f64 / 1024.0)
}

#[cfg(not(target_os = "linux"))]
fn finish(mut child: std::process::Child) -> Option<f64> {
    child.wait().unwrap().success().then_some(f64::NAN)
}
