//! The choices that are fixed for a whole run.

use crate::Limits;
use crate::source::Language;
use crate::variant::Variant;

/// The language that a program is written in, and that its steps are shown in.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Lang {
    #[default]
    Scheme,
    /// A small language for the study of interpreters; see `docs/variants.md`.
    Mini,
    /// Code whose local variables have no names; see `docs/transformations.md`.
    DeBruijn,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Dialect {
    /// Case matters; floats print as `0.5` and `1.0`.
    #[default]
    R7rs,
    /// Case is folded; floats print as `.5` and `1.`; MIT Scheme settles what the report leaves
    /// open.
    Mit,
    /// `#lang racket`: its names, its notation, and values printed as expressions.
    Racket,
    /// `#lang sicp`: Racket's notation, with Scheme's names and mutable pairs.
    Sicp,
}

impl Dialect {
    /// The symbol for a name that the user has typed outside the program.
    pub fn symbol(self, name: &str) -> crate::Symbol {
        match self {
            Dialect::Mit => crate::Symbol::new(&name.trim().to_lowercase()),
            _ => crate::Symbol::new(name.trim()),
        }
    }

    /// Whether data are read and written in Racket's notation.
    pub fn is_racket_family(self) -> bool {
        matches!(self, Dialect::Racket | Dialect::Sicp)
    }
}

/// The order in which the parts of a combination, and the values of a `let`, are evaluated.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Order {
    #[default]
    LeftToRight,
    RightToLeft,
}

impl Order {
    /// The position, among `count` parts, of the one evaluated `nth`. It is its own inverse.
    #[inline]
    pub fn position(self, nth: usize, count: usize) -> usize {
        match self {
            Order::LeftToRight => nth,
            Order::RightToLeft => count - 1 - nth,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub lang: Lang,
    pub dialect: Dialect,
    /// The language of the program, if it is a module.
    pub language: Option<&'static Language>,
    /// The submodules of the program that run after it.
    pub submodules: &'static [&'static str],
    /// Whether the value of each top-level expression is printed.
    pub prints_values: bool,
    pub order: Order,
    pub variant: Variant,
    /// Makes `random` and `parallel-execute` repeat.
    pub seed: Option<u64>,
    /// The most live data a program may hold, in bytes. Pending calls count.
    pub max_heap: usize,
    pub limits: Limits,
    /// Collect after every allocation, to flush out values that the collector was not shown.
    pub stress: bool,
}

impl Settings {
    /// A dialect with its own operand order.
    pub fn new(dialect: Dialect) -> Settings {
        Settings {
            lang: Lang::default(),
            dialect,
            language: Language::of_dialect(dialect),
            submodules: &["main"],
            prints_values: false,
            order: match dialect {
                Dialect::R7rs | Dialect::Racket | Dialect::Sicp => Order::LeftToRight,
                Dialect::Mit => Order::RightToLeft,
            },
            variant: Variant::default(),
            seed: None,
            max_heap: if cfg!(target_pointer_width = "64") { 2 << 30 } else { 512 << 20 },
            limits: Limits::USUAL,
            stress: false,
        }
    }

    /// Whether the language is Scheme with its standard rules. Only the machine has the others.
    pub fn is_plain_scheme(&self) -> bool {
        self.lang != Lang::Mini && self.variant.is_standard()
    }
}

impl Default for Settings {
    fn default() -> Settings {
        Settings::new(Dialect::default())
    }
}
