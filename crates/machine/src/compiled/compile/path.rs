//! The machine's state along one path, as far as it is known, and how it is made real.
//!
//! Frames of both kinds exist only here until something needs them: an environment's until a
//! closure or a pending frame holds it, and a pending one until a call is made above it.

use substep_expander::tree::{NodeId, ScopeId};
use substep_runtime::{Slot, Value};

use super::Compiler;
use crate::compiled::code::Steady;
use crate::compiled::op::{
    Address, Bill, FIRST_TEMPORARY, FRAMES_MADE, NewFrame, Next, Op, Register,
};
use crate::tally::Callee;
use crate::{Environment, Frame, Shape};

#[derive(Clone, Copy)]
pub enum Operand {
    Register(Register),
    /// A register that is known not to hold `#f`.
    True(Register),
    /// A value that is not in the heap.
    Constant(Value),
    /// A quotation in the heap.
    Quoted(Slot),
    /// A global procedure in the heap.
    Steady(Slot, Steady),
    /// A closure whose `lambda` and environment are known.
    Closure {
        register: Register,
        lambda: NodeId,
        environment: Env,
    },
}

impl Operand {
    pub const UNSPECIFIED: Operand = Operand::Constant(Value::UNSPECIFIED);

    pub fn truth(self) -> Option<bool> {
        match self {
            Operand::Register(_) => None,
            Operand::Constant(value) => Some(value.is_true()),
            _ => Some(true),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Env {
    Real(Register),
    /// One of the path's `frames`.
    New(usize),
}

/// See [`Environment::stamp`].
#[derive(Clone, Copy)]
pub enum Stamp {
    /// So many more than the frames that were made before this piece.
    Serial(u16),
    In(Register),
    /// The same as that of the environment in this register.
    Of(Register),
}

/// An environment frame that the path has entered.
#[derive(Clone)]
pub struct Locals {
    pub scope: ScopeId,
    pub parent: Env,
    pub stamp: Stamp,
    /// What its variables began with.
    pub values: Vec<Operand>,
    /// Where it is, once it has been made.
    pub register: Option<Register>,
}

/// A [`Frame`] that has not been pushed.
#[derive(Clone, Copy)]
pub struct Waiting {
    pub node: NodeId,
    pub environment: Env,
    pub progress: usize,
    pub shape: Shape,
}

impl Waiting {
    pub fn next(self) -> Waiting {
        Waiting { progress: self.progress + 1, ..self }
    }
}

#[derive(Clone, Copy)]
pub enum Word {
    Value(Operand),
    Frame(Waiting),
}

/// A [`crate::Control`].
#[derive(Clone, Copy)]
pub enum Move {
    Evaluate(NodeId, Env),
    Return(Operand),
    Apply(Applying),
}

#[derive(Clone, Copy)]
pub struct Applying {
    pub site: NodeId,
    pub environment: Env,
    pub count: usize,
}

#[derive(Clone)]
pub struct Path {
    pub next: Move,
    /// The top of the stack. All that is beneath it is real.
    pub words: Vec<Word>,
    pub frames: Vec<Locals>,
    /// The variables that are in registers already.
    pub loaded: Vec<(Address, Register)>,
    /// The same for outer frames: a register, how far out from there, and where that frame is.
    pub reached: Vec<(Register, u32, Register)>,
    /// The procedures whose bodies the path is in, each with the depth at which it was entered.
    pub inlined: Vec<(NodeId, u8)>,
    /// The exit for an op that fails, unless there has been an effect since it was made.
    pub exit: Option<usize>,
    /// How many guesses at the procedure of the next call have been ruled out.
    pub wrong_guesses: usize,
    pub moves: u32,
    pub temporaries: u16,

    // What goes on the bill.
    pub steps: u16,
    pub serial: u16,
    pub pushed: u8,
    pub reach: Option<u8>,
    /// The value of `in_library`, if it is known.
    pub library: Option<bool>,
    /// The steps so far, if every op that may pay for one does.
    pub most_steps: u32,
    /// The calls that have yet to be added to the tally.
    pub counted: Vec<Callee>,
}

impl Path {
    pub fn new(node: NodeId) -> Path {
        let (words, frames, loaded, reached, inlined, counted) = Default::default();
        let (exit, moves, steps, serial, pushed, reach, library, most_steps) = Default::default();
        let (next, temporaries) = (Move::Evaluate(node, Env::New(0)), FIRST_TEMPORARY);
        Path {
            next,
            words,
            frames,
            loaded,
            reached,
            inlined,
            exit,
            wrong_guesses: 0,
            moves,
            temporaries,
            steps,
            serial,
            pushed,
            reach,
            library,
            most_steps,
            counted,
        }
    }

    pub fn temporary(&mut self) -> Register {
        self.temporaries += 1;
        Register(self.temporaries - 1)
    }

    /// How many frames are pending above those that the piece began on.
    pub fn depth(&self) -> u8 {
        self.pushed + self.words.iter().filter(|it| matches!(it, Word::Frame(_))).count() as u8
    }

    pub fn bill(&self) -> Bill {
        let Path { steps, serial, pushed, reach, library, .. } = *self;
        Bill { steps, frames: serial, pushed, reach, library }
    }

    /// The top `count` words, which are values that have not been pushed.
    pub fn top(&self, count: usize) -> Vec<Operand> {
        let value = |word: &Word| match *word {
            Word::Value(value) => value,
            Word::Frame(_) => unreachable!("a form's values lie together"),
        };
        self.words[self.words.len() - count..].iter().map(value).collect()
    }

    pub fn take(&mut self, count: usize) -> Vec<Operand> {
        let values = self.top(count);
        self.words.truncate(self.words.len() - count);
        values
    }
}

impl Compiler<'_, '_> {
    pub fn register(&mut self, operand: Operand) -> Register {
        match operand {
            Operand::Register(register)
            | Operand::True(register)
            | Operand::Closure { register, .. } => register,
            Operand::Constant(value) => self.code.constant(value),
            Operand::Quoted(slot) | Operand::Steady(slot, _) => {
                let to = self.path.temporary();
                self.emit(Op::Slot { to, slot });
                to
            }
        }
    }

    pub fn registers(&mut self, operands: &[Operand]) -> Vec<Register> {
        operands.iter().map(|&operand| self.register(operand)).collect()
    }

    /// Makes whichever frames of an environment have not been made yet.
    pub fn environment(&mut self, environment: Env) -> Register {
        let index = match environment {
            Env::Real(register) => return register,
            Env::New(index) => index,
        };
        if let Some(register) = self.path.frames[index].register {
            return register;
        }
        let Locals { scope, parent, stamp, values, .. } = self.path.frames[index].clone();
        let (parent, values) = (self.environment(parent), self.registers(&values));
        let (stamp, serial) = self.stamp_register(stamp);
        let new = NewFrame { to: self.path.temporary(), parent, stamp, serial, scope };
        let first = self.code.lists.len() as u32;
        let op = match values[..] {
            [a] => Op::Frame1(new, [a]),
            [a, b] => Op::Frame2(new, [a, b]),
            [a, b, c] => Op::Frame3(new, [a, b, c]),
            _ => {
                self.code.lists.extend(&values);
                Op::Frame { new, first, count: values.len() as u32 }
            }
        };
        self.emit(op);
        *self.path.frames[index].register.insert(new.to)
    }

    /// A register, and what to add to it.
    pub fn stamp_register(&mut self, stamp: Stamp) -> (Register, u16) {
        match stamp {
            Stamp::Serial(serial) => (FRAMES_MADE, serial),
            Stamp::In(register) => (register, 0),
            Stamp::Of(environment) => {
                let to = self.path.temporary();
                self.emit(Op::Stamp { to, environment });
                (to, 0)
            }
        }
    }

    /// Pushes all the words but the top `kept`.
    pub fn flush(&mut self, kept: usize) {
        let words: Vec<Word> = self.path.words.drain(..self.path.words.len() - kept).collect();
        let mut values = Vec::new();
        for word in words {
            self.note_effect();
            match word {
                Word::Value(value) => values.push(self.register(value)),
                Word::Frame(frame) => self.push_frame(frame, &std::mem::take(&mut values)),
            }
        }
        values.into_iter().for_each(|value| self.emit(Op::Push(value)));
    }

    fn push_frame(&mut self, frame: Waiting, values: &[Register]) {
        let Waiting { node, progress, shape, .. } = frame;
        let marker = Frame { node, progress, shape, environment: Environment::GLOBAL }.marker();
        let environment = self.environment(frame.environment);
        let (earlier, last) = values.split_at(values.len().saturating_sub(2));
        earlier.iter().for_each(|&value| self.emit(Op::Push(value)));
        self.emit(match *last {
            [a, b] => Op::Wait2 { values: [a, b], environment, marker },
            [a] => Op::Wait1 { values: [a], environment, marker },
            _ => Op::Wait0 { environment, marker },
        });
        self.path.pushed += 1;
    }

    pub fn count(&mut self, callee: Callee) {
        self.path.counted.extend(self.cycle.tally.is_some().then_some(callee));
    }

    pub fn flush_counts(&mut self) {
        if let Some(tally) = self.cycle.tally.as_mut().filter(|_| !self.path.counted.is_empty()) {
            tally.paths.push((std::mem::take(&mut self.path.counted), 0));
            let path = tally.paths.len() as u32 - 1;
            self.emit(Op::Count(path));
            self.note_effect();
        }
    }

    /// Ends the path by giving a value to the top frame.
    pub fn give(&mut self, value: Operand) -> Option<Move> {
        self.flush(0);
        self.flush_counts();
        let value = self.register(value);
        self.emit(Op::Return { value, bill: self.path.bill() });
        None
    }

    /// Ends the path, and leaves its next move to the rules.
    pub fn leave(&mut self, is_failure: bool) -> Option<Move> {
        self.flush(0);
        self.flush_counts();
        let next = match self.path.next {
            Move::Evaluate(node, within) => Next::Evaluate(node, self.environment(within)),
            Move::Return(value) => Next::Return(self.register(value)),
            Move::Apply(Applying { site, environment, count }) => Next::Apply {
                site,
                environment: self.environment(environment),
                count: count as u32,
            },
        };
        self.emit(Op::Leave { next, is_failure, bill: self.path.bill() });
        None
    }
}
