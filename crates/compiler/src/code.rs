//! Register code: what the native engine interprets while it is cold and compiles once it is hot.
//!
//! Jumps go forward, except to a [`Instruction::Header`]. Within a loop, no register that was live
//! on entry changes, apart from the loop's parameters.

use std::ops::Range;

use substep_expander::tree::{GlobalId, NodeId};
use substep_runtime::call::Arity;
use substep_runtime::{Kind, Slot, Symbol};

use crate::tree::Constant;

pub type Register = usize;

/// Holds the procedure's environment: its closure, as a rule.
pub const ENVIRONMENT: Register = 0;
/// In a library procedure, holds the number of the user's node that led into it.
pub const CALLER: Register = 1;
pub const FIRST_PARAMETER: Register = 2;

/// Field 0 of a closure says which lambda it is of, and the variables follow.
pub const FIRST_CAPTURE: usize = 1;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct LambdaId(pub usize);

#[derive(Debug)]
pub struct Lambda {
    pub name: Option<Symbol>,
    /// The `lambda` that it was made from.
    pub node: NodeId,
    pub clauses: Vec<Procedure>,
}

#[derive(Debug)]
pub struct Procedure {
    pub arity: Arity,
    pub library: bool,
    pub registers: usize,
    /// The first is a header, whose parameters are the procedure's.
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub origins: Vec<Origin>,
    pub waits: Vec<Origin>,
}

/// The expression that an instruction is for, or that waits while one runs.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub node: NodeId,
    /// The nearest expression that waits for this one, by its place in `waits`.
    pub awaited_by: Option<u32>,
}

impl Procedure {
    /// The expressions that wait while the instruction runs, innermost first.
    pub fn waiting(&self, position: usize) -> impl Iterator<Item = NodeId> {
        let outer = |origin: &Origin| origin.awaited_by.map(|index| self.waits[index as usize]);
        std::iter::successors(outer(&self.origins[position]), outer).map(|origin| origin.node)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operand {
    Register(Register),
    Constant(Constant),
}

#[derive(Debug)]
pub enum Instruction {
    /// The start of a procedure or loop, whose code stops before `end`.
    Header {
        parameters: Range<Register>,
        end: usize,
    },
    Move {
        to: Register,
        from: Operand,
    },
    /// Reads a field of the environment.
    Free {
        to: Register,
        field: usize,
    },
    Global {
        to: Register,
        global: GlobalId,
        slot: Slot,
    },
    SetGlobal {
        global: GlobalId,
        slot: Slot,
        value: Operand,
        defining: bool,
        previous: Option<Register>,
    },
    /// `early` names a variable that may have no value yet.
    Unbox {
        to: Register,
        from: Operand,
        early: Option<Symbol>,
    },
    /// `previous` gets what was there before, or the unspecified value if nothing was.
    SetBox {
        place: Operand,
        value: Operand,
        previous: Option<Register>,
    },
    Make {
        to: Register,
        kind: Kind,
        fields: Box<[Operand]>,
    },
    /// Makes several at once, so that they can hold each other.
    Closures(Box<[Closure]>),
    Call(Call),
    /// Goes on if the test is true.
    Branch {
        test: Operand,
        otherwise: usize,
    },
    /// Moves the arguments, all at once, to the registers from `first` on.
    Jump {
        target: usize,
        first: Register,
        arguments: Box<[Operand]>,
    },
    Return(Operand),
}

#[derive(Debug)]
pub struct Closure {
    pub to: Register,
    pub lambda: LambdaId,
    pub captures: Box<[Operand]>,
}

#[derive(Debug)]
pub struct Call {
    /// `None` for a tail call.
    pub to: Option<Register>,
    /// If this is given, the operator is only that lambda's environment.
    pub known: Option<LambdaId>,
    /// The operator, then the operands.
    pub parts: Box<[Operand]>,
}

impl Instruction {
    pub fn for_each_read(&self, mut visit: impl FnMut(Register)) {
        let mut read = |operand: &Operand| {
            if let Operand::Register(register) = operand {
                visit(*register);
            }
        };
        match self {
            Instruction::Header { .. } | Instruction::Global { .. } => {}
            Instruction::Free { .. } => read(&Operand::Register(ENVIRONMENT)),
            Instruction::Move { from: one, .. }
            | Instruction::SetGlobal { value: one, .. }
            | Instruction::Unbox { from: one, .. }
            | Instruction::Branch { test: one, .. }
            | Instruction::Return(one) => read(one),
            Instruction::SetBox { place, value, .. } => [place, value].into_iter().for_each(read),
            Instruction::Make { fields: many, .. }
            | Instruction::Call(Call { parts: many, .. })
            | Instruction::Jump { arguments: many, .. } => many.iter().for_each(read),
            Instruction::Closures(closures) => {
                let made = self.writes();
                let is_old = |operand: &&Operand| !matches!(operand, Operand::Register(register) if made.contains(register));
                closures.iter().flat_map(|closure| &closure.captures).filter(is_old).for_each(read);
            }
        }
    }

    pub fn writes(&self) -> Range<Register> {
        match *self {
            Instruction::Move { to, .. }
            | Instruction::Free { to, .. }
            | Instruction::Global { to, .. }
            | Instruction::Unbox { to, .. }
            | Instruction::Make { to, .. }
            | Instruction::SetGlobal { previous: Some(to), .. }
            | Instruction::SetBox { previous: Some(to), .. }
            | Instruction::Call(Call { to: Some(to), .. }) => to..to + 1,
            Instruction::Closures(ref closures) => closures[0].to..closures[0].to + closures.len(),
            Instruction::Jump { first, ref arguments, .. } => first..first + arguments.len(),
            _ => 0..0,
        }
    }

    /// Where control can go from this instruction, if it is the one at `position`.
    pub fn successors(&self, position: usize) -> impl Iterator<Item = usize> {
        let (next, other) = match *self {
            Instruction::Return(_) | Instruction::Call(Call { to: None, .. }) => (None, None),
            Instruction::Jump { target, .. } => (None, Some(target)),
            Instruction::Branch { otherwise, .. } => (Some(position + 1), Some(otherwise)),
            _ => (Some(position + 1), None),
        };
        next.into_iter().chain(other)
    }
}
