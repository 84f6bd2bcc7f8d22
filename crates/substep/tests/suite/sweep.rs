//! The promise, on many wide programs. Unlike `promise.rs`, a sweep goes on past a wrong step and
//! lists them all. `SUBSTEP_SEEDS=FIRST..END` chooses the programs.

use std::fmt;

use substep_engine::Engine;
use substep_machine::Machine;
use substep_runtime::variant::{Defines, Passing, Scoping, Variant};
use substep_runtime::{Dialect, Settings};
use substep_stepper::{Detail, Event, Filter, Stepper, Style};
use substep_testing::seeds;

use crate::generate;
use crate::promise::start;

/// A program that takes more steps than this is passed over.
const MOST_STEPS: u64 = 600;

/// The steps of one program.
pub struct Case {
    pub seed: u64,
    pub source: String,
    pub output: String,
    pub steps: Vec<Step>,
    /// How many more steps are marked unfaithful.
    pub marked: usize,
}

pub struct Step {
    pub number: u64,
    pub program: String,
    /// How much of the output comes before it.
    printed: usize,
}

impl Case {
    /// A variant may make a program fail, or run for a very long time. Then there is no case.
    pub fn new(seed: u64, settings: &Settings) -> Option<Case> {
        Case::of(generate::wide_program(seed), seed, settings)
    }

    fn of(source: String, seed: u64, settings: &Settings) -> Option<Case> {
        let (runtime, forms, transcript) = start(&source, settings);
        let mut stepper = Stepper::new(runtime);
        let may_bind_all = settings.variant.is_standard() && seed % 4 == 3;
        stepper.set_style(if may_bind_all { Style::Letrec } else { Style::Subst });
        stepper.add_forms(forms);
        let mut case = Case { seed, source, output: String::new(), steps: Vec::new(), marked: 0 };
        let filter = Filter { every: settings.stress.then_some(23), ..Filter::default() };
        while stepper.steps() < MOST_STEPS {
            let event = unsafe { stepper.advance(&filter) };
            case.output += &transcript.take();
            match event {
                Event::Step { .. } if stepper.snapshot(Detail::Full).unfaithful.is_some() => {
                    case.marked += 1;
                }
                Event::Step { number, .. } => {
                    let printed = case.output.len();
                    case.steps.push(Step { number, program: stepper.program(), printed });
                }
                Event::Value { .. } => {}
                Event::Error { .. } => return None,
                Event::End => return Some(case),
            }
        }
        None
    }

    /// The program itself, and then each step.
    pub fn programs(&self) -> impl Iterator<Item = &str> {
        [self.source.as_str()].into_iter().chain(self.steps.iter().map(|it| it.program.as_str()))
    }
}

#[derive(Default)]
pub struct Tally {
    programs: usize,
    pub passed_over: usize,
    pub judged: usize,
    marked: usize,
    wrong: usize,
    /// The first wrong step of each program that has one.
    reports: Vec<String>,
}

impl Tally {
    /// `outputs` has what each of the case's steps printed when it was run.
    pub fn add(&mut self, case: &Case, outputs: impl Iterator<Item = String>) {
        let trials = case.steps.iter().zip(outputs);
        let wrong: Vec<_> =
            trials.filter(|(step, it)| *it != case.output[step.printed..]).collect();
        self.programs += 1;
        self.judged += case.steps.len();
        self.marked += case.marked;
        self.wrong += wrong.len();
        self.reports.extend(wrong.first().map(|(step, output)| {
            let Case { seed, source, .. } = case;
            let (Step { number, program, .. }, wanted) = (step, &case.output[step.printed..]);
            format!("=== seed {seed}\n{source}--- step {number}\n{program}--- prints {output:?}, not {wanted:?}")
        }));
    }

    /// Shows the shortest reports last, where they are seen first.
    #[track_caller]
    pub fn conclude(mut self) {
        self.reports.sort_by_key(|report| std::cmp::Reverse(report.len()));
        self.reports.iter().for_each(|report| println!("{report}"));
        println!("{self}");
        assert!(self.judged > 0 && self.wrong == 0, "{self}");
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally { programs, passed_over, judged, marked, wrong, reports } = self;
        write!(
            formatter,
            "{judged} steps of {programs} programs judged: {wrong} wrong, in {} programs; \
             {marked} more marked unfaithful; {passed_over} programs passed over",
            reports.len()
        )
    }
}

