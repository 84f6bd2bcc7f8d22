//! Turning the text of the controller into instructions.

use std::sync::LazyLock;

use substep_runtime::reader::{Lexeme, lexemes};

use crate::operations::{self, Operation};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Register {
    Exp,
    Env,
    Val,
    Continue,
    Proc,
    Argl,
    Unev,
}

impl Register {
    pub const ALL: [Register; 7] = {
        use Register::*;
        [Exp, Env, Val, Continue, Proc, Argl, Unev]
    };

    pub fn name(self) -> &'static str {
        ["exp", "env", "val", "continue", "proc", "argl", "unev"][self as usize]
    }
}

/// An instruction as it is written, and the nearest label above it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Listing {
    pub label: &'static str,
    pub text: &'static str,
}

pub enum Source {
    Register(Register),
    Label(usize),
    Operation(Operation, Vec<Register>),
}

pub enum Instruction {
    Assign(Register, Source),
    Test(Source),
    Branch(Source),
    Goto(Source),
    Perform(Source),
    Save(Register),
    Restore(Register),
}

pub struct Controller {
    pub instructions: Vec<Instruction>,
    pub listings: Vec<Listing>,
    pub eval_dispatch: usize,
    pub apply_dispatch: usize,
    pub signal_error: usize,
}

pub static CONTROLLER: LazyLock<Controller> = LazyLock::new(|| {
    let (mut label, mut listings) = ("", Vec::new());
    for line in include_str!("controller.scm").lines() {
        match line.strip_prefix("  ") {
            Some(text) => listings.push(Listing { label, text }),
            None if line.is_empty() || line.starts_with(';') => {}
            None => label = line,
        }
    }
    let instructions = listings.iter().map(|line| instruction(line.text, &listings)).collect();
    // The last label is where the machine stops.
    listings.push(Listing { label, text: "" });
    Controller {
        instructions,
        eval_dispatch: address("eval-dispatch", &listings),
        apply_dispatch: address("apply-dispatch", &listings),
        signal_error: address("signal-error", &listings),
        listings,
    }
});

/// Instructions nest no further than `(reg exp)`, so their words are enough to tell them apart.
fn instruction(text: &str, listings: &[Listing]) -> Instruction {
    let words: Vec<&str> =
        lexemes(text, 0).filter(|it| it.0 == Lexeme::Atom).map(|it| &text[it.1]).collect();
    let source = |words: &[&str]| match *words {
        ["reg", name] => Source::Register(register(name)),
        ["label", name] => Source::Label(address(name, listings)),
        ["op", name, ref inputs @ ..] => {
            let inputs = inputs.iter().skip(1).step_by(2).map(|name| register(name)).collect();
            Source::Operation(operations::named(name), inputs)
        }
        _ => unreachable!("the controller has a malformed input: {text}"),
    };
    match words[..] {
        ["assign", name, ref rest @ ..] => Instruction::Assign(register(name), source(rest)),
        ["test", ref rest @ ..] => Instruction::Test(source(rest)),
        ["branch", ref rest @ ..] => Instruction::Branch(source(rest)),
        ["goto", ref rest @ ..] => Instruction::Goto(source(rest)),
        ["perform", ref rest @ ..] => Instruction::Perform(source(rest)),
        ["save", name] => Instruction::Save(register(name)),
        ["restore", name] => Instruction::Restore(register(name)),
        _ => unreachable!("the controller has a malformed instruction: {text}"),
    }
}

fn register(name: &str) -> Register {
    let found = Register::ALL.into_iter().find(|register| register.name() == name);
    found.expect("the controller uses only the seven registers")
}

fn address(label: &str, listings: &[Listing]) -> usize {
    let found = listings.iter().position(|line| line.label == label);
    found.expect("the controller defines every label that it uses")
}
