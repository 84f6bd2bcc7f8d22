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
        // SAFETY: the memory of a slot lasts until the heap is dropped.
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
    free: Vec<Slot>,
    /// Those made since an engine last asked, if one ever has.
    new: Option<Vec<Slot>>,
}

impl Slots {
    fn place(&self, number: usize) -> *mut Value {
        self.blocks[number / SLOTS_PER_BLOCK].start().wrapping_add(number % SLOTS_PER_BLOCK).cast()
    }

    fn add(&mut self) -> Slot {
        if self.count.is_multiple_of(SLOTS_PER_BLOCK) {
            self.blocks.push(Block::new(SLOTS_PER_BLOCK));
        }
        let slot = Slot(self.place(self.count));
        self.count += 1;
        // SAFETY: the place is in the last block, and nothing else refers to it yet.
        unsafe { slot.0.write(Value::UNASSIGNED) };
        slot
    }

    pub(super) fn places(&self) -> impl Iterator<Item = *mut Value> {
        (0..self.count).map(|number| self.place(number))
    }
}

impl Heap {
    pub fn slot(&mut self, value: Value) -> Slot {
        let slots = &mut self.slots;
        let slot = slots.free.pop().unwrap_or_else(|| slots.add());
        slots.new.iter_mut().for_each(|new| new.push(slot));
        self.set_slot(slot, value);
        slot
    }

    /// The slots that have been made since this was last called.
    pub fn take_new_slots(&mut self) -> Vec<Slot> {
        self.slots.new.replace(Vec::new()).unwrap_or_default()
    }

    /// # Safety
    /// Nothing depends on what the slot holds from now on, and it is freed only once.
    pub unsafe fn free_slot(&mut self, slot: Slot) {
        self.set_slot(slot, Value::UNASSIGNED);
        self.slots.free.push(slot);
    }

    #[inline]
    pub fn set_slot(&mut self, slot: Slot, value: Value) {
        // SAFETY: the memory of a slot lasts until the heap is dropped.
        unsafe { self.store(slot.0, value) }
    }
}
