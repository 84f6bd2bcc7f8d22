//! Slots: places at fixed addresses that the collector keeps up to date. Global variables and
//! quoted constants live in them, so trees and native code can refer to them directly.

use super::Heap;
use super::block::Block;
use crate::Value;

const SLOTS_PER_BLOCK: usize = 512;

/// Good for as long as the heap that made it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Slot(*mut Value);

impl Slot {
    #[inline]
    pub fn get(self) -> Value {
        // SAFETY: the heap frees no slot until it is dropped.
        unsafe { *self.0 }
    }

    pub fn address(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub(super) struct Slots {
    blocks: Vec<Block>,
    count: usize,
}

impl Slots {
    fn place(&self, number: usize) -> *mut Value {
        self.blocks[number / SLOTS_PER_BLOCK].start().wrapping_add(number % SLOTS_PER_BLOCK).cast()
    }

    pub(super) fn places(&self) -> impl Iterator<Item = *mut Value> {
        (0..self.count).map(|number| self.place(number))
    }
}

impl Heap {
    pub fn slot(&mut self, value: Value) -> Slot {
        let slots = &mut self.slots;
        if slots.count.is_multiple_of(SLOTS_PER_BLOCK) {
            slots.blocks.push(Block::new(SLOTS_PER_BLOCK));
        }
        let slot = Slot(slots.place(slots.count));
        slots.count += 1;
        // SAFETY: the place is in the last block, and nothing else refers to it yet.
        unsafe { slot.0.write(Value::UNASSIGNED) };
        self.set_slot(slot, value);
        slot
    }

    #[inline]
    pub fn set_slot(&mut self, slot: Slot, value: Value) {
        // SAFETY: the heap frees no slot until it is dropped.
        unsafe { self.store(slot.0, value) }
    }
}
