//! The flags that choose which steps are shown, and how.

use std::cell::RefCell;
use std::io;
use std::ops::RangeInclusive;
use std::rc::Rc;

use clap::{Args, ValueEnum, value_parser};
use substep_runtime::Runtime;
use substep_runtime::datum::Datum;
use substep_runtime::source::Program;
use substep_stepper::{Detail, Filter, Notation, Rule};
use substep_trace::{
    Appearance, Format, Handout, Html, JsonLines, Latex, Markdown, OnRepeat, Plan, ProgramFormat,
    TextFormat,
};
use substep_world::{Console, Refusal, refusal, terminal};

use super::Flags;

const USUAL_LIMIT: u64 = 1000;

/// In JSON, code is broken into lines only if `--width` asks for that.
const ENDLESS_WIDTH: usize = i32::MAX as usize;
const HANDOUT_WIDTH: usize = 72;
const VIEWER_WIDTH: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Debug, ValueEnum)]
pub enum FormatKind {
    /// For people
    Text,
    /// One JSON object a line
    Jsonl,
    /// With one --at: that step as a file that resumes the run
    Program,
    /// One file with a viewer and the steps, which works offline
    Html,
    /// A handout
    Markdown,
    /// A handout, with the redex and its result marked
    Latex,
}

#[derive(Args)]
#[command(next_help_heading = "Which steps")]
pub struct StepOptions {
    /// Every Nth step
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    every: Option<u64>,
    /// Steps made by these rules, such as if,comb
    #[arg(long, value_delimiter = ',', value_parser = parse_rule)]
    rules: Option<Vec<Option<Rule>>>,
    /// These steps, such as 7,100..120,500..; stops after the last one
    #[arg(long, value_name = "STEPS", value_delimiter = ',', value_parser = parse_range)]
    at: Option<Vec<RangeInclusive<u64>>>,
    /// Steps whose next redex fits the pattern, such as '(fact 0)'; _ fits anything
    #[arg(long = "match", value_name = "PATTERN")]
    pattern: Option<String>,
    /// Hide the steps inside calls to these procedures
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    over: Vec<String>,
    /// Hide the steps inside calls to all other procedures
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    /// The shape of the process: steps just before a call, and just after a return
    #[arg(long)]
    outline: bool,
    /// No steps: only output, values and totals
    #[arg(long)]
    count: bool,
    /// Stop after showing N steps; 0 for no limit
    #[arg(long, value_name = "N", default_value_t = USUAL_LIMIT)]
    pub limit: u64,
    /// Run to the end after the last step of --at
    #[arg(long)]
    finish: bool,

    #[command(flatten, next_help_heading = HOW)]
    pub notation: Flags<Notation>,
    /// What the steps are written as
    #[arg(long, value_enum, default_value = "text")]
    pub format: FormatKind,
    /// Say in one sentence what each step did
    #[arg(long)]
    explain: bool,
    /// Never elide part of a huge state
    #[arg(long)]
    full: bool,
    /// Lay code out for N columns [default: the terminal's width]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    width: Option<u16>,
    /// With --format jsonl: add to each step a whole file that resumes the run
    #[arg(long)]
    with_program: bool,
}

const HOW: &str = "How they look";

impl StepOptions {
    pub fn plan(&self, runtime: &mut Runtime) -> Result<Plan, Refusal> {
        self.check_format()?;
        if let Some(reason) = self.notation.0.conflict(runtime.settings.variant) {
            return Err(refusal(reason));
        }
        let is_elided =
            !matches!(self.format, FormatKind::Jsonl | FormatKind::Program) && !self.full;
        Ok(Plan {
            filter: self.filter(runtime)?,
            detail: if is_elided { Detail::Elided } else { Detail::Full },
            with_program: self.with_program || self.format == FormatKind::Program,
            shows_step_before_error: !self.count && self.format != FormatKind::Program,
            limit: (self.limit > 0).then_some(self.limit),
            from: None,
            loaded: 0,
            explains: self.explain && self.format != FormatKind::Program
                || self.format == FormatKind::Html,
            on_repeat: self.on_repeat(),
        })
    }

    /// Whoever says how many steps to show, or which, gets them even if the run cannot end.
    fn on_repeat(&self) -> OnRepeat {
        let has_last = self.last_step().is_some_and(|last| last < u64::MAX);
        match self.limit {
            _ if self.format != FormatKind::Text || has_last && !self.finish => OnRepeat::Ignore,
            0 | USUAL_LIMIT if !has_last => OnRepeat::Stop,
            _ => OnRepeat::StopAfterSteps,
        }
    }

    fn last_step(&self) -> Option<u64> {
        self.at.iter().flatten().map(|range| *range.end()).max()
    }

