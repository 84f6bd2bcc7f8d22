//! The programs in `examples/` print what MIT Scheme prints for them, whether run or stepped.

use std::path::PathBuf;

use crate::support::{ENGINES, in_repository, scheme_files, substep};

const OUTPUTS: &[(&str, &str)] = &[
    ("accumulate.scm", "6\n(1 9)\n"),
    ("call-cc.scm", "0\n123\n"),
    ("church.scm", "4\n"),
    ("count-change.scm", "3\n"),
    ("cycle.scm", "#f\n#t\ngreen\n"),
    ("deriv.scm", "(+ (+ x x) 3)\n"),
    ("derivation.scm", "7\n"),
    ("evaluators/analysing.scm", "8\n2\n"),
    ("evaluators/continuation-passing.scm", "120\n3\n243\n"),
    ("evaluators/metacircular.scm", "120\nglobal\ncaller\n10\n"),
    ("exceptions.scm", "in out 1/4\nin out no-inverse\n"),
    ("factorial.scm", "24\n24\n"),
    ("macros.scm", "(2 1)\n21\n"),
    ("make-account.scm", "70\nrefused\n80\n"),
    ("queue.scm", "ada\n(bob)\n"),
    ("records.scm", "(1 2 3)\n"),
    ("sqrt.scm", "577/408\n1.4142156862745099\n"),
    ("streams.scm", "(1 2 3)\n(1 2 4 8)\n"),
];

fn examples() -> impl Iterator<Item = (String, &'static str)> {
    let path = |name| in_repository("examples").join(name).display().to_string();
    OUTPUTS.iter().map(move |&(name, output)| (path(name), output))
}

#[test]
fn every_example_has_its_output_listed() {
    let files = scheme_files(&in_repository("examples"));
    assert_eq!(files, examples().map(|(file, _)| PathBuf::from(file)).collect::<Vec<_>>());
}

#[test]
fn examples_run() {
    for (file, output) in examples() {
        for engine in ENGINES.iter() {
            assert_eq!(substep(&["run", &file, "--engine", engine]).success(), output, "{file}");
        }
    }
}

#[test]
fn the_command_that_each_example_suggests_shows_steps_to_the_end() {
    for (file, output) in examples() {
        let text = std::fs::read_to_string(&file).unwrap();
        let suggestion = text.lines().find_map(|line| line.strip_prefix(";;   substep step "));
        let flags =
            suggestion.expect(&file).splitn(3, ' ').skip(1).map(|word| word.trim_matches('\''));
        let arguments: Vec<_> =
            ["step", &file, "--format", "jsonl"].into_iter().chain(flags).collect();
        let outcome = substep(&arguments);
        assert_eq!(outcome.status, Some(0), "{file}: {}", outcome.errors);
        let records = outcome.records();
        assert!(records.iter().filter(|record| record["kind"] == "step").count() > 3, "{file}");
        let printed = records.iter().map(|record| record["output"].as_str().unwrap());
        assert_eq!(printed.collect::<String>(), output, "{file}");
    }
}
