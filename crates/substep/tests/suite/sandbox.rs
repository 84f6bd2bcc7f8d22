//! `--sandbox`, in a class's folder that holds one student's folder and a file of answers.

use std::fs;

use tempfile::TempDir;

use crate::support::{Outcome, command, outcome_of};

fn class() -> TempDir {
    let class = tempfile::tempdir().unwrap();
    let path = |name| class.path().join(name);
    for folder in ["ada/parts", "ada-2"] {
        fs::create_dir_all(path(folder)).unwrap();
    }
    for file in ["answers.scm", "ada-2/answers.scm"] {
        fs::write(path(file), "(display 'secret)").unwrap();
    }
    fs::write(path("ada/parts/own.scm"), "(display 'own)").unwrap();
    #[cfg(unix)]
    for (target, link) in [
        ("parts/own.scm", "ada/inward.scm"),
        ("../answers.scm", "ada/outward.scm"),
        ("../nothing.scm", "ada/dangling.scm"),
        ("..", "ada/up"),
    ] {
        std::os::unix::fs::symlink(target, path(link)).unwrap();
    }
    // Making a link needs a privilege on Windows.
    #[cfg(windows)]
    fs::copy(path("ada/parts/own.scm"), path("ada/inward.scm")).unwrap();
    class
}

fn in_sandbox(class: &TempDir, arguments: &[&str]) -> Outcome {
    let mut command = command(&[arguments, &["--sandbox"]].concat());
    outcome_of(command.current_dir(class.path().join("ada")).env("GRADE", "A"), "")
}

fn submit(class: &TempDir, subcommand: &str, program: &str) -> Outcome {
    fs::write(class.path().join("ada/main.scm"), program).unwrap();
    in_sandbox(class, &[subcommand, "main.scm"])
}

#[test]
fn files_in_the_programs_folder_can_be_read() {
    let class = class();
    let program = r#"(load "parts/own") (include "inward.scm") (load "../ada/parts/../inward.scm")
                     (write (call-with-input-file "parts/own.scm" read))"#;
    assert_eq!(submit(&class, "run", program).success(), "ownownown(display (quote own))");
    submit(&class, "run", r#"(load "missing")"#).assert_fails(1, "no such file");
}

#[test]
fn nothing_outside_can_be_read_or_seen_to_exist() {
    let class = class();
    let absolute = class.path().join("answers.scm");
    let links =
        if cfg!(unix) { &["outward.scm", "dangling.scm", "up/answers.scm"][..] } else { &[] };
    for name in [
        "../answers.scm",
        "../nothing.scm",
        "../ada-2/answers.scm",
        "../ada-2/../ada/inward.scm",
        "parts/../../answers.scm",
        absolute.to_str().unwrap(),
    ]
    .iter()
    .chain(links)
    {
        for procedure in ["load", "include", "open-input-file"] {
            submit(&class, "run", &format!("({procedure} {name:?})")).assert_fails(1, "sandbox");
        }
        assert_eq!(
            submit(&class, "run", &format!("(write (file-exists? {name:?}))")).success(),
            "#f"
        );
    }
}

#[test]
fn every_command_is_confined() {
    let class = class();
    for subcommand in ["step", "compare"] {
        let outcome = submit(&class, subcommand, r#"(load "../answers.scm")"#);
        assert!(!outcome.output.contains("secret"), "{outcome:?}");
        assert!((outcome.output + &outcome.errors).contains("cannot load"));
    }
}

#[cfg(unix)]
#[test]
fn the_program_cannot_be_a_link_to_the_outside() {
    in_sandbox(&class(), &["outward.scm"]).assert_fails(2, "sandbox");
}

#[test]
fn a_program_with_no_file_has_no_folder() {
    in_sandbox(&class(), &["-e", r#"(load "inward.scm")"#]).assert_fails(1, "sandbox");
}

#[test]
fn no_file_is_changed() {
    let class = class();
    for call in [r#"(open-output-file "inward.scm")"#, r#"(delete-file "inward.scm")"#] {
        submit(&class, "run", call).assert_fails(1, "sandbox");
    }
    assert_eq!(fs::read_to_string(class.path().join("ada/inward.scm")).unwrap(), "(display 'own)");
}

#[test]
fn the_environment_is_empty() {
    let program =
        r#"(write (list (get-environment-variable "GRADE") (get-environment-variables)))"#;
    assert_eq!(submit(&class(), "run", program).success(), "(#f ())");
}

#[test]
fn limits_are_lower_unless_a_flag_says_otherwise() {
    let class = class();
    let large = "(bytevector-length (make-bytevector 300000000))";
    in_sandbox(&class, &["-e", large]).assert_fails(3, "256 MB");
    assert_eq!(in_sandbox(&class, &["--max-heap=1G", "-e", large]).success(), "300000000\n");
    let chatter = "(let say () (display (make-string 99999)) (say))";
    in_sandbox(&class, &["-e", chatter]).assert_fails(3, "4 MB");
}

#[test]
fn a_port_finds_what_load_finds_from_any_working_folder() {
    let class = class();
    let from_above = |program: &str| {
        fs::write(class.path().join("ada/main.scm"), program).unwrap();
        outcome_of(command(&["--sandbox", "ada/main.scm"]).current_dir(class.path()), "")
    };
    let program = r#"(load "parts/own.scm") (write (file-exists? "parts/own.scm"))
                     (write (read (open-input-file "parts/own.scm")))"#;
    assert_eq!(from_above(program).success(), "own#t(display (quote own))");
    from_above(r#"(open-input-file "answers.scm")"#).assert_fails(1, "no such file");
    from_above(r#"(load "missing")"#).assert_fails(1, "no such file");
    from_above(r#"(open-input-file "../answers.scm")"#).assert_fails(1, "the sandbox");
}
