//! Loaded code: each procedure's instructions, what has been seen of it, and its machine code.

use std::cell::{Cell, OnceCell};

use substep_compiler::code;
use substep_compiler::code::Instruction;
use substep_compiler::liveness::Liveness;
use substep_compiler::tree::Constant;
use substep_expander::tree::NodeId;
use substep_runtime::{Heap, Kind, Object, Symbol, Value};

use crate::arena;
use crate::glue::{self, ENTRIES, reason};
use crate::types::Types;

#[repr(C)]
pub struct Lambda {
    /// Where a call with each number of operands goes. Indexing by the count means that compiled
    /// code never passes or checks one.
    pub entries: [Cell<usize>; ENTRIES],
    /// The same for a caller that knows the lambda, and so need not pass a closure of it.
    pub known_entries: [Cell<usize>; ENTRIES],
    pub name: Option<Symbol>,
    pub node: NodeId,
    pub clauses: Vec<Procedure>,
}

pub struct Procedure {
    pub code: code::Procedure,
    /// One for each instruction.
    pub profiles: Box<[Profile]>,
    seen: Box<[Cell<Types>]>,
    liveness: OnceCell<Liveness>,
    /// Calls and turns of loops in the interpreter since it was last compiled.
    pub hotness: Cell<u32>,
    /// How often its machine code has been thrown away for a failed speculation.
    pub recompilations: Cell<u32>,
    /// Set if it cannot be compiled.
    pub is_uncompilable: Cell<bool>,
    /// Set once machine code may refer to it or to its lambda, so that it is never freed.
    pub is_pinned: Cell<bool>,
}

/// What the interpreter has seen of one instruction.
#[derive(Default)]
pub struct Profile {
    /// How often a header, call or branch has run.
    pub count: Cell<u32>,
    /// How often a branch has jumped.
    pub jumps: Cell<u32>,
    pub target: Cell<Target>,
    /// For a call of `apply`, bit n is set if it has spread a list of n elements. Bit 7 also stands
    /// for all longer lists.
    pub spread: Cell<u8>,
    /// The address of the on-stack replacement entry here, or 0.
    pub osr_entry: Cell<usize>,
    seen: std::ops::Range<usize>,
}

/// What a call has called.
#[derive(Clone, Copy, Default)]
pub enum Target {
    #[default]
    Nothing,
    /// One primitive or record procedure.
    Constant(Constant),
    Lambda(&'static Lambda),
    Closures,
    Anything,
}

impl Lambda {
    pub fn new(code: code::Lambda) -> Lambda {
        Lambda {
            entries: glue::call_stubs().map(Cell::new),
            known_entries: [glue::stub::<{ reason::KNOWN_CALL }>(); ENTRIES].map(Cell::new),
            name: code.name,
            node: code.node,
            clauses: code.clauses.into_iter().map(Procedure::new).collect(),
        }
    }

    #[inline]
    pub fn of(value: Value) -> Option<&'static Lambda> {
        // SAFETY: only this crate makes native closures, and it puts their lambda first. They are
        // in the heap of the context whose arena owns that lambda.
        value.as_kind(Kind::NativeClosure).map(|closure| unsafe { arena::reveal(closure.get(0)) })
    }

    /// A closure that holds nothing.
    pub fn close(&'static self, heap: &mut Heap) -> Value {
        heap.object(Kind::NativeClosure, &[arena::disguise(self)]).into()
    }

    pub fn name_of(closure: Object) -> Option<Symbol> {
        Lambda::of(closure.into())?.name
    }

    pub fn node_of(closure: Object) -> Option<usize> {
        Some(Lambda::of(closure.into())?.node.0 as usize)
    }

    #[inline]
    pub fn clause(&self, operands: usize) -> Option<&Procedure> {
        self.clauses.iter().find(|clause| clause.code.arity.accepts(operands))
    }

    #[inline]
    pub fn machine_code(&self, operands: usize) -> Option<usize> {
        let stub = glue::stub::<{ reason::KNOWN_CALL }>();
        self.known_entries.get(operands).map(Cell::get).filter(|&entry| entry != stub)
    }

    pub fn set_machine_code(&self, operands: usize, address: Option<usize>) {
        self.entries[operands].set(address.unwrap_or(glue::call_stubs()[operands]));
        self.known_entries[operands].set(address.unwrap_or(glue::stub::<{ reason::KNOWN_CALL }>()));
    }
}

impl Procedure {
    fn new(code: code::Procedure) -> Procedure {
        let mut total = 0;
        let profiles = code.instructions.iter().map(|instruction| {
            let start = total;
            total += match instruction {
                Instruction::Header { parameters, .. } => parameters.end,
                Instruction::Call(call) => call.parts.len(),
                _ => 0,
            };
            Profile { seen: start..total, ..Profile::default() }
        });
        Procedure {
            profiles: profiles.collect(),
            seen: vec![Cell::default(); total].into(),
            code,
            liveness: OnceCell::new(),
            hotness: Cell::new(0),
            recompilations: Cell::new(0),
            is_uncompilable: Cell::new(false),
            is_pinned: Cell::new(false),
        }
    }

    #[inline]
    pub fn liveness(&self) -> &Liveness {
        self.liveness.get_or_init(|| Liveness::of(&self.code))
    }

    /// For a header, the types seen in each register. For a call of a primitive, those of its
    /// result and then of each operand.
    #[inline]
    pub fn seen(&self, position: usize) -> &[Cell<Types>] {
        &self.seen[self.profiles[position].seen.clone()]
    }
}

impl Profile {
    #[inline]
    pub fn note_target(&self, operator: Value, heap: &mut Heap) {
        let target = match (self.target.get(), Lambda::of(operator)) {
            (Target::Constant(same), None) if same.get() == operator => return,
            (Target::Lambda(same), Some(lambda)) if std::ptr::eq(same, lambda) => return,
            (Target::Nothing, Some(lambda)) => Target::Lambda(lambda),
            (Target::Lambda(_) | Target::Closures, Some(_)) => Target::Closures,
            (Target::Nothing, None) if operator.as_primitive().is_some() => {
                Target::Constant(Constant::Immediate(operator))
            }
            (Target::Nothing, None) if operator.is(Kind::RecordProcedure) => {
                Target::Constant(Constant::Slot(heap.slot(operator)))
            }
            _ => Target::Anything,
        };
        self.target.set(target);
    }
}

#[inline]
pub fn note(seen: &Cell<Types>, value: Value) {
    seen.set(seen.get() | Types::of(value));
}

#[inline]
pub fn bump(counter: &Cell<u32>) -> u32 {
    counter.set(counter.get().saturating_add(1));
    counter.get()
}
