//! Turning the text of the controller, and compiled code, into instructions.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use substep_expander::tree::NodeId;
use substep_runtime::Value;
use substep_runtime::reader::{Lexeme, lexemes};

use crate::operations::{self, Operation};
use crate::sequence::Line;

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

#[derive(Clone, Copy)]
pub enum Input {
    Register(Register),
    /// The address of a label, or the number of an expression.
    Constant(Value),
}

pub enum Source {
    Input(Input),
    Operation(Operation, Vec<Input>),
}

pub enum Action {
    Assign(Register, Source),
    Test(Source),
    Branch(Source),
    Goto(Source),
    Perform(Source),
    Save(Register),
    Restore(Register),
    /// Where the machine stops.
    Stop,
}

pub struct Instruction {
    pub action: Action,
    /// The nearest label above it, and itself as it is written.
    pub label: Rc<str>,
    pub text: String,
    /// For compiled code, the expression that it was made from.
    pub origin: Option<NodeId>,
}

/// The evaluator's instructions, and after them any that have been compiled.
#[derive(Default)]
pub struct Controller {
    pub instructions: Vec<Rc<Instruction>>,
    addresses: FxHashMap<String, usize>,
    pub eval_dispatch: usize,
    pub apply_dispatch: usize,
    pub done: usize,
}

impl Controller {
    /// The lines that start with `+` are there only for the sake of compiled code.
    pub fn of_evaluator(with_compiler: bool) -> Controller {
        let lines = include_str!("controller.scm")
            .lines()
            .filter(|it| with_compiler || !it.starts_with('+'));
        let lines = lines
            .map(|it| it.trim_start_matches('+'))
            .filter(|it| !it.is_empty() && !it.starts_with(';'));
        let line = |text: &str| match text.strip_prefix("  ") {
            Some(text) => Line::Instruction {
                text: text.to_owned(),
                constant: Value::FALSE,
                origin: NodeId(0),
            },
            None => Line::Label(text.to_owned()),
        };
        let mut controller = Controller::default();
        controller.add(lines.chain(["  "]).map(line).collect(), false);
        let [eval_dispatch, apply_dispatch, done] =
            ["eval-dispatch", "apply-dispatch", "done"].map(|it| controller.address(it));
        Controller { eval_dispatch, apply_dispatch, done, ..controller }
    }

    pub fn address(&self, label: &str) -> usize {
        *self
            .addresses
            .get(label)
            .expect("the controller and the compiler define every label that they use")
    }

    pub fn add(&mut self, lines: Vec<Line>, is_compiled: bool) {
        let mut address = self.instructions.len();
        for line in &lines {
            match line {
                Line::Label(name) => _ = self.addresses.insert(name.clone(), address),
                Line::Instruction { .. } => address += 1,
            }
        }
        let mut label: Rc<str> = "compiled".into();
        for line in lines {
            match line {
                Line::Label(name) => label = name.into(),
                Line::Instruction { text, constant, origin } => {
                    let (action, origin) =
                        (self.action(&text, constant), is_compiled.then_some(origin));
                    self.instructions.push(Rc::new(Instruction {
                        action,
                        label: label.clone(),
                        text,
                        origin,
                    }));
                }
            }
        }
    }

    fn action(&self, text: &str, constant: Value) -> Action {
        // The first two words of each part are enough, since a constant's value is given.
        let (mut words, mut parts, mut depth) = (Vec::new(), Vec::<Vec<&str>>::new(), 0);
        for (lexeme, place) in lexemes(text, 0) {
            depth += i32::from(lexeme == Lexeme::Open) - i32::from(lexeme == Lexeme::Close);
            match (lexeme, depth, parts.last_mut()) {
                (Lexeme::Open, 2, _) => parts.push(Vec::new()),
                (Lexeme::Atom, 1, _) => words.push(&text[place]),
                (Lexeme::Atom, 2, Some(part)) => part.push(&text[place]),
                _ => {}
            }
        }
        let input = |part: &Vec<&str>| match part[..] {
            ["reg", name] => Input::Register(register(name)),
            ["label", name] => Input::Constant(Value::index(self.address(name))),
            _ => Input::Constant(constant),
        };
        let source = || match parts[0][..] {
            // Such a procedure has its `lambda` too, for its name and its parameters.
            ["op", name @ "make-compiled-procedure"] => Source::Operation(
                operations::named(name),
                vec![input(&parts[1]), input(&parts[2]), Input::Constant(constant)],
            ),
            ["op", name] => {
                Source::Operation(operations::named(name), parts[1..].iter().map(input).collect())
            }
            ["const", ..] if !constant.is_null() => {
                Source::Operation(operations::named("constant-value"), vec![input(&parts[0])])
            }
            _ => Source::Input(input(&parts[0])),
        };
        match words[..] {
            ["assign", name] => Action::Assign(register(name), source()),
            ["test"] => Action::Test(source()),
            ["branch"] => Action::Branch(source()),
            ["goto"] => Action::Goto(source()),
            ["perform"] => Action::Perform(source()),
            ["save", name] => Action::Save(register(name)),
            ["restore", name] => Action::Restore(register(name)),
            [] => Action::Stop,
            _ => unreachable!("an instruction is malformed: {text}"),
        }
    }
}

fn register(name: &str) -> Register {
    let found = Register::ALL.into_iter().find(|register| register.name() == name);
    found.expect("the controller uses only the seven registers")
}
