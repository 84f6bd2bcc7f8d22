//! What a folded step costs, as the state or the file grows tenfold. All times are CPU times.
//!
//! `cargo bench -p substep-stepper --bench steps`

// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]
#![allow(clippy::disallowed_methods, clippy::disallowed_types, clippy::disallowed_macros)]

use std::process::ExitCode;
use std::time::Duration;

use cpu_time::ProcessTime;
use substep_runtime::{Runtime, Settings, reader};
use substep_stepper::{Detail, Event, Filter, Stepper, Transcript};

/// The two sizes take turns, so that a change in the machine's load falls on both.
const TURNS: u32 = 20;
const STEPS_IN_TURN: u32 = 250;
const WIDTH: usize = 62;
const MOST_RATIO: f64 = 1.25;

/// A program of some size. Its last form runs for ever, and has got going after ten steps for each
/// unit of that size.
struct Case {
    name: &'static str,
    size: usize,
    program: fn(usize) -> String,
}

const CASES: &[Case] = &[
    Case {
        name: "depth of the stack",
        size: 10_000,
        program: |size| {
            format!(
                "(define (spin n) (spin (+ n 1)))
                 (define (down n) (if (= n 0) (spin 0) (+ n (down (- n 1)))))
                 (down {size})"
            )
        },
    },
    Case {
        name: "length of a constant list",
        size: 10_000,
        program: |size| {
            format!(
                "(define numbers (iota {size}))
                 (define (spin n items) (spin (+ n (car items)) items))
                 (spin 0 numbers)"
            )
        },
    },
    Case {
        name: "length of a list that is being changed",
        size: 10_000,
        program: |size| {
            format!(
                "(define numbers (iota {size}))
                 (define (spin n) (set-car! numbers n) (spin (+ n 1)))
                 (spin 0)"
            )
        },
    },
    Case {
        name: "entries of a table that is being changed",
        size: 10_000,
        program: |size| {
            format!(
                "(define table (make-equal-hash-table))
                 (for-each (lambda (key) (hash-table-set! table key key)) (iota {size}))
                 (define (spin n) (hash-table-set! table 0 n) (spin (+ n 1)))
                 (spin 0)"
            )
        },
    },
    Case {
        name: "procedures in the file, with effects",
        size: 100,
        program: |size| {
            let link = |n| format!("(define (f{n} x) (if (< x 0) (f{} x) x))", (n + 1) % size);
            let procedures: String = (0..size).map(link).collect();
            format!(
                "{procedures}
                 (define count 0)
                 (define cell (list 0))
                 (define (spin) (set! count (f0 (+ count 1))) (set-car! cell count) (spin))
                 (spin)"
            )
        },
    },
];

struct Run {
    stepper: Stepper,
    transcript: Transcript,
    time: Duration,
}

impl Run {
    fn start(case: &Case, size: usize) -> Run {
        let output = Default::default();
        let mut runtime = unsafe { Runtime::new(Settings::default(), output) };
        let source = runtime.sources.add("benchmark", None, (case.program)(size));
        let (forms, _) = reader::read_all(&mut runtime, source, false);
        let mut stepper = Stepper::new(runtime);
        stepper.add_forms(forms);
        let filter = Filter { none: true, until: Some(10 * size as u64), ..Filter::default() };
        while !matches!(unsafe { stepper.advance(&filter) }, Event::End) {}
        let mut run = Run { stepper, transcript: Transcript::new(WIDTH), time: Duration::ZERO };
        run.take_turn();
        Run { time: Duration::ZERO, ..run }
    }

    fn take_turn(&mut self) {
        let start = ProcessTime::now();
        for _ in 0..STEPS_IN_TURN {
            let Event::Step { number, rule, .. } =
                (unsafe { self.stepper.advance(&Filter::default()) })
            else {
                panic!("the last form has ended");
            };
            let snapshot = self.stepper.snapshot(Detail::Elided);
            std::hint::black_box(self.transcript.step(number, rule, &snapshot));
        }
        self.time += start.elapsed();
    }
}

fn main() -> ExitCode {
    let mut holds = true;
    for case in CASES {
        let mut runs = [case.size, 10 * case.size].map(|size| Run::start(case, size));
        (0..TURNS).for_each(|_| runs.iter_mut().for_each(Run::take_turn));
        let [small, large] =
            runs.map(|run| (run.time / (TURNS * STEPS_IN_TURN)).as_secs_f64() * 1e6);
        let (name, size, ratio) = (case.name, case.size, large / small);
        println!(
            "{name}: {small:.1} µs a step at {size}, {large:.1} at {}; ratio {ratio:.2}",
            10 * size
        );
        holds &= ratio <= MOST_RATIO;
    }
    if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
