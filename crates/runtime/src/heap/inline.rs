//! What native code needs to know to allocate, and to keep the write barrier, without a call.
//!
//! It allocates by adding to the word at [`TOP`], with no check. Instead it compares that word
//! with the one at [`TRIGGER`] often enough never to be more than [`RESERVE_BYTES`] past it.
//!
//! When it stores a young value outside the nursery, it allocates a [`Note`] of the place and puts
//! that at the head of the list at [`NOTES`].

use std::mem::offset_of;

use super::{Heap, RESERVE_WORDS, WORD};
use crate::Value;

pub const TOP: usize = offset_of!(Heap, top);
pub const TRIGGER: usize = offset_of!(Heap, trigger);
pub const NOTES: usize = offset_of!(Heap, notes);
pub const RESERVE_BYTES: usize = RESERVE_WORDS * WORD;

#[repr(C)]
pub struct Note {
    place: *mut Value,
    next: *const Note,
}

/// # Safety
/// `first` heads the heap's list of notes, and the nursery is not reused meanwhile.
pub(super) unsafe fn places(first: *const Note) -> impl Iterator<Item = *mut Value> {
    // SAFETY: the caller's promise.
    let note = |note: *const Note| unsafe { note.as_ref() };
    std::iter::successors(note(first), move |last| note(last.next)).map(|note| note.place)
}

impl Heap {
    /// The addresses of young objects. They stay the same for as long as the heap lives.
    pub fn young_addresses(&self) -> std::ops::Range<usize> {
        self.nursery.start() as usize..self.nursery.end() as usize
    }
}