/// What a program prints, followed by its error if it has one.
pub fn output_on_machine(source: &str, settings: &Settings) -> String {
    let mut settings = settings.clone();
    settings.limits.steps = Some(100 * MOST_STEPS);
    let (runtime, forms, transcript) = start(source, &settings);
    let mut machine = Machine::new(runtime);
    let error = forms.iter().find_map(|form| unsafe { machine.evaluate(form) }.err());
    transcript.take() + &error.map_or(String::new(), |error| error.message)
}

fn sweep(usual_count: u64, variant: Variant) {
    let mut tally = Tally::default();
    for seed in seeds(usual_count) {
        let may_be_mit = variant.pass == Passing::Value && seed % 3 == 0;
        let dialect = if may_be_mit { Dialect::Mit } else { Dialect::R7rs };
        let settings = Settings { variant, ..substep_testing::settings(dialect) };
        let Some(case) = Case::new(seed, &settings) else {
            tally.passed_over += 1;
            continue;
        };
        tally.add(&case, case.steps.iter().map(|step| output_on_machine(&step.program, &settings)));
    }
    tally.conclude();
}

#[test]
fn standard_rules() {
    sweep(200, Variant::default());
}

#[test]
fn dynamic_scope() {
    sweep(40, Variant { scope: Scoping::Dynamic, ..Variant::default() });
}

#[test]
fn passing_by_reference() {
    sweep(40, Variant { pass: Passing::Reference, ..Variant::default() });
}

#[test]
fn passing_by_name() {
    sweep(40, Variant { pass: Passing::Name, ..Variant::default() });
}

#[test]
fn passing_by_need() {
    sweep(40, Variant { pass: Passing::Need, ..Variant::default() });
}

#[test]
fn sequential_definitions() {
    sweep(40, Variant { defines: Defines::Sequential, ..Variant::default() });
}

/// Most of these lean on the library, which must stay lexical and strict in a step that is neither.
#[test]
fn hard_cases_keep_their_meaning_under_every_variant() {
    let programs = [
        "(write (with-exception-handler (lambda (e) 5)
           (lambda () (guard (e ((string? e) 0)) (+ 1 (raise-continuable 'c))))))",
        "(write (guard (o (#t o)) (guard (e ((begin (set! e 2) #f) 0)) (raise 1))))",
        "(define k #f) (define n 0)
         (begin (dynamic-wind (lambda () (display 'in))
                              (lambda () (call/cc (lambda (c) (set! k c))) (display 'body))
                              (lambda () (display 'out)))
                (set! n (+ n 1))
                (if (< n 3) (dynamic-wind list (lambda () (k 0)) newline)))",
        "(define k #f) (define n 0)
         (let ((r (call/cc (lambda (c) (set! k c) 1)))) (write r) (set! n (+ n 1)) (if (< n 3) (k (* n 10))))",
        "(let ((f (lambda () (cadr `(,2 (6 7)))))) (write (eq? (f) (f))))",
        "(define (less? a b) (display a) (< a b)) (write (sort (list 3 1 4 2) less?))",
        "(define (f i) (display i) i) (write (list-tabulate 3 f))
         (call-with-values (lambda () (partition (lambda (i) (odd? (f i))) '(1 2 3))) (lambda all (write all)))",
        "(write (stream-head (stream-append-map (lambda (x) (stream x x)) (stream 1 2 3)) 5))",
    ];
    let (mut tally, standard) = (Tally::default(), Variant::default());
    let passings = [Passing::Value, Passing::Reference, Passing::Name, Passing::Need];
    let variants = passings.map(|pass| Variant { pass, ..standard });
    for variant in variants.into_iter().chain([Variant { scope: Scoping::Dynamic, ..standard }]) {
        let settings = Settings { variant, ..substep_testing::settings(Default::default()) };
        for source in programs {
            let case = Case::of(source.to_owned(), 0, &settings).expect(source);
            assert_eq!(case.marked, 0, "{variant:?} {source}");
            tally.add(&case, case.steps.iter().map(|it| output_on_machine(&it.program, &settings)));
        }
    }
    tally.conclude();
}
