//! `substep run`: where the program comes from, what is printed, and the exit status.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use crate::support::{ENGINES, command, substep, substep_among, substep_with_input, wait_for};

#[test]
fn an_expression_has_its_last_value_written_on_a_line_of_its_own() {
    let value_of = |source| substep(&["run", "-e", source]).success();
    assert_eq!(value_of("1 (list \"a\" #\\b)"), "(\"a\" #\\b)\n");
    assert_eq!(value_of("(display 1) 2"), "1\n2\n");
    assert_eq!(value_of("(values 1 2)"), "1\n2\n");
    assert_eq!(value_of("-5"), "-5\n");
    assert_eq!(value_of("(display 1)"), "1");
    assert_eq!(value_of("(define x 1)"), "");
    assert_eq!(value_of(""), "");
}

#[test]
fn a_file_or_standard_input_prints_only_what_the_program_prints() {
    let source = "(display \"hello\") 42";
    let files = [("hello.scm", source.as_bytes())];
    assert_eq!(substep_among(&files, &["run", "hello.scm"], "").success(), "hello");
    assert_eq!(substep_among(&files, &["hello.scm"], "").success(), "hello");
    assert_eq!(substep_with_input(&["run", "-"], source).success(), "hello");
}

#[test]
fn arguments_after_the_file_go_to_the_program() {
    let files = [("echo.scm", &b"(write (command-line))"[..])];
    let outcome = substep_among(&files, &["echo.scm", "a", "--seed", "1", "--", "--b"], "");
    assert_eq!(outcome.success(), r#"("echo.scm" "a" "--b")"#);
}

#[test]
fn order_overrides_the_dialect() {
    let printed = |flags: &[&str]| {
        substep(&[&["run", "-e", "(list (display 1) (display 2)) (newline)"], flags].concat())
    };
    assert_eq!(printed(&[]).success(), "12\n");
    assert_eq!(printed(&["--order", "right"]).success(), "21\n");
    assert_eq!(printed(&["--dialect", "mit"]).success(), "21\n");
    assert_eq!(printed(&["--dialect", "mit", "--order", "left"]).success(), "12\n");
}

#[test]
fn a_seed_makes_random_repeat() {
    let draw = |flags: &[&str]| {
        substep(&[&["run", "-e", "(random 1000000000000000)"], flags].concat()).success()
    };
    assert_eq!(draw(&["--seed", "7"]), draw(&["--seed", "7"]));
    assert_ne!(draw(&["--seed", "7"]), draw(&["--seed", "8"]));
    assert_ne!(draw(&[]), draw(&[]));
}

#[test]
fn a_program_chooses_its_own_status() {
    for (source, status) in [("(exit)", 0), ("(exit #f)", 1), ("(exit 7)", 7)] {
        let outcome = substep(&["run", "-e", &format!("(display 'bye) {source} (display 'no)")]);
        assert_eq!(outcome.status, Some(status));
        assert_eq!((outcome.output.as_str(), outcome.errors.as_str()), ("bye", ""));
    }
}

#[test]
fn a_file_that_is_never_closed_keeps_what_was_written() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("notes.txt");
    let source = format!("(display 'kept (open-output-file {file:?})) (exit 4)");
    assert_eq!(substep(&["run", "-e", &source]).status, Some(4));
    assert_eq!(std::fs::read_to_string(file).unwrap(), "kept");
}

#[test]
fn forms_before_a_read_error_still_run() {
    let outcome = substep(&["run", "-e", "(display 1) (display 2"]);
    outcome.assert_fails(1, "-e:1:13");
    assert_eq!(outcome.output, "1");
}

#[test]
fn a_wrong_command_line_has_status_2() {
    substep(&["run"]).assert_fails(2, "no program");
    substep(&["run", "absent.scm"]).assert_fails(2, "cannot read absent.scm");
    substep(&["run", "."]).assert_fails(2, "cannot read .");
    substep(&["stpe", "a.scm"]).assert_fails(2, "--help");
    substep(&["run", "a.scm", "-e", "1"]).assert_fails(2, "cannot be used with");
    substep(&["run", "--dialect", "cobol", "-e", "1"]).assert_fails(2, "r7rs");
    substep_among(&[("a.scm", b"1")], &["a"], "").assert_fails(2, "did you mean a.scm");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let endless = "(let loop () (display \"y\n\") (loop))";
    let runs = ENGINES.iter().map(|&engine| vec!["run", "--engine", engine]);
    let formats = ["text", "jsonl"].map(|format| vec!["step", "--limit", "0", "--format", format]);
    for arguments in runs.chain(formats).chain([vec!["step", "--count"]]) {
        let mut command = command(&arguments);
        command.args(["-e", endless]).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        assert_eq!(wait_for(&mut child), Some(0), "{arguments:?}");
        assert_eq!(std::io::read_to_string(child.stderr.unwrap()).unwrap(), "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_is_an_error() {
    let full = std::fs::File::create("/dev/full").unwrap();
    let outcome = command(&["run", "-e", "(display 1)"]).stdout(full).output().unwrap();
    assert_eq!(outcome.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&outcome.stderr).contains("cannot write"));
}

#[test]
fn a_question_is_sent_before_its_answer_is_read() {
    let mut command = command(&["run", "-e", "(display \"number?\n\") (* 2 (read))"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "number?");
    writeln!(child.stdin.as_ref().unwrap(), "21").unwrap();
    assert_eq!(lines.next().unwrap(), "42");
    assert_eq!(wait_for(&mut child), Some(0));
}

#[test]
fn a_driver_loop_ends_with_its_input() {
    let failing = "(let loop () (display (+ 1 (read))) (loop))";
    let endless = "(let loop () (if (number? (read)) (display 2)) (loop))";
    for command in [&["run"][..], &["run", "--dialect", "mit"], &["step", "--count"]] {
        for program in [failing, endless] {
            let outcome = substep_with_input(&[command, &["-e", program]].concat(), "1");
            outcome.assert_fails(0, "the input ended");
            assert!(outcome.output.starts_with('2'), "{outcome:?}");
        }
    }
    let careful = "(display (eof-object? (read)))";
    assert_eq!(substep_with_input(&["--dialect", "mit", "-e", careful], "").success(), "#t");
    substep_with_input(&["-e", "(read) (car 1)"], "").assert_fails(1, "car needs a pair");
}

#[test]
fn the_version_is_given_under_the_commands_own_name() {
    let expected = format!("substep {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(substep(&["--version"]).success(), expected);
}

#[test]
fn the_statistics_name_the_engine_that_ran() {
    let engine = |flags: &[&str]| {
        let errors = substep(&[&["run", "--stats", "-e", "1"], flags].concat()).errors;
        let line = errors.lines().find_map(|line| line.strip_prefix("engine")).map(str::trim);
        line.unwrap_or_else(|| panic!("{errors}")).split(',').next().unwrap().to_owned()
    };
    ENGINES.iter().for_each(|&name| assert_eq!(engine(&["--engine", name]), name));
    assert_eq!(engine(&[]), *ENGINES.last().unwrap());
    assert_eq!(engine(&["--max-steps", "10"]), "machine");
}
