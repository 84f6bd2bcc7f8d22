//! Times the programs in `bench/` beside Chez Scheme, and measures start-up, code that runs once and
//! deep recursion. `cargo bench --bench speed -- lists` runs only what has `lists` in its name.
//!
//! Each figure is the median of several whole processes, the two sides in turn. A peer that is not
//! installed is left out.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, clippy::disallowed_macros)]
#![allow(unsafe_code)]

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const RUNS: usize = 5;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Side {
    Substep,
    Chez,
    Mit,
    Racket,
}

struct Run {
    seconds: f64,
    megabytes: f64,
    output: String,
}

struct Bench {
    folder: tempfile::TempDir,
    wanted: Vec<String>,
}

impl Bench {
    fn command(&self, side: Side, program: &str) -> Command {
        let file = self.folder.path().join("program.scm");
        // As an R6RS program, Chez optimises the whole file at once, with all checks on.
        let preamble = if side == Side::Chez { "(import (chezscheme))\n" } else { "" };
        fs::write(&file, [preamble, program].concat()).unwrap();
        let load = format!("(begin (load {file:?}) (flush-output) (%exit 0))");
        let file = file.to_str().unwrap();
        let (name, arguments) = match side {
            Side::Substep => (env!("CARGO_BIN_EXE_substep"), vec!["run", file]),
            Side::Chez => ("chezscheme", vec!["--optimize-level", "2", "--program", file]),
            Side::Mit => ("mit-scheme", vec!["--quiet", "--no-init-file", "--eval", &load]),
            Side::Racket => ("racket", vec!["-u", file]),
        };
        let mut command = Command::new(name);
        command.args(arguments).stdin(Stdio::null());
        command
    }

    fn run(&self, side: Side, program: &str) -> Option<Run> {
        // A file and not a pipe: MIT Scheme spins on a closed one.
        let output = self.folder.path().join("output");
        let mut command = self.command(side, program);
        command.stdout(File::create(&output).unwrap());
        let started = Instant::now();
        let megabytes = finish(command.spawn().ok()?, side);
        let seconds = started.elapsed().as_secs_f64();
        Some(Run { seconds, megabytes, output: fs::read_to_string(output).unwrap() })
    }

    /// The median run of Substep and of the peer, which must print the same.
    fn compare(&self, peer: Side, program: &str) -> (Run, Option<Run>) {
        let runs = (0..RUNS).map(|_| (self.run(Side::Substep, program), self.run(peer, program)));
        let (own, theirs): (Vec<_>, Vec<_>) = runs.unzip();
        let (own, theirs) = (median(own).expect("substep runs"), median(theirs));
        let agrees = |theirs: &Run| theirs.output.contains(own.output.trim());
        assert!(
            !own.output.is_empty() && theirs.iter().all(agrees),
            "{peer:?} prints something else"
        );
        (own, theirs)
    }

    fn wants(&self, name: &str) -> bool {
        self.wanted.is_empty() || self.wanted.iter().any(|word| name.contains(word))
    }

    /// Start-up is taken off both sides; compile time stays in.
    fn programs(&self) {
        let (own_start, chez_start) = self.compare(Side::Chez, TRIVIAL);
        println!(
            "{:14}{:>10}{:>10}{:>7}{:>9}{:>9}",
            "", "substep", "Chez", "ratio", "substep", "Chez"
        );
        let mut ratios = Vec::new();
        for file in files().iter().filter(|file| self.wants(&file.to_string_lossy())) {
            let (own, chez) = self.compare(Side::Chez, &fs::read_to_string(file).unwrap());
            let seconds = own.seconds - own_start.seconds;
            print!("{:14}{seconds:8.3} s", file.file_stem().unwrap().to_string_lossy());
            if let Some((chez, start)) = chez.zip(chez_start.as_ref()) {
                let theirs = chez.seconds - start.seconds;
                ratios.push(seconds / theirs);
                print!("{theirs:8.3} s{:7.2}", seconds / theirs);
                print!("{:6.0} MB{:6.0} MB", own.megabytes, chez.megabytes);
            }
            println!();
        }
        if !ratios.is_empty() {
            let mean = (ratios.iter().map(|it| it.ln()).sum::<f64>() / ratios.len() as f64).exp();
            let worst = ratios.iter().copied().fold(0.0, f64::max);
            println!("time over Chez's: geometric mean {mean:.2}, worst {worst:.2}\n");
        }
    }

