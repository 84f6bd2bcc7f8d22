//! `substep growth`.

#![allow(unsafe_code)]

mod plot;

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use substep_flags::{LanguageOptions, ProgramOptions};
use substep_learning::growth::{BUDGET, Measurement, fit, next_size};
use substep_runtime::source::Program;
use substep_runtime::{Datum, Error, ErrorKind};
use substep_stepper::{Event, Filter, Stepper};
use substep_world::{Console, Refusal, Status, refusal, silence};

use crate::step::{beside_a_file, load_beside};

/// Arithmetic on huge numbers takes time but few steps, so sizes stop growing after this too.
const MOST_TIME: Duration = Duration::from_millis(1500);
/// A longer range is sampled at so many sizes.
const MOST_SIZES: u64 = 40;
const STEPS_AT_ONCE: u64 = 1 << 16;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// A table with bars
    Text,
    /// A plot
    Svg,
    /// Only the table
    Csv,
}

#[derive(Args)]
#[command(mut_arg("expression", beside_a_file))]
pub struct Growth {
    #[command(flatten)]
    program: ProgramOptions,
    /// The sizes, such as 1..20 or 10,100,1000 [default: growing, for a second or two]
    #[arg(long, value_name = "RANGE", value_delimiter = ',', value_parser = parse_sizes)]
    n: Vec<RangeInclusive<u64>>,
    /// What the measurements are written as
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    language: LanguageOptions,
}

fn parse_sizes(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    match (first.trim().parse::<u32>(), last.trim().parse::<u32>()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first.into()..=last.into()),
        _ => Err("expected a size such as 100, or a range such as 1..20"),
    }
}

impl Growth {
    pub fn execute(self) -> Result<Status, Refusal> {
        let console = Console::new();
        let mut runtime = self.language.runtime(&console, self.program.command_line())?;
        let file = self.program.file_beside_expression();
        let file = file.map(|file| file.read(&mut runtime)).transpose()?;
        let mut program = self.program.read(&mut runtime)?;
        let last = program.forms.pop().filter(|form| {
            form.symbols().any(|name| name.name() == "n")
                && form.head().is_none_or(|it| it.name() != "define")
        });
        if last.is_none() && program.read_error.is_none() {
            return Err(refusal("the last form must be an expression with n in it")
                .hint("add one, as in: substep growth FILE -e '(fib n)'"));
        }
        silence(&mut runtime.host, None);
        let mut stepper = Stepper::new(runtime);
        stepper.only_count();
        let loaded = load_beside(&mut stepper, file, &console)
            .and_then(|_| load_beside(&mut stepper, Some(program), &console));
        let outcome = loaded.and_then(|_| {
            let measurements =
                last.map_or(Ok(Vec::new()), |form| self.measure_all(&mut stepper, &form))?;
            console.show_warnings(&mut stepper.machine().runtime);
            self.show(&measurements, &console)
        });
        Ok(console.conclude(&mut stepper.machine().runtime, outcome))
    }

    fn measure_all(&self, stepper: &mut Stepper, form: &Datum) -> Result<Vec<Measurement>, Error> {
        let sample = |range: &RangeInclusive<u64>| {
            range.clone().step_by((range.end() - range.start() + 1).div_ceil(MOST_SIZES) as usize)
        };
        let mut asked: Vec<u64> = self.n.iter().flat_map(sample).collect();
        asked.sort_unstable();
        asked.dedup();
        let (mut asked, mut all, started) =
            (asked.into_iter(), Vec::<Measurement>::new(), Instant::now());
        let (mut n, mut failure) = (0, None);
        loop {
            let is_late = || self.n.is_empty() && started.elapsed() > MOST_TIME;
            let next = if self.n.is_empty() {
                next_size(n, &all).filter(|_| !is_late())
            } else {
                asked.next()
            };
            let Some(next) = next else { break };
            n = next;
            let most = if self.n.is_empty() {
                BUDGET - all.iter().map(|it| it.steps).sum::<u64>()
            } else {
                u64::MAX
            };
            let is_over =
                |steps| steps >= most || self.n.is_empty() && started.elapsed() > 2 * MOST_TIME;
            match measure(stepper, form, n, is_over) {
                Ok(measurement) => all.push(measurement),
                Err(error) if error.kind == ErrorKind::Interrupted => return Err(error),
                Err(error) => {
                    // A process may well fail for the smallest sizes, or be cut short at the largest.
                    let goes_on = error.kind != ErrorKind::Limit && all.is_empty();
                    failure = failure
                        .filter(|_| goes_on)
                        .or(Some(error.hint(format!("that is with n = {n}"))));
                    if !goes_on {
                        break;
                    }
                }
            }
        }
        match failure {
            Some(error) if all.is_empty() => return Err(error),
            Some(error)
                if error.kind != ErrorKind::Limit || all.len() < 8 || !self.n.is_empty() =>
            {
                stepper.machine().runtime.warnings.push(error)
            }
            _ => {}
        }
        Ok(all)
    }

    fn show(&self, all: &[Measurement], console: &Console) -> Result<(), Error> {
        let series =
            |of: fn(&Measurement) -> u64| all.iter().map(|it| (it.n, of(it))).collect::<Vec<_>>();
        let (steps, space) = (series(|it| it.steps), series(|it| it.depth));
        let verdicts = [format!("steps: {}", fit(&steps)), format!("space: {}", fit(&space))];
        match self.format {
            Format::Csv => {
                console.say("n,steps,depth")?;
                all.iter()
                    .try_for_each(|it| console.say(&format!("{},{},{}", it.n, it.steps, it.depth)))
            }
            Format::Svg => {
                console.say(&plot::svg([(&verdicts[0], &steps), (&verdicts[1], &space)]))
            }
            Format::Text => {
                plot::table(all).iter().try_for_each(|line| console.say(line))?;
                console.say("\nThese are fits to the table, not proofs. Space is the depth of pending operations.")?;
                verdicts.iter().try_for_each(|line| console.say(line))
            }
        }
    }
}

/// Runs the form with `n` defined, until it ends or `is_over` says so of the steps taken.
fn measure(
    stepper: &mut Stepper,
    form: &Datum,
    n: u64,
    is_over: impl Fn(u64) -> bool,
) -> Result<Measurement, Error> {
    let runtime = &mut stepper.machine().runtime;
    let source = runtime.sources.add("n", None, format!("(define n {n})"));
    let forms =
        Program::fragment(runtime, source).forms.into_iter().chain([form.clone()]).collect();
    stepper.drop_forms();
    stepper.add_forms(forms);
    stepper.restart_count();
    loop {
        let until = stepper.steps() + STEPS_AT_ONCE;
        // SAFETY: this command keeps no value across the call.
        match unsafe {
            stepper.advance(&Filter { none: true, until: Some(until), ..Filter::default() })
        } {
            Event::Error { error, .. } => return Err(error),
            Event::End if stepper.steps() < until => {
                return Ok(Measurement { n, steps: stepper.steps(), depth: stepper.max_depth() });
            }
            _ if is_over(stepper.steps() + STEPS_AT_ONCE) => {
                let message = format!("the run had not ended after {} steps", stepper.steps());
                return Err(Error::new(ErrorKind::Limit, message)
                    .at(form.span())
                    .hint("--n RANGE runs given sizes for as long as they take"));
            }
            _ => {}
        }
    }
}
