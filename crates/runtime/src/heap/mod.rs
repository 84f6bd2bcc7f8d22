//! The heap: bump allocation in a nursery, and a generational copying collector.
//!
//! **Allocation never collects.** When the nursery is full, objects go to the old space and the
//! heap asks for a collection, which the engine starts at its next safe point with all its values
//! in hand. So primitives, the expander and the views hold values in plain Rust variables and
//! register no roots. There is one rule: *no value is carried across a collection except in a root
//! or a [`Slot`]*. A `Value` has no lifetime to enforce that, so every public function that may
//! collect is `unsafe`, from [`Heap::collect`] up to the engines, the stepper and the timeline.

#![allow(unsafe_code)]

mod bignum;
mod block;
mod collect;
mod data;
mod image;
pub mod inline;
mod object;
mod room;
mod slot;
mod space;
#[cfg(test)]
mod tests;

pub use collect::{Statistics, Visit};
pub use data::Elements;
pub use image::Image;
pub use object::{Header, Kind, Object, Pair};
pub use slot::Slot;

use crate::Value;
use block::Block;
use room::Room;
use slot::Slots;
use space::OldSpace;

const WORD: usize = size_of::<u64>();
/// The nursery grows while much of it survives, to give objects longer to die.
const LEAST_NURSERY_WORDS: usize = (4 << 20) / WORD;
const MOST_NURSERY_WORDS: usize = (16 << 20) / WORD;
/// Room past the trigger for what is allocated before the next safe point.
const SLACK_WORDS: usize = (64 << 10) / WORD;
/// Address space past the nursery, for native code to run on into; see [`inline`].
const RESERVE_WORDS: usize =
    if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) { (128 << 20) / WORD } else { 0 };
const YOUNG_BYTES: usize = (MOST_NURSERY_WORDS + RESERVE_WORDS) * WORD;
/// An object of this size gets a block to itself and never moves.
const LARGE_WORDS: usize = (32 << 10) / WORD;
const MOST_REMEMBERED: usize = 1 << 18;

pub struct Heap {
    /// The next free word of the nursery.
    top: *mut u64,
    /// A collection is wanted once `top` is past this address.
    trigger: usize,
    end: *mut u64,
    nursery: Block,
    /// How much of that is in use.
    nursery_words: usize,
    old: OldSpace,
    slots: Slots,
    /// The remembered set: words outside the nursery that may point into it.
    remembered: Vec<*mut Value>,
    /// The part of the remembered set that native code has added, as a list in the nursery.
    notes: *const inline::Note,
    /// The size of the old space, in words, at which it is next collected.
    next_major: usize,
    max_bytes: usize,
    room: Room,
    stress: bool,
    statistics: Statistics,
}

impl Heap {
    /// # Safety
    /// None of its values or slots may be given to another heap, or used once this one is dropped.
    pub unsafe fn new(max_bytes: usize, stress: bool) -> Heap {
        let nursery = Block::new(YOUNG_BYTES / WORD);
        let mut heap = Heap {
            top: nursery.start(),
            trigger: 0,
            end: nursery.start(),
            nursery_words: LEAST_NURSERY_WORDS,
            nursery,
            old: OldSpace::default(),
            slots: Slots::default(),
            remembered: Vec::new(),
            notes: std::ptr::null(),
            next_major: 0,
            max_bytes,
            room: Room::USUAL,
            stress,
            statistics: Statistics::default(),
        };
        heap.empty_nursery();
        heap.schedule_major();
        heap
    }

    fn empty_nursery(&mut self) {
        self.top = self.nursery.start();
        self.notes = std::ptr::null();
        let room = if self.stress { 0 } else { self.nursery_words - SLACK_WORDS };
        self.end = self.top.wrapping_add(self.nursery_words);
        self.trigger = self.top as usize + room * WORD;
    }

    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.top as usize > self.trigger
    }

    fn request_collection(&mut self) {
        self.trigger = 0;
    }

    /// Room for an object of less than `LARGE_WORDS`, to be filled in before the next collection.
    #[inline]
    fn allocate_small(&mut self, words: usize) -> *mut u64 {
        let start = self.top;
        let next = start.wrapping_add(words);
        if next > self.end {
            return self.allocate_old(words);
        }
        self.top = next;
        start
    }

    #[inline]
    fn allocate(&mut self, words: usize) -> *mut u64 {
        if words < LARGE_WORDS { self.allocate_small(words) } else { self.allocate_old(words) }
    }

    /// The next collection scans what is put here, so filling it in needs no barrier.
    #[cold]
    fn allocate_old(&mut self, words: usize) -> *mut u64 {
        if words < LARGE_WORDS {
            self.request_collection();
            return self.old.allocate(words);
        }
        self.trigger = self.trigger.saturating_sub(words * WORD);
        self.old.allocate_large(words)
    }

    #[inline]
    fn in_nursery(&self, address: usize) -> bool {
        address.wrapping_sub(self.nursery.start() as usize) < YOUNG_BYTES
    }

    /// Whether the next collection, however small, will move the value.
    #[inline]
    pub fn is_young(&self, value: Value) -> bool {
        value.is_pointer() && self.in_nursery(value.0 as usize)
    }

    /// Every change to a pair, object or slot: the write barrier.
    ///
    /// # Safety
    /// `place` is a field of a live object, or a slot, of this heap.
    #[inline]
    unsafe fn store(&mut self, place: *mut Value, value: Value) {
        // SAFETY: the caller's promise.
        let previous = unsafe { place.replace(value) };
        if self.is_young(value) && !self.in_nursery(place as usize) && !self.is_young(previous) {
            self.remember(place);
        }
    }

    fn remember(&mut self, place: *mut Value) {
        self.remembered.push(place);
        if self.remembered.len() > MOST_REMEMBERED {
            self.request_collection();
        }
    }

    pub fn statistics(&self) -> Statistics {
        self.statistics
    }
}
