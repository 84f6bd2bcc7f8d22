//! What a timeline costs on a long run, against only counting the steps. All times are CPU times.
//!
//! `cargo bench -p substep-timeline --bench timeline [-- STEPS]`

// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]
#![allow(clippy::disallowed_methods, clippy::disallowed_types, clippy::disallowed_macros)]

use std::process::ExitCode;

use cpu_time::ProcessTime;
use substep_runtime::{Runtime, Settings, reader};
use substep_stepper::{Detail, Event, Filter, Stepper};
use substep_timeline::{Goal, Timeline};

const USUAL_STEPS: u64 = 1_000_000_000;
/// The two passes take turns, so that a change in the machine's load falls on both.
const TURNS: u64 = 50;
const JUMPS: u64 = 40;
const STEPS_BACK: u64 = 20;

const MOST_PASS_RATIO: f64 = 1.25;
const MOST_MOVE_SHARE: f64 = 0.01;
const MOST_MEGABYTES: f64 = 1000.0;

/// Each runs for ever.
const PROGRAMS: &[(&str, &str)] = &[
    ("tree recursion", "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (fib 80)"),
    (
        "1 MB of changing lists",
        "(define rows (make-vector 1000 '()))
         (define (row n) (if (= n 0) '() (cons (random 100) (row (- n 1)))))
         (let next ((i 0)) (vector-set! rows (remainder i 1000) (row 64)) (next (+ i 1)))",
    ),
];

fn stepper(program: &str) -> Stepper {
    let mut runtime = unsafe { Runtime::new(Settings::default(), Default::default()) };
    let source = runtime.sources.add("benchmark", None, program);
    let (forms, _) = reader::read_all(&mut runtime, source, false);
    let mut stepper = Stepper::new(runtime);
    stepper.add_forms(forms);
    stepper
}

fn seconds(action: impl FnOnce()) -> f64 {
    let start = ProcessTime::now();
    action();
    start.elapsed().as_secs_f64()
}

/// Includes the read-back that a front end would show.
fn time_move(timeline: &mut Timeline, goal: Goal) -> f64 {
    seconds(|| {
        unsafe { timeline.go(goal) };
        std::hint::black_box(timeline.snapshot(Detail::Elided));
    })
}

/// The most memory that the process has held, where the system tells.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// Says whether the program kept within the bounds.
fn measure(name: &str, program: &str, steps: u64) -> bool {
    let (mut counter, mut timeline) = (stepper(program), Timeline::new(stepper(program)));
    let (mut count, mut pass) = (0.0, 0.0);
    for last in (1..=TURNS).map(|turn| steps * turn / TURNS) {
        let filter = Filter { none: true, until: Some(last), ..Filter::default() };
        count += seconds(|| while !matches!(unsafe { counter.advance(&filter) }, Event::End) {});
        pass += seconds(|| _ = unsafe { timeline.go(Goal::Step(last)) });
    }
    assert_eq!((counter.steps(), timeline.step()), (steps, steps));

    let (mut jump, mut back) = (time_move(&mut timeline, Goal::Back), 0.0_f64);
    for scattered in (1..=JUMPS).map(|n| n.wrapping_mul(0x9e37_79b9_7f4a_7c15) % steps) {
        jump = jump.max(time_move(&mut timeline, Goal::Step(scattered)));
        back = (0..STEPS_BACK).map(|_| time_move(&mut timeline, Goal::Back)).fold(back, f64::max);
    }
    let megabytes = peak_megabytes().unwrap_or(timeline.checkpoint_bytes() as f64 / 1e6);
    let share = |time: f64| format!("{:.1} ms, {:.3}% of the pass", time * 1e3, time / pass * 1e2);
    println!("{name}, {steps} steps");
    println!("  counting           {count:.2} s");
    println!("  first pass         {pass:.2} s, {:.2} times that", pass / count);
    println!("  slowest jump       {}", share(jump));
    println!("  slowest step back  {}", share(back));
    println!("  peak memory        {megabytes:.0} MB");
    pass / count <= MOST_PASS_RATIO
        && jump.max(back) / pass < MOST_MOVE_SHARE
        && megabytes < MOST_MEGABYTES
}

fn main() -> ExitCode {
    let steps = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(USUAL_STEPS);
    let misses = PROGRAMS.iter().filter(|(name, program)| !measure(name, program, steps)).count();
    if misses > 0 {
        println!("{misses} of the programs missed a bound");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