    pub fn open_format(&self, console: &Console) -> Rc<RefCell<dyn Format>> {
        let (writer, width) = (console.clone(), self.width.map(usize::from));
        let handout_width = width.unwrap_or(HANDOUT_WIDTH);
        match self.format {
            FormatKind::Text => {
                let width = width.unwrap_or_else(terminal::width);
                let colour = terminal::takes_colour(io::stdout());
                let appearance = Appearance { width, colour, counts: self.count };
                Rc::new(RefCell::new(TextFormat::new(writer, appearance)))
            }
            FormatKind::Jsonl => {
                Rc::new(RefCell::new(JsonLines::new(writer, width.unwrap_or(ENDLESS_WIDTH))))
            }
            FormatKind::Program => Rc::new(RefCell::new(ProgramFormat(writer))),
            FormatKind::Html => {
                let width = width.unwrap_or(VIEWER_WIDTH);
                Rc::new(RefCell::new(Html::new(
                    writer,
                    self.notation.0,
                    width,
                    Box::new(terminal::show_progress),
                )))
            }
            FormatKind::Markdown => {
                Rc::new(RefCell::new(Handout::new(Markdown::new(writer), handout_width)))
            }
            FormatKind::Latex => {
                Rc::new(RefCell::new(Handout::new(Latex::new(writer), handout_width)))
            }
        }
    }

    /// The number of the first step that `--at` asks for.
    pub fn first_step(&self) -> Option<u64> {
        self.at.iter().flatten().map(|range| *range.start()).min()
    }

    /// A value for `--at` that chooses those of the wanted steps that start with `next`.
    pub fn steps_from(&self, next: u64) -> String {
        let ranges = self.at.clone().unwrap_or_else(|| vec![1..=u64::MAX]);
        let rest = ranges.iter().filter(|range| *range.end() >= next);
        let texts = rest.map(|range| match (next.max(*range.start()), *range.end()) {
            (first, u64::MAX) => format!("{first}.."),
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}..{last}"),
        });
        texts.collect::<Vec<_>>().join(",")
    }

    fn check_format(&self) -> Result<(), Refusal> {
        if self.with_program && self.format != FormatKind::Jsonl {
            return Err(refusal("--with-program needs --format jsonl"));
        }
        let is_one_step = matches!(self.at.as_deref(), Some([only]) if only.start() == only.end());
        if self.format == FormatKind::Program && (!is_one_step || self.count) {
            let refusal = refusal("--format program writes exactly one step");
            return Err(refusal.hint("say which, as in --at 7"));
        }
        Ok(())
    }

    fn filter(&self, runtime: &mut Runtime) -> Result<Filter, Refusal> {
        let dialect = runtime.settings.dialect;
        let symbols = |names: &[String]| names.iter().map(|name| dialect.symbol(name)).collect();
        Ok(Filter {
            none: self.count,
            every: self.every,
            rules: self.rules.as_ref().map(|rules| rules.iter().flatten().copied().collect()),
            at: self.at.clone(),
            pattern: self.pattern.as_deref().map(|text| read_pattern(runtime, text)).transpose()?,
            over: symbols(&self.over),
            only: symbols(&self.only),
            outline: self.outline,
            until: self.last_step().filter(|_| !self.finish),
            names_calls: self.format == FormatKind::Html,
        })
    }
}

fn read_pattern(runtime: &mut Runtime, text: &str) -> Result<Datum, Refusal> {
    let source = runtime.sources.add("--match", None, text);
    let Program { forms, read_error } = Program::fragment(runtime, source);
    match (&forms[..], read_error) {
        ([pattern], None) => Ok(pattern.clone()),
        (_, Some(error)) => Err(refusal(format!("cannot read the pattern {text}: {error}"))),
        _ => Err(refusal("a pattern is one expression, such as (fact _)")),
    }
}

/// An empty name is no rule, so that the list may be empty.
fn parse_rule(name: &str) -> Result<Option<Rule>, String> {
    (!name.is_empty()).then(|| name.trim().parse()).transpose().map_err(|_| {
        let names: Vec<_> = Rule::ALL.iter().map(Rule::to_string).collect();
        format!("the rules are {}", names.join(", "))
    })
}

/// `7`, or `100..120` with both ends included, of which either may be left out.
pub fn parse_range(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    let number = |digits: &str| match digits.trim().parse() {
        Ok(0) => Err("steps count from 1"),
        Ok(number) => Ok(number),
        Err(_) => Err("expected a step such as 7, or a range such as 100..120"),
    };
    let end = |digits: &str, open| if digits.is_empty() { Ok(open) } else { number(digits) };
    let range = match text.split_once("..") {
        Some((first, last)) => end(first, 1)?..=end(last, u64::MAX)?,
        None => number(text)?..=number(text)?,
    };
    if range.is_empty() { Err("the range ends before it starts") } else { Ok(range) }
}
