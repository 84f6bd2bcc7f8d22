//! Options whose values are words. Each is declared once, with [`options!`](crate::options!), and
//! the command line, `,set`, links and the viewer's menu are all made from that.

use crate::source::Language;
use crate::variant::{Defines, Passing, Scoping, Variant};
use crate::{Dialect, Lang, Order, Settings};

pub struct Switch {
    /// What flags and links call it.
    pub name: &'static str,
    /// What menus call it.
    pub title: &'static str,
    pub help: &'static str,
    /// Each word and what it means. The first is the default.
    pub words: &'static [(&'static str, &'static str)],
}

/// A set of options, each with its value.
pub trait Options: Copy + Default + Send + Sync + 'static {
    const SWITCHES: &[Switch];

    /// The first word for each option's value, in the order of the switches.
    fn words(&self) -> Vec<&'static str>;

    /// `None` if there is no such option, or it has no such word.
    fn with(self, name: &str, word: &str) -> Option<Self>;
}

#[macro_export]
macro_rules! options {
    ($(#[$about:meta])* $set:ident { $(
        $name:ident: $type:ty, $title:literal, $help:literal {
            $($word:literal => $value:expr, $meaning:literal;)*
        }
    )* }) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        pub struct $set { $(pub $name: $type),* }

        impl Default for $set {
            fn default() -> $set {
                $set { $($name: [$($value),*][0]),* }
            }
        }

        impl $crate::options::Options for $set {
            const SWITCHES: &[$crate::options::Switch] = &[$($crate::options::Switch {
                name: stringify!($name),
                title: $title,
                help: $help,
                words: &[$(($word, $meaning)),*],
            }),*];

            fn words(&self) -> Vec<&'static str> {
                let words = [$([$(($word, $value)),*].into_iter().find(|it| it.1 == self.$name).map(|it| it.0)),*];
                words.map(|word| word.expect("every value has a word")).into()
            }

            fn with(self, name: &str, word: &str) -> Option<$set> {
                let mut changed = self;
                match (name, word) {
                    $($((stringify!($name), $word) => changed.$name = $value,)*)*
                    _ => return None,
                }
                Some(changed)
            }
        }
    };
}

options! {
    /// What a program means.
    Rules {
        lang: Lang, "Language", "The language of the program and of its steps" {
            "scheme" => Lang::Scheme, "R7RS-small, and what SICP's programs expect";
            "mini" => Lang::Mini, "A small language: (let x 1 (lambda y (+ x y)))";
            "debruijn" => Lang::DeBruijn, "What `transform --to debruijn` prints: (lambda (+ (var 0) 1))";
        }
        dialect: Dialect, "Dialect", "Which Scheme to be where they differ; a #lang line chooses for its file" {
            "r7rs" => Dialect::R7rs, "Case matters, operands go left to right, 0.5 and 1.0";
            "mit" => Dialect::Mit, "Case is folded, operands go right to left, .5 and 1.";
            "racket" => Dialect::Racket, "As under #lang racket";
            "sicp" => Dialect::Sicp, "As under #lang sicp";
        }
        order: Option<Order>, "Operand order", "The order in which operands are evaluated" {
            "usual" => None, "The dialect's";
            "left" => Some(Order::LeftToRight), "From left to right";
            "right" => Some(Order::RightToLeft), "From right to left";
        }
        scope: Scoping, "Scope", "Where a procedure finds the variables that it does not bind" {
            "lexical" => Scoping::Lexical, "Where it was made";
            "dynamic" => Scoping::Dynamic, "Where it is called";
        }
        pass: Passing, "Pass by", "What a parameter is bound to" {
            "value" => Passing::Value, "The operand's value";
            "reference" => Passing::Reference, "The operand's own variable, if it is one";
            "name" => Passing::Name, "The operand, evaluated at each use";
            "need" => Passing::Need, "The operand, evaluated at its first use";
            "applicative" => Passing::Value, "SICP's word for value";
            "normal" => Passing::Name, "SICP's word for name";
        }
        defines: Defines, "Inner definitions", "When the names that a body defines come into scope" {
            "simultaneous" => Defines::Simultaneous, "All at once";
            "sequential" => Defines::Sequential, "One by one";
        }
    }
}

impl Rules {
    pub fn of(settings: &Settings) -> Rules {
        let Settings { lang, dialect, variant: Variant { scope, pass, defines }, order, .. } =
            *settings;
        let usual = Rules { lang, dialect, order: None, scope, pass, defines };
        Rules { order: Some(order).filter(|&order| order != usual.order()), ..usual }
    }

    fn order(self) -> Order {
        let usual = (self.pass == Passing::Value).then(|| Settings::new(self.dialect).order);
        self.order.or(usual).unwrap_or(Order::LeftToRight)
    }

    fn variant(self) -> Variant {
        Variant { scope: self.scope, pass: self.pass, defines: self.defines }
    }

    /// `base` has the settings that are no rules, such as the limits.
    pub fn settings(self, base: Settings) -> Settings {
        let (lang, dialect, language) =
            (self.lang, self.dialect, Language::of_dialect(self.dialect));
        Settings { lang, dialect, language, order: self.order(), variant: self.variant(), ..base }
    }

    /// Why these rules cannot be had together, if they cannot.
    pub fn conflict(self) -> Option<&'static str> {
        if self.pass != Passing::Value && self.order() == Order::RightToLeft {
            return Some(
                "--order right goes only with passing by value: otherwise the operator must be \
                 known before its operands are touched",
            );
        }
        self.variant().conflict()
    }
}
