//! The machine's compiled code against its rules. However far one run goes, it must leave the state
//! that so many single steps do.

use std::collections::HashMap;
use std::fmt::Write;

use substep_machine::{Control, Frames, Lookups, Machine, Progress};
use substep_runtime::host::Transcript;
use substep_runtime::layout::continuation;
use substep_runtime::{Datum, Dialect, Kind, Lang, Runtime, Settings, Types, Value, reader};
use substep_testing::seeds;

use crate::generate;
use crate::support::{in_repository, scheme_files};

#[derive(Clone, Copy, Debug)]
struct Mode {
    dialect: Dialect,
    lang: Lang,
    lookups: Lookups,
    has_suffixes: bool,
    tallies: bool,
    /// How often the rules run code before it is compiled. Guesses come from those runs.
    threshold: u16,
}

impl Mode {
    fn nth(number: u64) -> Mode {
        let named = if number % 3 == 1 { Types::all() } else { Types::empty() };
        Mode {
            dialect: if number.is_multiple_of(2) { Dialect::R7rs } else { Dialect::Mit },
            lang: Lang::Scheme,
            lookups: if number % 3 == 2 { Lookups::Every } else { Lookups::PlainData { named } },
            has_suffixes: number % 5 >= 3,
            tallies: number % 7 == 6,
            threshold: u16::from(number % 11 >= 7),
        }
    }
}

/// A program under way. A form's start counts as a step, so that every run makes progress.
struct Run {
    machine: Machine,
    forms: Vec<Datum>,
    /// How many forms have been begun, and whether the last of them is still going.
    position: (usize, bool),
    output: Transcript,
    ending: Option<String>,
}

impl Run {
    fn new(source: &str, mode: Mode, threshold: Option<u16>) -> Run {
        let settings = Settings { seed: Some(1), lang: mode.lang, ..Settings::new(mode.dialect) };
        let output = Transcript::default();
        let mut runtime = unsafe { Runtime::new(settings, output.host()) };
        let source = runtime.sources.add("test", None, source);
        let (forms, _) = reader::read_all(&mut runtime, source, mode.dialect == Dialect::Mit);
        let mut machine = Machine::new(runtime);
        machine.expander.adopt_language(&machine.runtime.settings);
        machine.set_lookups(mode.lookups);
        machine.set_threshold(threshold);
        if mode.has_suffixes {
            machine.reserve_names([]);
        }
        if mode.tallies {
            machine.start_counting();
        }
        Run { machine, forms, position: (0, false), output, ending: None }
    }

    /// Goes to a step with as few calls of `run` as it can.
    fn go_to(&mut self, step: u64) {
        while self.machine.steps() < step && self.ending.is_none() {
            let begun = match (self.position, self.forms.get(self.position.0)) {
                ((_, true), _) => Ok(()),
                (_, None) => return self.ending = Some("the end".into()),
                ((count, _), Some(form)) => {
                    self.position = (count + 1, true);
                    self.machine.count_step();
                    unsafe { self.machine.begin(form) }.map(drop)
                }
            };
            let fuel = step - self.machine.steps();
            match begun.and_then(|()| unsafe { self.machine.run(fuel) }) {
                Ok(Progress::Paused) => {}
                Ok(Progress::Finished(_)) => self.position.1 = false,
                Err(error) => self.ending = Some(format!("{error:?}")),
            }
        }
    }

    /// Everything that can be seen of the machine, with objects numbered in place of addresses.
    fn state(&self) -> String {
        let machine = &self.machine;
        let objects = machine.reachable_objects();
        let numbers: HashMap<Value, usize> = objects.iter().copied().zip(0..).collect();
        let name = |value: Value| match value.is_pointer() {
            true => format!("@{}", numbers[&value]),
            false => format!("{:x}", value.bits()),
        };
        let names = |values: &[Value]| values.iter().map(|&it| name(it)).collect::<Vec<_>>();
        let frames = |frames: Frames| {
            let described = frames.map(|it| {
                let frame = it.frame;
                (
                    frame.node,
                    frame.progress,
                    frame.shape,
                    name(frame.environment.0),
                    names(it.values),
                )
            });
            format!("{:?}", described.collect::<Vec<_>>())
        };
        let control = match machine.control() {
            Control::Return(value) => name(value),
            _ => format!("{:?}", names(machine.application())),
        };
        let counts: Vec<_> =
            machine.counts().iter().map(|it| (it.name, it.code, it.times)).collect();
        let mut text = format!(
            "{:?} {control} {:?}\n{}\n{:?}\n{counts:?}\n",
            self.position,
            machine.place().map(|(node, environment)| (node, name(environment.0))),
            frames(machine.frames()),
            (
                (machine.steps(), machine.frames_made(), machine.max_depth(), machine.effects()),
                (machine.changes().count, machine.changes().relinkings),
            ),
        );
        let heap = &machine.runtime.heap;
        for value in objects {
            let content = match (value.as_pair(), value.as_object()) {
                (Some(pair), _) => names(&[pair.car(), pair.cdr()]),
                (_, Some(k)) if k.kind() == Kind::Continuation => {
                    let dynamic = names(&heap.fields(k)[..continuation::STACK]);
                    [dynamic, vec![frames(Frames::of_continuation(heap, k))]].concat()
                }
                // A table's layout depends on the addresses of its keys.
                (_, Some(table)) if table.kind() == Kind::HashTable => return text,
                (_, Some(object)) if object.kind().holds_values() => names(heap.fields(object)),
                _ => vec![substep_runtime::printer::brief(&machine.runtime, value)],
            };
            writeln!(text, "{content:?}").unwrap();
        }
        text
    }
}

