//! All the code that has been compiled, its entries, and what it assumes.

use rustc_hash::FxHashMap;
use substep_expander::tree::{Expression, GlobalId, NodeId};
use substep_runtime::{Kind, Order, Value};

use super::callees::Callees;
use super::compile;
use super::op::{FIRST_CONSTANT, File, MOST_ARGUMENTS, Op, REGISTERS, Register};
use crate::rules::Cycle;
use crate::{Closure, Environment};

/// Compiling a piece takes about as long as running it this many times by the rules.
const USUAL_THRESHOLD: u16 = 12;
/// Everything is thrown away at this size, about 20 MB. What is still hot is compiled again.
const MOST_OPS: usize = 1 << 19;
/// No piece has more constants than it can have temporaries.
const MOST_CONSTANTS: usize = REGISTERS - 2 * FIRST_CONSTANT as usize;
/// Checking this many assumptions costs too little to count.
const FEW_ASSUMPTIONS: usize = 256;
/// Compiling an op takes about as long as checking this many.
const CHECKS_PER_OP: usize = 16;
/// A procedure has entries for this many arguments more than it names.
const MOST_EXTRA_ARGUMENTS: usize = 8;

#[derive(Clone, Copy)]
pub struct Entry {
    pub start: u32,
    /// The steps of its longest path. Until it is compiled, that is more than there is fuel for.
    pub most_steps: u32,
    /// Whether the procedure is the library's or hidden, so that a stretch goes on into it.
    pub is_inner: bool,
    /// How often it has been reached. It stops at `u16::MAX` if it cannot be compiled.
    heat: u16,
}

impl Entry {
    const COLD: Entry = Entry { start: 0, most_steps: u32::MAX, is_inner: false, heat: 0 };

    pub fn new(start: u32, most_steps: u32, is_inner: bool) -> Entry {
        Entry { start, most_steps, is_inner, heat: 0 }
    }
}

/// What code may take for granted about a global that holds a procedure and that no `set!` names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Steady {
    Primitive(Value),
    Closure { lambda: NodeId, is_top_level: bool },
    RecordProcedure,
}

impl Steady {
    pub fn of(cycle: &Cycle, global: GlobalId) -> Option<Steady> {
        let value = cycle.tree[global].slot.get();
        if cycle.assigned.contains(&global) {
            None
        } else if let Some(Closure { code, environment }) = Closure::of(value) {
            Some(Steady::Closure { lambda: code, is_top_level: environment == Environment::GLOBAL })
        } else if value.is(Kind::RecordProcedure) {
            Some(Steady::RecordProcedure)
        } else {
            value.as_primitive().map(|_| Steady::Primitive(value))
        }
    }
}

#[derive(Default)]
pub struct Code {
    pub threshold: Option<u16>,
    pub ops: Vec<Op>,
    /// For each op, where to go if it fails.
    pub exits: Vec<u32>,
    /// The variables of frames that have too many for an op to name.
    pub lists: Vec<Register>,
    /// For each node: by the number of arguments if it is a `lambda`, and else by its progress.
    pub entries: Vec<Box<[Entry]>>,
    /// The nodes that have any entries.
    warmed: Vec<NodeId>,
    /// This is made when something is first compiled.
    pub file: Option<Box<File>>,
    constants: FxHashMap<Value, Register>,
    pub assumptions: FxHashMap<GlobalId, Steady>,
    /// How many assumptions have been checked since the code was last thrown away.
    checked: usize,
    pub callees: Callees,
    order: Order,
}

impl Code {
    pub fn new() -> Code {
        Code { threshold: Some(USUAL_THRESHOLD), ..Code::default() }
    }

    pub fn clear(&mut self) {
        self.warmed.drain(..).for_each(|node| self.entries[node.0 as usize] = Box::default());
        self.ops.clear();
        self.exits.clear();
        self.lists.clear();
        self.constants.clear();
        self.assumptions.clear();
        self.checked = 0;
    }

    /// Throws all code away if a definition, new code or a checkpoint has made any of it wrong.
    /// So too once checking has cost as much as compiling again would: each of a file's forms would
    /// otherwise check what all those before it had assumed.
    pub fn check_assumptions(&mut self, cycle: &Cycle) {
        let holds = |(&global, &steady)| Steady::of(cycle, global) == Some(steady);
        self.checked += self.assumptions.len().saturating_sub(FEW_ASSUMPTIONS);
        if self.order != cycle.runtime.settings.order
            || self.checked > CHECKS_PER_OP * self.ops.len()
            || !self.assumptions.iter().all(holds)
        {
            self.order = cycle.runtime.settings.order;
            self.clear();
        }
    }

    /// The register that always holds a value, which must not be in the heap.
    pub fn constant(&mut self, value: Value) -> Register {
        let next = Register(FIRST_CONSTANT + self.constants.len() as u16);
        let register = *self.constants.entry(value).or_insert(next);
        self.file.get_or_insert_with(new_file)[register] = value;
        register
    }

    #[inline]
    pub fn ready(&self, node: NodeId, number: usize) -> Option<Entry> {
        let entry = self.entries.get(node.0 as usize)?.get(number)?;
        (entry.most_steps != Entry::COLD.most_steps).then_some(*entry)
    }

    /// Notes a visit to an entry that has no code, and compiles it if it is now hot.
    pub fn warm(&mut self, cycle: &mut Cycle, node: NodeId, number: usize) -> Option<Entry> {
        let threshold = self.threshold?;
        let entry = self.make_entries(cycle, node).get_mut(number)?;
        entry.heat = entry.heat.checked_add(1)?;
        if entry.heat <= threshold {
            return None;
        }
        entry.heat = u16::MAX;
        if self.ops.len() > MOST_OPS || self.constants.len() > MOST_CONSTANTS {
            self.clear();
        }
        self.file.get_or_insert_with(new_file);
        let entry = compile::run(cycle, self, node, number)?;
        self.make_entries(cycle, node)[number] = entry;
        Some(entry)
    }

    fn make_entries(&mut self, cycle: &Cycle, node: NodeId) -> &mut [Entry] {
        if self.entries.len() <= node.0 as usize {
            self.entries.resize_with(node.0 as usize + 1, Box::default);
        }
        let entries = &mut self.entries[node.0 as usize];
        if entries.is_empty() {
            let count = match &cycle.tree[node].expression {
                Expression::Lambda(lambda) => {
                    let named = lambda.clauses.iter().map(|clause| clause.arity().named()).max();
                    (named.unwrap_or(0) + MOST_EXTRA_ARGUMENTS).min(MOST_ARGUMENTS)
                }
                Expression::Cond(clauses) => clauses.len(),
                other => other.children().len(),
            };
            *entries = vec![Entry::COLD; count + 1].into();
            self.warmed.push(node);
        }
        entries
    }
}

fn new_file() -> Box<File> {
    vec![Value::FALSE; REGISTERS].try_into().expect("the vector has this length")
}
