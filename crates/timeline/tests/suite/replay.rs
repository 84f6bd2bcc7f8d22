//! Going back or jumping to a step gives what stepping to it gives.

use substep_pretty::Text;
use substep_stepper::{Detail, Event, Filter, Rule, Snapshot};
use substep_timeline::{Goal, Progress, Timeline};

use crate::support::{World, expression, stepper, timeline};

/// Long enough for checkpoints to be made among the program's own steps.
const WAIT: &str = "(define (wait n) (if (> n 0) (wait (- n 1))))";
/// How many steps of each program are compared.
const SAMPLES: u64 = 120;

type Seen = (u64, Option<Rule>, Option<Shown>, String);
/// The texts of a state, and why it is unfaithful. A snapshot also holds numbers from the tree,
/// which change when a form is expanded again.
type Shown = (Vec<Text>, Option<String>);

fn shown(snapshot: Snapshot) -> Shown {
    let definitions = snapshot.definitions.into_iter().map(|definition| definition.text);
    (definitions.chain([snapshot.expression]).collect(), snapshot.unfaithful)
}

fn seen(timeline: &Timeline) -> Seen {
    (
        timeline.step(),
        timeline.rule(),
        timeline.snapshot(Detail::Full).map(shown),
        timeline.output(),
    )
}

/// Every step outside `wait` and a few inside, from a stepper that only ever goes forward.
fn reference(program: &str, world: &World) -> Vec<Seen> {
    let (mut stepper, mut steps) = (stepper(program, world), Vec::new());
    let filter = Filter { over: vec![substep_runtime::Symbol::new("wait")], ..Filter::default() };
    loop {
        match unsafe { stepper.advance(&filter) } {
            Event::Step { number, rule, .. } => {
                let printed = world.0.borrow().printed.clone();
                steps.push((
                    number,
                    Some(rule),
                    Some(shown(stepper.snapshot(Detail::Full))),
                    printed,
                ));
            }
            Event::Value { .. } => {}
            Event::Error { error, .. } => panic!("{error}"),
            Event::End => return steps,
        }
    }
}

#[track_caller]
fn replays_faithfully(program: &str) {
    let (program, first_world, world) =
        (format!("{WAIT} {program}"), World::default(), World::default());
    let steps = reference(&program, &first_world);
    let mut timeline = Timeline::new(stepper(&program, &world));
    let at_start = timeline.checkpoint_bytes();
    unsafe { timeline.go(Goal::End) };
    let end = seen(&timeline);
    let sample = || steps.iter().step_by(steps.len().div_ceil(SAMPLES as usize));
    let scattered = (0..SAMPLES as usize / 2).map(|n| &steps[n * 7919 % steps.len()]);
    for expected in sample().rev().chain(scattered).chain(sample()) {
        unsafe { timeline.go(Goal::Step(expected.0 + 1)) };
        unsafe { timeline.go(Goal::Back) };
        assert_eq!(&seen(&timeline), expected);
    }
    unsafe { timeline.go(Goal::End) };
    assert_eq!(seen(&timeline), end);
    assert!(timeline.checkpoint_bytes() > at_start, "no checkpoint was tried");
    assert_eq!(first_world.0, world.0, "an effect was repeated");
}

#[test]
fn random_numbers_and_the_clock() {
    replays_faithfully(
        "(define (roll) (wait 400) (display (random 1000000)) (display (current-second)))
         (roll) (roll) (list (roll) (random 1.0))",
    );
}

#[test]
fn input() {
    replays_faithfully(
        "(define a (read)) (wait 400) (write (list a (read-char) (read-line) (wait 400) (read)))",
    );
}