/// Compares a run to each of the first so many steps, and one to the end if that is within a hundred
/// times as many. Gives the number of states compared.
fn compare(source: &str, mode: Mode, most: u64) -> u64 {
    let (mut by_rules, mut states) = (Run::new(source, mode, None), Vec::new());
    while by_rules.ending.is_none() && (states.len() as u64) < most {
        by_rules.go_to(states.len() as u64 + 1);
        states.push(by_rules.state());
    }
    let mut compiled = Run::new(source, mode, Some(mode.threshold));
    // Expanding a form again would give it other nodes, so no jump starts before an expansion.
    let mut base = None;
    for (step, expected) in (1..).zip(&states[..states.len() - 1]) {
        if let Some((checkpoint, position)) = &base {
            unsafe { compiled.machine.restore(checkpoint) };
            compiled.position = *position;
        }
        let (before, nodes) = (compiled.position, compiled.machine.expander.tree().nodes.len());
        compiled.go_to(step);
        assert_eq!(&compiled.state(), expected, "step {step} of {mode:?}\n{source}");
        let has_expanded = compiled.machine.expander.tree().nodes.len() > nodes;
        // The tally is not in a checkpoint.
        if mode.tallies {
            compiled = Run::new(source, mode, Some(mode.threshold));
        } else if has_expanded || compiled.position != before || step % 97 == 0 {
            base = Some((unsafe { compiled.machine.checkpoint() }, compiled.position));
        }
    }
    let mut whole = Run::new(source, mode, Some(mode.threshold));
    [&mut by_rules, &mut whole].into_iter().for_each(|run| run.go_to(most * 100));
    let ending = |run: &Run| (run.state(), run.output.take(), run.ending.clone());
    assert_eq!(ending(&whole), ending(&by_rules), "the end of {mode:?}\n{source}");
    states.len() as u64
}

#[test]
fn compiled_code_leaves_the_state_of_the_rules_at_every_step_of_generated_programs() {
    let compare = |seed| compare(&generate::program(seed), Mode::nth(seed), 400);
    assert!(seeds(90).map(compare).all(|states| states > 1));
}

#[test]
fn compiled_code_leaves_the_state_of_the_rules_in_written_programs() {
    let folders = ["examples", "crates/substep/tests/steps"].map(in_repository);
    let files = folders.iter().flat_map(|folder| scheme_files(folder));
    for (file, number) in files.zip(0..) {
        let source = std::fs::read_to_string(file).unwrap();
        assert!(compare(&source, Mode { tallies: false, ..Mode::nth(number) }, 150) > 0);
    }
}

#[test]
fn compiled_code_may_guess_rightly_or_wrongly_at_a_calls_procedure() {
    let objects = "
        (define (cell x) (lambda (m) (if (eq? m 'get) x (lambda (y) (set! x y)))))
        (define (fixed x) (lambda (m) (if (eq? m 'get) (car x) list)))
        (define (poke n object)
          ((object 'set) n)
          (if (> n 0) (poke (- n 1) object) (display (object 'get))))
        (poke 3 (cell 1)) (poke 2 (cell 2))";
    for others in [
        "(poke 2 (fixed '(1))) (poke 2 (cell 3)) (poke 1 (fixed 'no-pair))",
        "(poke 2 (lambda m (lambda y m))) (poke 2 (fixed '(1))) (poke 1 (lambda () 1))",
        "(poke 2 (make-parameter 1))",
        "(poke 2 'no-procedure)",
    ] {
        let source = format!("{objects} {others}");
        for (number, threshold) in (0..7).flat_map(|number| [(number, 1), (number, 2)]) {
            assert!(compare(&source, Mode { threshold, ..Mode::nth(number) }, 400) > 50);
        }
    }
}

#[test]
fn compiled_code_notices_what_it_had_taken_for_granted() {
    for source in [
        // A procedure is defined again while a call of it is waiting for its operands.
        "(define (f) 1) (define (g k) (+ (f) (k)))
         (begin (g f) (g f) (define (f) 2) (define + list) (display (g f)))",
        "(define (f x) (car x)) (define (g k) (list (f '(1 2)) (* (k) (k))))
         (g (lambda () 3)) (display (g (lambda () (eval '(set! * +)) (eval '(set! car cdr)) 3)))",
        // Each kind of op fails after an effect.
        "(define (f x) (display x) (+ 1 (car x))) (f '(1)) (f '(a))",
        "(define (f v) (display 1) (vector-set! v 1 0) 2) (f (vector 1 2)) (f (vector))",
        "(define (f p) (+ 1 (begin (write-string p) 2))) (f \"a\") (f 'a)",
        "(define (f c) (define (g) y) (define x (if c 1 (g))) (define y 2) x) (f #t) (f #f)",
        "(define (f c) (if c 1 (set! nowhere 2))) (f #t) (f #f)",
        "(define (f g) (map g '(1 2))) (f -) (f (lambda (x . y) x)) (f car)",
        "(define (f a b c d e g) (if (= a 0) (list e g) (f (- a 1) c d e g b))) (f 5 1 2 3 4 5)",
    ] {
        (0..7).for_each(|number| assert!(compare(source, Mode::nth(number), 400) > 5));
    }
    let mini = Mode { lang: Lang::Mini, ..Mode::nth(0) };
    assert!(compare("(let f (lambda x (if x 1 2)) (+ (f (= 1 1)) (f 0)))", mini, 400) > 5);
}
