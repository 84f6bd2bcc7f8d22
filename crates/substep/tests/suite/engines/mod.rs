//! The native engine does exactly what the machine does, however eagerly it compiles, with and
//! without optimisation, and with a collection after every allocation.

mod phases;

use std::fs;

use substep_testing::seeds;

use crate::generate;
use crate::programs::{Script, suite};
use crate::support::{ENGINES, Outcome, command, in_repository, outcome_of, scheme_files, substep};

type Mode = &'static [(&'static str, &'static str)];

const MODES: [Mode; 6] = [
    &[],
    &[("SUBSTEP_THRESHOLD", "2")],
    &[("SUBSTEP_THRESHOLD", "0")],
    &[("SUBSTEP_THRESHOLD", "0"), ("SUBSTEP_OPTIMIZE", "0")],
    &[("SUBSTEP_THRESHOLD", "2"), ("SUBSTEP_GC_STRESS", "1")],
    &[("SUBSTEP_THRESHOLD", "0"), ("SUBSTEP_OPTIMIZE", "0"), ("SUBSTEP_GC_STRESS", "1")],
];

fn run(engine: &str, mode: Mode, arguments: &[&str], input: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let mut command = command(&[&["run", "--engine", engine], arguments].concat());
    outcome_of(command.envs(mode.iter().copied()).current_dir(&folder), input)
}

/// Where a limit is reached, and after how many calls, is each engine's own affair.
fn essence(outcome: &Outcome) -> (Option<i32>, &str, &str) {
    let errors = if outcome.status == Some(3) { "" } else { &outcome.errors };
    (outcome.status, &outcome.output, errors)
}

fn differences(arguments: &[&str], input: &str) -> Vec<String> {
    let wanted = run("machine", &[], arguments, input);
    let differs = |mode: &Mode| {
        let found = run("native", mode, arguments, input);
        let report = || format!("{mode:?} {arguments:?}\nmachine: {wanted:?}\nnative: {found:?}");
        (essence(&found) != essence(&wanted)).then(report)
    };
    MODES.iter().filter_map(differs).collect()
}

#[track_caller]
fn assert_none(differences: impl Iterator<Item = String>) {
    let differences: Vec<String> = differences.collect();
    assert!(differences.is_empty(), "{}", differences.join("\n\n"));
}

#[test]
fn the_language_suite_runs_alike() {
    assert_none(suite().iter().flat_map(|file| {
        let text = String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
        let script = Script::of(&text);
        let arguments = [&[file.to_str().unwrap()], &script.flags[..]].concat();
        if script.flags.contains(&"--engine") {
            vec![]
        } else {
            differences(&arguments, &script.input)
        }
    }));
}

#[test]
fn the_examples_run_alike() {
    let files = scheme_files(&in_repository("examples"));
    assert_none(
        files.iter().flat_map(|it| differences(&[it.to_str().unwrap(), "--seed", "1"], "")),
    );
}

/// Each line that prints is run several times over, so that there is something to guess from.
#[test]
fn generated_programs_run_alike() {
    assert_none(seeds(40).flat_map(|seed| {
        let repeat = |line: &str| match line.starts_with("(display") {
            true => format!("(do ((turn 0 (+ turn 1))) ((= turn 5)) ((lambda () {line})))\n"),
            false => format!("{line}\n"),
        };
        let program: String = generate::program(seed).lines().map(repeat).collect();
        differences(&["--dialect", ["r7rs", "mit"][seed as usize % 2], "-e", &program], "")
    }));
}

#[test]
fn programs_that_change_their_ways_run_alike() {
    assert_none(seeds(40).flat_map(|seed| {
        let (dialect, program) = (["r7rs", "mit"][seed as usize % 2], phases::program(seed));
        substep(&["run", "--engine", "machine", "--dialect", dialect, "-e", &program]).success();
        differences(&["--dialect", dialect, "-e", &program], "")
    }));
}

#[test]
fn errors_in_compiled_code_read_alike() {
    let bodies = [
        "(+ 1 (car x))",
        "(list (vector-ref (vector 1) (length x)))",
        "((if (pair? x) car x) x)",
        "(apply f x x)",
        "(for-each car (list x))",
        "(if (pair? x) 1 (undefined-name))",
        "(let loop ((n 3)) (if (= n 0) (cdr x) (cons n (loop (- n 1)))))",
        "`(,@x 1)",
        "(let () (define y (car x)) y)",
        "(if (pair? x) x (set! undefined-name x))",
        "(map (lambda (op) (op x)) (list list car))",
        "(if (pair? x) x (error \"not a pair:\" x))",
    ];
    assert_none(bodies.iter().flat_map(|body| {
        let program = format!(
            "(define (f x . more) (if (null? more) {body}))\n(define (g x) (list (f x)))\n\
             (do ((i 0 (+ i 1))) ((= i 1500)) (guard (e (#t 0)) (g '(1))))\n(display (g 5))"
        );
        assert_eq!(run("machine", &[], &["-e", &program], "").status, Some(1), "{body}");
        differences(&["-e", &program], "")
    }));
}

/// This takes quadratic time, and so outlasts the tests' patience, if every capture copies the stack.
#[test]
fn a_capture_does_not_pay_for_the_depth_of_the_stack() {
    let program = "
        (define (down n bottom) (if (= n 0) (bottom) (+ 1 (down (- n 1) bottom))))
        (define (times n thunk) (do ((i 0 (+ i 1))) ((= i n) 0) (thunk)))
        (define (wound n) (if (= n 0) 0 (+ 1 (call/cc (lambda (k) (wound (- n 1)))))))
        (list (down 1000000 (lambda () (times 200000 (lambda () (call/cc (lambda (k) (k 1)))))))
              (wound 300000))";
    assert_eq!(substep(&["run", "-e", program]).success(), "(1000000 300000)\n");
}

/// Too many registers, and loops nested too deeply, for liveness to be worked out.
#[test]
fn huge_procedures_run_alike() {
    let operands = format!("(apply + (map car (list {})))", "(list x) ".repeat(2100));
    let loops = "(let loop ((l '())) (if (null? l) (loop (list x)) ".repeat(1500);
    let programs = [operands, format!("{loops} (car l) {}", "))".repeat(1500))].map(|body| {
        format!("(define (f x) {body}) (do ((i 0 (+ i 1))) ((= i 4)) (display (f i)))")
    });
    assert_none(programs.iter().flat_map(|program| differences(&["-e", program], "")));
}

#[test]
fn a_tight_loop_can_be_stopped() {
    let loops = [
        "(let loop () (loop))",
        "(define (f) (g)) (define (g) (f)) (f)",
        "(do ((x 1. (* x 1.))) (#f))",
        "((call/cc call/cc) (call/cc call/cc))",
    ];
    for program in loops {
        let outcome = substep(&["run", "--timeout", "0.2", "-e", program]);
        // The watchdog, which would end the process anyway, cannot say where the program was.
        outcome.assert_fails(3, "-e:1:");
    }
}

#[test]
fn statistics_go_to_standard_error() {
    let program = "(do ((i 0 (+ i 1))) ((= i 5000) i))";
    let outcome = substep(&["run", "--stats", "-e", program]);
    assert_eq!(outcome.output, "5000\n");
    for label in ["run time", "collections", "peak heap"] {
        assert!(outcome.errors.contains(label), "{outcome:?}");
    }
    assert_eq!(outcome.errors.contains("compile time"), ENGINES.contains(&"native"));
}
