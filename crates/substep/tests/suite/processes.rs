//! `parallel-execute`: which outcomes it has, and that its steps have them too.

use std::collections::BTreeSet;

use substep_runtime::{Dialect, Settings};
use substep_stepper::{Event, Filter, Names, Stepper, Style};

use crate::promise::{check, run, start};
use crate::support::{substep, substep_among};

const RACE: &str = "(define x 10)
    (parallel-execute (lambda () (set! x (* x x))) (lambda () (set! x (+ x 1))))
    x";

fn seeded(seed: u64) -> Settings {
    Settings { seed: Some(seed), ..substep_testing::settings(Default::default()) }
}

fn value(source: &str, seed: u64) -> String {
    run(source, &seeded(seed)).1.unwrap()
}

#[track_caller]
fn assert_outcomes(source: &str, expected: &[&str]) {
    let found: BTreeSet<String> = (0..100).map(|seed| value(source, seed)).collect();
    assert_eq!(found, expected.iter().map(|&text| text.to_owned()).collect(), "{source}");
}

#[test]
fn a_race_has_all_its_outcomes() {
    assert_outcomes(RACE, &["101", "121", "110", "11", "100"]);
    let on_data = "(let ((c (list 0)))
        (define (bump!) (set-car! c (+ (car c) 1)))
        (parallel-execute bump! bump!)
        (car c))";
    assert_outcomes(on_data, &["1", "2"]);
}

#[test]
fn each_kind_of_protection_leaves_only_the_serial_outcomes() {
    let protections = [
        "(define protect (make-serializer))",
        "(define (protect p) (lambda () (without-interrupts p)))",
        "(define m (make-mutex))
         (define (protect p) (lambda () (m 'acquire) (p) (m 'release)))",
        // The program's own definitions replace the built-in ones.
        "(define (make-serializer)
           (let ((cell (list false)))
             (define (wait) (if (test-and-set! cell) (wait)))
             (lambda (p) (lambda () (wait) (p) (set-car! cell false)))))
         (define protect (make-serializer))",
    ];
    for protection in protections {
        let source = format!(
            "{protection} (define x 10)
             (parallel-execute (protect (lambda () (set! x (* x x))))
                               (protect (lambda () (set! x (+ x 1)))))
             x"
        );
        assert_outcomes(&source, &["101", "121"]);
    }
}

/// The outcome of each is the same under every schedule.
const DETERMINATE: &[(&str, &str)] = &[
    (
        "(define n 0) (define s (make-serializer))
         (define add! (s (lambda (k) (set! n (+ n k)) n)))
         (parallel-execute (lambda () (add! 1) (add! 2)) (lambda () (for-each add! '(10 20))))
         n",
        "33",
    ),
    (
        "(define n 0)
         (define (bump!) (without-interrupts (lambda () (set! n (+ n 1)))))
         (parallel-execute bump! (lambda () (parallel-execute bump! bump!) (bump!)))
         n",
        "4",
    ),
    (
        "(define m (make-mutex)) (define ready #f) (m 'acquire)
         (parallel-execute (lambda () (m 'acquire) (display 2) (set! ready #t))
                           (lambda () (let wait () (if (not ready) (wait))) (display 3))
                           (lambda () (display 1) (m 'release)))
         ready",
        "#t",
    ),
    (
        "(define (fib n)
           (if (< n 2) n
               (let ((a 0) (b 0))
                 (parallel-execute (lambda () (set! a (fib (- n 1)))) (lambda () (set! b (fib (- n 2)))))
                 (+ a b))))
         (fib 4)",
        "3",
    ),
    (
        "(define a 0) (define b 0) (define p (make-parameter 1))
         (parallel-execute (lambda () (set! a (+ 1 (call/cc (lambda (k) (* 5 (k (p))))))))
                           (lambda () (parameterize ((p 7)) (set! b (+ b (guard (e (#t e)) (raise (p))))))))
         (list a b)",
        "(2 7)",
    ),
    ("(guard (e (#t e)) (parallel-execute (lambda () (let spin () (spin))) (lambda () (raise 1))))", "1"),
    ("(begin (parallel-execute) (parallel-execute list) 5)", "5"),
];

#[test]
fn steps_are_exact_when_the_schedule_does_not_matter() {
    for (source, expected) in DETERMINATE {
        (0..20).for_each(|seed| assert_eq!(value(source, seed), *expected, "{source}"));
        for seed in 0..4 {
            let dialect = if seed % 2 == 0 { Dialect::R7rs } else { Dialect::Mit };
            let settings = Settings { seed: Some(seed), ..substep_testing::settings(dialect) };
            let style = if seed == 3 { Style::Letrec } else { Style::Subst };
            assert!(check(source, &settings, style, Names::Minimal) > 0);
        }
    }
}

#[test]
fn a_trace_has_the_schedule_of_the_run_and_each_step_can_reach_its_outcome() {
    for seed in 0..12 {
        let (outcome, (runtime, forms, _)) = (value(RACE, seed), start(RACE, &seeded(seed)));
        let mut stepper = Stepper::new(runtime);
        stepper.add_forms(forms);
        let mut last = None;
        loop {
            match unsafe { stepper.advance(&Filter::default()) } {
                Event::Step { .. } => {
                    let program = stepper.program();
                    assert!((0..300).any(|seed| value(&program, seed) == outcome), "{program}");
                }
                Event::Value { value, .. } => last = value,
                Event::Error { error, .. } => panic!("{error}"),
                Event::End => break,
            }
        }
        assert_eq!(last, Some(outcome));
    }
}

#[test]
fn the_command_interleaves_whatever_its_usual_engine() {
    for seed in 0..10 {
        let output = substep(&["run", "--seed", &seed.to_string(), "-e", RACE]).success();
        assert_eq!(output.trim(), value(RACE, seed));
        let arguments = ["run", "--seed", &seed.to_string(), "-e", "(load \"race\")"];
        assert_eq!(
            substep_among(&[("race.scm", RACE.as_bytes())], &arguments, "").success(),
            output
        );
    }
}

#[test]
fn only_a_program_that_names_processes_is_taken_to_start_them() {
    for (source, expected) in [(RACE, true), ("(define (f) (load \"none\")) 'parallel", false)] {
        let (mut runtime, forms, _) = start(source, &substep_testing::settings(Default::default()));
        assert_eq!(substep_analysis::may_start_processes(&mut runtime, &forms), expected);
    }
}

#[test]
fn a_deadlock_reaches_the_limit_of_steps() {
    let source = "(define m (make-mutex)) (m 'acquire) (m 'acquire)";
    substep(&["step", "--limit", "50", "-e", source]).assert_fails(3, "limit");
}

#[test]
fn misuse_is_explained() {
    substep(&["run", "-e", "(parallel-execute (+ 1 2))"]).assert_fails(1, "needs procedures");
    substep(&["run", "-e", "(test-and-set! #f)"]).assert_fails(1, "needs a pair");
    substep(&["run", "-e", "((make-mutex) 'lock)"]).assert_fails(1, "acquire and release");
}
