//! The flags that say what a program means.

use std::path::Path;

use clap::Args;
use substep_machine::Machine;
use substep_runtime::variant::{Defines, Passing, Scoping, Variant};
use substep_runtime::{Dialect, Host, Lang, Order, Runtime, Settings};
use substep_syntax::evaluator;

use super::limits::LimitOptions;
use super::{Invocation, one_of};
use crate::commands::{Refusal, refusal};
use crate::world::{Console, Sandbox, System, describe, interrupt, memory, watchdog};

const LANGS: &[(&str, Lang, &str)] = &[
    ("scheme", Lang::Scheme, "R7RS-small, and what SICP's programs expect"),
    ("mini", Lang::Mini, "A small language: (let x 1 (lambda y (+ x y)))"),
    ("debruijn", Lang::DeBruijn, "What `transform --to debruijn` prints: (lambda (+ (var 0) 1))"),
];

const DIALECTS: &[(&str, Dialect, &str)] = &[
    ("r7rs", Dialect::R7rs, "Case matters, operands go left to right, 0.5 and 1.0"),
    ("mit", Dialect::Mit, "Case is folded, operands go right to left, .5 and 1."),
    ("racket", Dialect::Racket, "As under #lang racket"),
    ("sicp", Dialect::Sicp, "As under #lang sicp"),
];

const ORDERS: &[(&str, Order, &str)] = &[
    ("left", Order::LeftToRight, "From left to right"),
    ("right", Order::RightToLeft, "From right to left"),
];

const SCOPES: &[(&str, Scoping, &str)] = &[
    ("lexical", Scoping::Lexical, "Where it was made"),
    ("dynamic", Scoping::Dynamic, "Where it is called"),
];

const PASSINGS: &[(&str, Passing, &str)] = &[
    ("value", Passing::Value, "The operand's value"),
    ("reference", Passing::Reference, "The operand's own variable, if it is one"),
    ("name", Passing::Name, "The operand, evaluated at each use"),
    ("need", Passing::Need, "The operand, evaluated at its first use"),
    ("applicative", Passing::Value, "SICP's word for value"),
    ("normal", Passing::Name, "SICP's word for name"),
];

const DEFINES: &[(&str, Defines, &str)] = &[
    ("simultaneous", Defines::Simultaneous, "All at once"),
    ("sequential", Defines::Sequential, "One by one"),
];

#[derive(Args)]
#[command(next_help_heading = "Language")]
pub struct LanguageOptions {
    /// The language of the program and of its steps
    #[arg(long, value_parser = one_of(LANGS), default_value = "scheme")]
    lang: Lang,
    /// Which Scheme to be where they differ; a #lang line chooses for its file
    #[arg(long, value_parser = one_of(DIALECTS), default_value = "r7rs")]
    dialect: Dialect,
    /// The order in which operands are evaluated [default: the dialect's]
    #[arg(long, value_parser = one_of(ORDERS))]
    order: Option<Order>,
    /// Where a procedure finds the variables that it does not bind
    #[arg(long, value_parser = one_of(SCOPES), default_value = "lexical")]
    scope: Scoping,
    /// What a parameter is bound to
    #[arg(long, value_parser = one_of(PASSINGS), default_value = "value")]
    pass: Passing,
    /// When the names that a body defines come into scope
    #[arg(long, value_parser = one_of(DEFINES), default_value = "simultaneous")]
    defines: Defines,
    /// Run a module's test submodule, in place of its main one
    #[arg(long)]
    tests: bool,
    /// Make `random` and `parallel-execute` repeat
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    pub limits: LimitOptions,
}

impl LanguageOptions {
    pub fn settings(&self) -> Settings {
        let mut usual = Settings::new(self.dialect);
        usual.variant = Variant { scope: self.scope, pass: self.pass, defines: self.defines };
        if self.pass != Passing::Value {
            usual.order = Order::LeftToRight;
        }
        Settings {
            lang: self.lang,
            order: self.order.unwrap_or(usual.order),
            submodules: if self.tests { &["test"] } else { usual.submodules },
            seed: self.seed,
            ..self.limits.apply(usual)
        }
    }

    /// Refuses flags that cannot be had together.
    pub fn check(&self) -> Result<(), Refusal> {
        let settings = self.settings();
        if self.pass != Passing::Value && settings.order == Order::RightToLeft {
            return Err(refusal(
                "--order right goes only with passing by value: otherwise the operator must be \
                 known before its operands are touched",
            ));
        }
        settings.variant.conflict().map_or(Ok(()), |reason| Err(refusal(reason)))
    }

    /// A runtime in the real world, for the one run of this process. Its time starts now.
    pub fn runtime(
        &self,
        console: &Console,
        invocation: impl Into<Invocation>,
    ) -> Result<Runtime, Refusal> {
        self.check()?;
        let (settings, Invocation { words, file }) = (self.settings(), invocation.into());
        interrupt::take();
        watchdog::start(memory::ceiling(&settings), self.limits.timeout());
        let system = System::new(console.clone(), words, settings.max_heap);
        let mut runtime = Runtime::new(settings, self.confine(system, file.as_deref())?);
        runtime.start_evaluator = Some(|runtime| evaluator(Machine::new(runtime)));
        Ok(runtime)
    }

    /// Puts a host in the sandbox of the program in `file`, if the flags ask for one.
    pub fn confine(
        &self,
        host: impl Host + 'static,
        file: Option<&Path>,
    ) -> Result<Box<dyn Host>, Refusal> {
        if !self.limits.sandbox {
            return Ok(Box::new(host));
        }
        let sandbox = Sandbox::new(host, file);
        // The program itself may be a link to some other file, which an error would quote.
        if let Some(file) = file.filter(|file| file.exists())
            && let Err(error) = sandbox.resolve(file)
        {
            return Err(refusal(format!("cannot read {}: {}", file.display(), describe(&error))));
        }
        Ok(Box::new(sandbox))
    }
}