    fn beside(&self, peer: Side, name: &str, program: &str) {
        if self.wants(name) {
            let (own, theirs) = self.compare(peer, program);
            let beside = |Run { seconds, .. }| {
                format!(", {:.3} of {peer:?}'s {seconds:.3} s", own.seconds / seconds)
            };
            println!("{name}: {:.3} s{}", own.seconds, theirs.map(beside).unwrap_or_default());
        }
    }

    fn recursion(&self) {
        let time = |depth: u32| {
            let program = format!(
                "(define (up n) (if (= n 0) '() (cons n (up (- n 1))))) (display (length (up {depth})))"
            );
            median((0..RUNS).map(|_| self.run(Side::Substep, &program)).collect()).unwrap().seconds
        };
        if self.wants("recursion") {
            let (shallow, deep) = (time(2_000_000), time(20_000_000));
            let ratio = deep / shallow;
            println!(
                "recursion: 2 million deep {shallow:.3} s, 20 million {deep:.3} s, ratio {ratio:.1}"
            );
        }
    }
}

const TRIVIAL: &str = "(display (map + '(1) '(2)))";

/// 2,000 lines in the manner of a chapter's exercises: 250 pairs of procedures, each used once.
fn long_file() -> String {
    let exercise = |n: usize| {
        format!(
            "(define (sum-{n} term items)
               (cond ((null? items) {n})
                     (else (+ (term (car items)) (sum-{n} term (cdr items))))))
             (define (range-{n} low high)
               (let loop ((next high) (found '()))
                 (if (< next low) found (loop (- next 1) (cons next found)))))
             (define answer-{n} (sum-{n} (lambda (x) (* x x)) (range-{n} 1 20)))
             (display answer-{n})\n"
        )
    };
    (0..250).map(exercise).collect()
}

fn files() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../bench");
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "scm"));
    files.sort();
    files
}

fn median(runs: Vec<Option<Run>>) -> Option<Run> {
    let mut runs: Vec<Run> = runs.into_iter().collect::<Option<_>>()?;
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.into_iter().nth(RUNS / 2)
}

/// Waits for the process, and gives its peak resident memory in megabytes.
#[cfg(target_os = "linux")]
fn finish(child: std::process::Child, side: Side) -> f64 {
    let (mut status, mut usage) = (0, std::mem::MaybeUninit::<libc::rusage>::zeroed());
    // SAFETY: both pointers are to variables of the right type, for which zeroes are valid.
    let usage = unsafe {
        libc::wait4(child.id() as i32, &mut status, 0, usage.as_mut_ptr());
        usage.assume_init()
    };
    assert_eq!(status, 0, "{side:?} failed");
    usage.ru_maxrss as f64 / 1024.0
}

#[cfg(not(target_os = "linux"))]
fn finish(mut child: std::process::Child, side: Side) -> f64 {
    assert!(child.wait().unwrap().success(), "{side:?} failed");
    f64::NAN
}

fn main() {
    let wanted = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let bench = Bench { folder: tempfile::tempdir().unwrap(), wanted };
    bench.programs();
    bench.beside(Side::Mit, "start-up", TRIVIAL);
    bench.beside(Side::Racket, "start-up of a module", &format!("#lang racket\n{TRIVIAL}"));
    bench.beside(Side::Mit, "2,000 lines that run once", &long_file());
    bench.recursion();
}
