//! The stack. It is a chain of cells in the heap that never change, so a continuation shares it
//! without copying, and the collector needs only its top.

use substep_expander::tree::NodeId;
use substep_runtime::{Heap, Kind, Value};

use crate::Register;
use crate::code::number;

/// What the stack has been through since the current form began.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Statistics {
    pub total_pushes: u64,
    pub maximum_depth: usize,
}

pub struct Stack {
    pub top: Value,
    pub depth: usize,
    pub statistics: Statistics,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub content: Value,
    /// Where the content came from, which says how to show it.
    pub register: Register,
    /// The part of the program that was being evaluated, for error messages.
    pub place: NodeId,
    below: Value,
}

impl Stack {
    pub fn empty() -> Stack {
        Stack { top: Value::NULL, depth: 0, statistics: Statistics::default() }
    }

    pub fn push(&mut self, heap: &mut Heap, content: Value, register: Register, place: NodeId) {
        let note = Value::index((place.0 as usize) << 3 | register as usize);
        self.top = heap.object(Kind::Segment, &[content, note, self.top]).into();
        self.depth += 1;
        self.statistics.total_pushes += 1;
        self.statistics.maximum_depth = self.statistics.maximum_depth.max(self.depth);
    }

    pub fn pop(&mut self) -> Entry {
        let entry = Entry::of(self.top).expect("the controller restores only what it has saved");
        self.top = entry.below;
        self.depth -= 1;
        entry
    }

    /// From the top down.
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        std::iter::successors(Entry::of(self.top), |entry| Entry::of(entry.below))
    }
}

impl Entry {
    fn of(cell: Value) -> Option<Entry> {
        let cell = cell.as_kind(Kind::Segment)?;
        let note = number(cell.get(1));
        let (register, place) = (Register::ALL[note & 0b111], NodeId((note >> 3) as u32));
        Some(Entry { content: cell.get(0), register, place, below: cell.get(2) })
    }
}
