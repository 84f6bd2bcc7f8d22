//! Runs each program under `tests/programs` on every engine. Comments say what must happen:
//!
//! - `;; expect: TEXT` is the next line of output. These comments give all of it.
//! - `;; expect error: WORDS` says that the run ends in an error, and the report has these words.
//! - `;; flags: --dialect mit` adds to the command line. With `--engine`, only that engine runs.
//! - `;; input: TEXT` is the next line of standard input.
//!
//! A program runs in an empty folder. Files in a folder called `included` are there for others to
//! load. `SUBSTEP_PROGRAMS=lists cargo test programs` runs those with `lists` in their path.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::support::{ENGINES, Outcome, in_repository, scheme_files, substep_with_input};

pub struct Script<'a> {
    lines: Vec<&'a str>,
    error_words: Vec<&'a str>,
    pub flags: Vec<&'a str>,
    pub input: String,
}

impl Script<'_> {
    pub fn of(text: &str) -> Script<'_> {
        let comments = |marker: &'static str| {
            let rests = text.lines().filter_map(move |line| Some(line.split_once(marker)?.1));
            rests.map(|rest| rest.strip_prefix(' ').unwrap_or(rest).trim_end())
        };
        Script {
            lines: comments(";; expect:").collect(),
            error_words: comments(";; expect error:").collect(),
            flags: comments(";; flags:").flat_map(str::split_whitespace).collect(),
            input: comments(";; input:").flat_map(|line| [line, "\n"]).collect(),
        }
    }

    fn fault_in(&self, outcome: &Outcome) -> Option<String> {
        let Outcome { status, output, errors } = outcome;
        let printed: Vec<_> = output.lines().map(str::trim_end).collect();
        let statuses: &[i32] = if self.error_words.is_empty() { &[0] } else { &[1, 3] };
        let differs = |&index: &usize| printed.get(index) != self.lines.get(index);
        // The quoted source may hold the very comment that lists the words.
        let report = errors.lines().filter_map(|line| line.split(";; expect error:").next());
        let report = report.collect::<Vec<_>>().join("\n");
        if self.lines.is_empty() && self.error_words.is_empty() {
            Some("it expects nothing; a file that others load belongs in included/".into())
        } else if let Some(index) = (0..printed.len().max(self.lines.len())).find(differs) {
            let (found, wanted) = (printed.get(index), self.lines.get(index));
            Some(format!("line {} of output is {found:?}, not {wanted:?}\n{errors}", index + 1))
        } else if !status.is_some_and(|status| statuses.contains(&status)) {
            Some(format!("it ended with status {status:?}\n{errors}"))
        } else {
            let missing = self.error_words.iter().find(|words| !report.contains(*words))?;
            Some(format!("the error does not say {missing:?}\n{errors}"))
        }
    }
}

pub fn faults_of(file: &Path) -> Vec<String> {
    let text = String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
    let script = Script::of(&text);
    let engine_flags: Vec<Vec<&str>> = if script.flags.contains(&"--engine") {
        vec![vec![]]
    } else {
        ENGINES.iter().map(|&engine| vec!["--engine", engine]).collect()
    };
    let faults = engine_flags.iter().filter_map(|engine| {
        let arguments = [&["run", file.to_str().unwrap()], &script.flags[..], engine].concat();
        let fault = script.fault_in(&substep_with_input(&arguments, &script.input))?;
        Some(format!("substep {}: {fault}", arguments.join(" ")))
    });
    faults.collect()
}

pub fn suite() -> Vec<PathBuf> {
    let wanted = env::var("SUBSTEP_PROGRAMS").unwrap_or_default();
    let mut files = scheme_files(&in_repository("crates/substep/tests/programs"));
    files.retain(|file| file.to_string_lossy().contains(&wanted));
    files.retain(|file| !file.parent().unwrap().ends_with("included"));
    assert!(!files.is_empty(), "no program has {wanted:?} in its path");
    files
}

#[test]
fn programs_do_what_their_comments_expect() {
    let faults: Vec<_> = suite().iter().flat_map(|file| faults_of(file)).collect();
    assert!(faults.is_empty(), "{} runs failed:\n\n{}", faults.len(), faults.join("\n\n"));
}

#[test]
fn a_wrong_outcome_is_noticed() {
    let passes = |text: &str, status, output: &str, errors: &str| {
        let outcome = Outcome { status, output: output.into(), errors: errors.into() };
        Script::of(text).fault_in(&outcome).is_none()
    };
    assert!(passes("(f) ;; expect: 1", Some(0), "1\n", ""));
    assert!(!passes("(f) ;; expect: 1", Some(0), "1\n2\n", ""));
    assert!(!passes("(f) ;; expect: 1", Some(0), "", ""));
    assert!(!passes("(f) ;; expect: 1", None, "1\n", ""));
    assert!(!passes("(f)", Some(0), "", ""));
    assert!(passes("(f) ;; expect error: pair", Some(1), "", "car needs a pair"));
    assert!(!passes("(f) ;; expect error: pair", Some(1), "", "1 | (f) ;; expect error: pair"));
}
