//! `substep registers`.

#![allow(unsafe_code)]

mod records;

use std::cell::RefCell;
use std::io::Write;
use std::ops::RangeInclusive;
use std::rc::Rc;

use clap::{Args, value_parser};
use substep_engine::Engine;
use substep_explicit_control::{Progress, RegisterMachine, makes_machines};
use substep_flags::{LanguageOptions, ProgramOptions, parse_range};
use substep_runtime::source::Program;
use substep_runtime::{Error, ErrorKind};
use substep_world::{Console, Refusal, Status, refusal, terminal};

use crate::RecordFormat;
use records::Records;

#[derive(Args)]
pub struct Registers {
    #[command(flatten)]
    program: ProgramOptions,
    /// Compile the definitions first, as the compiler of section 5.5 does
    #[arg(long)]
    compile: bool,
    /// Every Nth instruction
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    every: Option<u64>,
    /// These instructions, such as 7,100..120,500..; stops after the last one
    #[arg(long, value_name = "STEPS", value_delimiter = ',', value_parser = parse_range)]
    at: Option<Vec<RangeInclusive<u64>>>,
    /// No instructions: only output, values and the stack's statistics
    #[arg(long)]
    count: bool,
    /// Stop after showing N instructions; 0 for no limit
    #[arg(long, value_name = "N", default_value_t = 1000)]
    limit: u64,
    /// Run to the end after the last instruction of --at
    #[arg(long)]
    finish: bool,
    /// What the instructions are written as
    #[arg(long, value_enum, default_value = "text")]
    format: RecordFormat,
    /// Cut lines at N columns [default: the terminal's width]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    width: Option<u16>,
    #[command(flatten)]
    language: LanguageOptions,
}

impl Registers {
    pub fn execute(self) -> Result<Status, Refusal> {
        if !self.language.settings().variant.is_standard() {
            return Err(refusal("the register machine has the standard rules only"));
        }
        let console = Console::new();
        let mut runtime = self.language.runtime(&console, self.program.command_line())?;
        let program = self.program.read(&mut runtime)?;
        let mut machine = if self.compile {
            RegisterMachine::compiling(runtime)
        } else {
            RegisterMachine::new(runtime)
        };
        let is_simulated = !self.compile && makes_machines(&program.forms);
        if is_simulated {
            machine.show_simulation();
        }
        console.show_warnings(machine.runtime());
        let printed = Rc::new(RefCell::new(Vec::new()));
        let mut records = Records {
            console: console.clone(),
            format: self.format,
            width: self.width.map_or_else(terminal::width, usize::from),
            printed: printed.clone(),
            form: 0,
            shown_after: is_simulated.then_some(0),
        };
        let run = || {
            let outcome = self.run(&mut machine, program, &mut records);
            let ended = records.end(&mut machine, outcome.as_ref().err());
            outcome.and(ended)
        };
        let is_plain = self.count && self.format == RecordFormat::Text;
        let outcome = if is_plain {
            run()
        } else {
            console.through(Box::new(move |bytes| printed.borrow_mut().write_all(bytes)), run)
        };
        Ok(console.conclude(machine.runtime(), outcome))
    }

    fn run(
        &self,
        machine: &mut RegisterMachine,
        program: Program,
        records: &mut Records,
    ) -> Result<(), Error> {
        let ends = self.at.iter().flatten().map(|range| *range.end());
        let (last, mut shown) = (ends.max().filter(|_| !self.finish), 0);
        for form in &program.forms {
            machine.begin(form)?;
            loop {
                if last == Some(machine.instructions()) {
                    return Ok(());
                }
                let before = machine.instructions();
                // SAFETY: this command keeps no value across the call.
                let progress = unsafe { machine.step() };
                let is_new = machine.instructions() > before || records.shown_after.is_none();
                let is_last_before_error =
                    progress.as_ref().is_err_and(|e| e.kind == ErrorKind::Run);
                if !self.count
                    && is_new
                    && (self.shows(machine.instructions()) || is_last_before_error)
                {
                    if self.limit > 0 && shown == self.limit && progress.is_ok() {
                        return Err(self.limit_reached(machine.instructions()));
                    }
                    shown += 1;
                    records.instruction(machine)?;
                }
                records.output()?;
                if let Progress::Finished(value) = progress? {
                    break records.value(machine, value)?;
                }
            }
        }
        let (first, total) =
            (self.at.iter().flatten().map(|range| *range.start()).min(), machine.instructions());
        if let Some(first) = first.filter(|&first| first > total) {
            let complaint = format!("there is no instruction {first}: the run ends at {total}");
            machine.runtime().warnings.push(refusal(complaint));
        }
        program.read_error.map_or(Ok(()), Err)
    }

    fn shows(&self, number: u64) -> bool {
        self.every.is_none_or(|every| number.is_multiple_of(every))
            && self.at.as_ref().is_none_or(|at| at.iter().any(|range| range.contains(&number)))
    }

    fn limit_reached(&self, next: u64) -> Error {
        let message = format!("the limit of {} shown instructions is reached", self.limit);
        Error::new(ErrorKind::Limit, message)
            .hint(format!("to see what follows, use --at {next}.."))
            .hint("--limit 0 lifts the limit; --count shows only values and the stack's statistics")
    }
}
