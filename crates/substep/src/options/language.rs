//! The flags that say what a program means.

use clap::Args;
use substep_runtime::{Dialect, Lang, Order, Runtime, Settings};

use super::one_of;
use crate::world::{Console, System};

const LANGS: &[(&str, Lang, &str)] = &[
    ("scheme", Lang::Scheme, "R7RS-small, and what SICP's programs expect"),
    ("mini", Lang::Mini, "A small language: (let x 1 (lambda y (+ x y)))"),
];

const DIALECTS: &[(&str, Dialect, &str)] = &[
    ("r7rs", Dialect::R7rs, "Case matters, operands go left to right, 0.5 and 1.0"),
    ("mit", Dialect::Mit, "Case is folded, operands go right to left, .5 and 1."),
];

const ORDERS: &[(&str, Order, &str)] = &[
    ("left", Order::LeftToRight, "From left to right"),
    ("right", Order::RightToLeft, "From right to left"),
];

#[derive(Args)]
#[command(next_help_heading = "Language")]
pub struct LanguageOptions {
    /// The language of the program and of its steps
    #[arg(long, value_parser = one_of(LANGS), default_value = "scheme")]
    lang: Lang,
    /// Which Scheme to be where they differ; both have every name
    #[arg(long, value_parser = one_of(DIALECTS), default_value = "r7rs")]
    dialect: Dialect,
    /// The order in which operands are evaluated [default: the dialect's]
    #[arg(long, value_parser = one_of(ORDERS))]
    order: Option<Order>,
    /// Make `random` and `parallel-execute` repeat
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl LanguageOptions {
    pub fn settings(&self) -> Settings {
        let usual = Settings::new(self.dialect);
        let order = self.order.unwrap_or(usual.order);
        Settings { lang: self.lang, order, seed: self.seed, ..usual }
    }

    /// A runtime in the real world. `command_line` is what the program sees as its own.
    pub fn runtime(&self, console: &Console, command_line: Vec<String>) -> Runtime {
        Runtime::new(self.settings(), Box::new(System::new(console.clone(), command_line)))
    }
}
