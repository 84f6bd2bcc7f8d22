//! The manual is true: each `$ substep …` in a `console` block prints what follows it, and each
//! link leads somewhere. A line of `…` in the output stands for any lines.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{APPEARANCE_VARIABLES, BINARY, in_repository, outcome_of};

fn pages() -> Vec<PathBuf> {
    let files = fs::read_dir(in_repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = files.filter(|file| file.extension().is_some_and(|extension| extension == "md"));
    pages.chain([in_repository("README.md")]).collect()
}

/// Each command with its output. A command goes on for as long as a quotation is open.
fn transcripts(page: &str) -> Vec<(String, Vec<&str>)> {
    let mut found: Vec<(String, Vec<&str>)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| !line.starts_with("```")) {
            match (found.last_mut(), line.strip_prefix("$ ")) {
                (Some((command, _)), _) if shlex::split(command).is_none() => {
                    *command += &format!("\n{line}")
                }
                (_, Some(command)) => found.push((command.to_owned(), Vec::new())),
                (Some((_, output)), None) => output.push(line),
                (None, None) => panic!("a console block starts with {line:?}, not a command"),
            }
        }
    }
    found
}

fn fits(expected: &[&str], found: &[&str]) -> bool {
    match expected.split_first() {
        None => found.iter().all(|line| line.is_empty()),
        Some((&"…", rest)) => (0..=found.len()).any(|skipped| fits(rest, &found[skipped..])),
        Some((line, rest)) => match found.split_first() {
            Some((own, others)) => own.trim_end() == line.trim_end() && fits(rest, others),
            None => line.is_empty() && fits(rest, found),
        },
    }
}

#[test]
fn commands_print_what_the_manual_shows() {
    let folder = Path::new(BINARY).parent().unwrap().display();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
    let mut checked = 0;
    let mut wrong = String::new();
    for page in pages() {
        for (line, expected) in transcripts(&fs::read_to_string(&page).unwrap()) {
            let mut command = Command::new("sh");
            command.args(["-c", &format!("exec 2>&1; {line}")]).current_dir(in_repository(""));
            command.env("PATH", &path).env_remove("SUBSTEP_GC_STRESS");
            APPEARANCE_VARIABLES.iter().for_each(|name| _ = command.env_remove(name));
            let output = outcome_of(&mut command, "").output;
            if !fits(&expected, &output.lines().collect::<Vec<_>>()) {
                wrong += &format!("in {}:\n$ {line}\n{output}\n", page.display());
            }
            checked += 1;
        }
    }
    assert!(wrong.is_empty(), "the manual should say:\n{wrong}");
    assert!(checked > 10);
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split("```").step_by(2);
        for link in prose.flat_map(|prose| prose.split("](").skip(1)) {
            let target = link.split([')', '#']).next().unwrap();
            let exists = target.contains("://") || page.parent().unwrap().join(target).exists();
            assert!(exists, "{} links to {target}", page.display());
        }
    }
}