#[test]
fn files() {
    replays_faithfully(
        r#"(define (try) (guard (e (#t 'missing)) (call-with-input-file "f" read)))
           (display (list (file-exists? "f") (try)))
           (call-with-output-file "f" (lambda (port) (write '(define z 5) port) (wait 400)))
           (display (list (file-exists? "f") (try)))
           (load "f") (wait 400) (delete-file "f") (display (list z (try)))"#,
    );
}

#[test]
fn mutation_of_every_kind() {
    replays_faithfully(
        "(define ring (list 1 2)) (set-cdr! (cdr ring) ring)
         (define table (make-strong-eqv-hash-table)) (define text (make-string 2 #\\a))
         (define count (let ((n 0)) (lambda () (set! n (+ n 1)) n)))
         (define (change key)
           (hash-table-set! table key (count)) (wait 400)
           (set-car! ring (* (car ring) 99999999999 1e30)) (string-set! text 0 #\\λ)
           (display (hash-table-ref/default table ring 'none)))
         (change ring) (change (cdr ring)) (change text)",
    );
}

#[test]
fn eval_macros_and_redefinition() {
    replays_faithfully(
        "(define (f) 1) (wait 400)
         (eval '(define-syntax twice (syntax-rules () ((_ e) (begin e e)))) (interaction-environment))
         (twice (display (eval '(map (lambda (x) (wait 200) (f)) '(1 2)) (interaction-environment))))
         (define (f) 2) (define (twice x) (* 2 x)) (wait 400) (display (twice (f)))",
    );
}

#[test]
fn definitions_in_a_first_class_environment() {
    replays_faithfully(
        "(define y 'outer) (define place ((lambda (x) (the-environment)) 1))
         (eval 'x place) (wait 1000) (display (eval 'y place))
         (eval '(define y 'inner) place) (wait 400) (display (eval 'y place))",
    );
}

#[test]
fn continuations_winds_and_handlers() {
    replays_faithfully(
        "(define again #f) (define n 0) (define p (make-parameter 1))
         (begin
           (dynamic-wind (lambda () (display 'in))
             (lambda () (parameterize ((p 2)) (call/cc (lambda (k) (set! again k))) (wait 400) (display (p))))
             (lambda () (display 'out)))
           (set! n (+ n 1))
           (if (< n 3) (again #f)))
         (with-exception-handler (lambda (e) (wait 400) 5) (lambda () (+ 1 (raise-continuable 'c))))",
    );
}

#[test]
fn a_deep_stack_and_large_objects() {
    let mut timeline = timeline(
        "(define v (make-vector 5000 '()))
         (define (down n) (if (= n 0) '() (begin (vector-set! v n (list n)) (cons n (down (- n 1))))))
         (define all (down 4999))
         (display (list (apply + all) (vector-ref v 1234)))",
    );
    unsafe { timeline.go(Goal::End) };
    let last = timeline.step();
    for step in [last / 2, last - 2000, last / 3, 10] {
        unsafe { timeline.go(Goal::Step(step)) };
        assert_eq!(timeline.output(), "");
        (0..last - step)
            .step_by(997)
            .for_each(|ahead| _ = unsafe { timeline.go(Goal::Step(step + ahead)) });
        unsafe { timeline.go(Goal::End) };
        assert_eq!((timeline.step(), &*timeline.output()), (last, "(12497500 (1234))"));
    }
}

#[test]
fn checkpoints_are_thinned_to_fit_in_memory() {
    let mut timeline = timeline("(define (up n) (up (+ n 1))) (up 0)");
    let limit = 6 * timeline.checkpoint_bytes();
    timeline.set_memory_limit(limit);
    for step in [2_000_001, 1_000_001, 1_999_001, 301] {
        assert_eq!(unsafe { timeline.go(Goal::Step(step)) }, Progress::Arrived);
        assert_eq!(expression(&timeline), format!("(up {})", step / 2));
        assert!(timeline.checkpoint_bytes() <= limit);
    }
    assert!(timeline.profile().depths.len() <= 1024);
}

#[test]
fn only_the_end_of_a_long_output_is_kept() {
    let mut timeline =
        timeline("(do ((i 0 (+ i 1))) ((= i 100)) (display (make-string 999 #\\€)))");
    unsafe { timeline.go(Goal::End) };
    assert_eq!(timeline.output_length(), 299_700);
    assert_eq!(timeline.output(), "€".repeat((32 << 10) / 3));
}

#[test]
fn long_work_that_is_one_step_or_none() {
    replays_faithfully(
        "(define-library (sums) (export total) (import (scheme base))
           (begin (define total (do ((i 0 (+ i 1)) (sum 0 (+ sum i))) ((= i 50) sum)))))
         (import (sums)) (wait 400)
         (display (list total (length (filter odd? (iota 40))) (wait 400)))",
    );
}
