//! The figures are those of SICP 5.4.4, and the known answers to exercises 5.26 to 5.29.

// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use substep_engine::Engine;
use substep_runtime::{Datum, Error, ErrorKind, Runtime, Settings, printer, reader};

use crate::{Register, RegisterMachine};

const FACTORIAL: &str = "(define (factorial n) (if (= n 1) 1 (* (factorial (- n 1)) n)))";

fn load(text: &str, settings: Settings) -> (RegisterMachine, Vec<Datum>) {
    let mut runtime = unsafe { Runtime::new(settings, Default::default()) };
    let source = runtime.sources.add("test", None, text);
    let (forms, error) = reader::read_all(&mut runtime, source, false);
    assert_eq!(error, None);
    (RegisterMachine::new(runtime), forms)
}

/// The value, pushes and depth of the last form.
fn run_with(text: &str, settings: Settings) -> Result<(String, u64, usize), Error> {
    let (mut machine, forms) = load(text, settings);
    let mut written = String::new();
    for form in &forms {
        let value = unsafe { machine.evaluate(form) }?;
        written = printer::write(machine.runtime(), value);
        assert_eq!(machine.depth(), 0);
    }
    Ok((written, machine.statistics().total_pushes, machine.statistics().maximum_depth))
}

fn stack_use(text: &str) -> (u64, usize) {
    let (_, pushes, depth) = run_with(text, substep_testing::settings(Default::default())).unwrap();
    (pushes, depth)
}

#[test]
fn recursive_factorial_uses_the_stack_as_in_the_book() {
    assert_eq!(stack_use(FACTORIAL), (3, 3));
    assert_eq!(stack_use(&format!("{FACTORIAL} (factorial 5)")), (144, 28));
    for n in 1..=12 {
        let found = stack_use(&format!("{FACTORIAL} (factorial {n})"));
        assert_eq!(found, (32 * n - 16, 5 * n as usize + 3));
    }
}

#[test]
fn iterative_factorial_runs_in_constant_space() {
    let definition = "(define (factorial n)
        (define (iter product counter)
          (if (> counter n) product (iter (* counter product) (+ counter 1))))
        (iter 1 1))";
    for n in 1..=12 {
        assert_eq!(stack_use(&format!("{definition} (factorial {n})")), (35 * n + 29, 10));
    }
}

#[test]
fn fibonacci_pushes_in_proportion_to_its_value() {
    let definition = "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))";
    for (n, next) in (2..).zip([2, 3, 5, 8, 13, 21, 34, 55, 89]) {
        assert_eq!(stack_use(&format!("{definition} (fib {n})")), (56 * next - 40, 5 * n + 3));
    }
}

#[test]
fn cond_and_let_cost_what_their_expansions_do() {
    assert_eq!(
        stack_use("(cond (#f 1) (#t 2 3) (else 4))"),
        stack_use("(if #f 1 (if #t (begin 2 3) 4))")
    );
    assert_eq!(stack_use("(let ((a 1) (b 2)) a b)"), stack_use("((lambda (a b) a b) 1 2)"));
}

#[test]
fn control_survives_a_collection_at_every_call() {
    let text = "(define path '())
        (define (note x) (set! path (cons x path)))
        (define k #f)
        (dynamic-wind (lambda () (note 'in))
                      (lambda () (note (call/cc (lambda (here) (set! k here) 1))))
                      (lambda () (note 'out)))
        (k 2)
        (list (reverse path)
              (guard (e (#t (condition/report-string e))) (error \"no\" 1))
              (guard (e (#t 'caught)) (vector-ref (vector) 0))
              (map force (list (delay (apply + 1 '(2)))))
              ((lambda (x) (eval '(* x x) (the-environment))) 3))";
    let (value, ..) =
        run_with(text, Settings { stress: true, ..substep_testing::settings(Default::default()) })
            .unwrap();
    assert_eq!(value, "((in 1 out in 2 out) \"no 1\" caught (3) 9)");
}

#[test]
fn endless_recursion_is_an_error() {
    let settings = Settings {
        max_heap: 8 << 20,
        stress: false,
        ..substep_testing::settings(Default::default())
    };
    let error = run_with("(define (f) (+ 1 (f))) (f)", settings).unwrap_err();
    assert_eq!(error.kind, ErrorKind::Limit);
    assert!(error.message.contains("too deep"), "{error}");
}

#[test]
fn the_state_can_be_read_after_any_instruction() {
    let (mut machine, forms) =
        load("((lambda (x . y) (+ x 1)) 'a)", substep_testing::settings(Default::default()));
    machine.begin(&forms[0]).unwrap();
    assert_eq!(machine.register(Register::Exp).unwrap(), "((lambda (x . y) (+ x 1)) 'a)");
    assert_eq!(machine.register(Register::Val), None);
    while unsafe { machine.step() }.is_ok() {}
    assert_eq!(&*machine.instruction().label, "primitive-apply");
    assert_eq!(machine.register(Register::Env).unwrap(), "[x = a, y = ()] global");
    assert_eq!(machine.register(Register::Argl).unwrap(), "(a 1)");
    assert_eq!(machine.stack().collect::<Vec<_>>(), [(Register::Continue, "done".to_owned())]);
}
