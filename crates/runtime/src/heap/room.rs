//! Whether there is room: for one more object, for one more piece of code, for the run to go on.

use super::Heap;
use crate::Error;
use crate::limits::{Limits, reached, size_text};

/// Multiplying, dividing or printing a number takes several times its size in scratch space.
const WORKING_BYTES_PER_BYTE: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Room {
    limits: Limits,
    /// The memory outside the heap that the program has used up for good.
    kept: usize,
}

impl Room {
    pub(super) const USUAL: Room = Room { limits: Limits::USUAL, kept: 0 };
}

impl Heap {
    pub(crate) fn set_limits(&mut self, limits: Limits) {
        self.room.limits = limits;
    }

    /// The most bytes that one object, or one printed text, may take.
    pub fn largest_object(&self) -> usize {
        self.room.limits.object.min(self.max_bytes)
    }

    /// Refuses an object of this size if it is too large. A primitive asks before it makes
    /// anything whose size comes from an argument.
    #[inline]
    pub fn check_room(&self, bytes: usize) -> Result<(), Error> {
        if bytes <= self.largest_object() { Ok(()) } else { Err(self.too_large()) }
    }

    #[cold]
    fn too_large(&self) -> Error {
        let most = self.room.limits.object;
        if most >= self.max_bytes {
            return self.out_of_memory();
        }
        reached(format!("one object would take more than {}", size_text(most)), "--max-object")
    }

    /// Refuses a number of so many bits if it is too large to work with.
    #[inline]
    pub(crate) fn check_number(&self, bits: usize) -> Result<(), Error> {
        let most = self.room.limits.digits;
        if bits as f64 * std::f64::consts::LOG10_2 > most as f64 {
            return Err(reached(format!("a number needs more than {most} digits"), "--max-digits"));
        }
        if (bits / 8).saturating_mul(WORKING_BYTES_PER_BYTE) > self.max_bytes {
            return Err(self.out_of_memory());
        }
        Ok(())
    }

    /// The size of the old space, which is about that of the live data, or up to twice that.
    pub fn old_bytes(&self) -> usize {
        self.old.used_words() * super::WORD
    }

    /// Takes back what [`Heap::keep`] has counted.
    pub fn release(&mut self, bytes: usize) {
        self.room.kept = self.room.kept.saturating_sub(bytes);
    }

    /// Counts memory that is not collected, that of code and symbols, as if it were live data.
    pub fn keep(&mut self, bytes: usize) {
        self.room.kept = self.room.kept.saturating_add(bytes);
    }

    /// Code and symbols may take only half of the heap, so that a REPL can go on afterwards.
    pub fn check_kept(&self) -> Result<(), Error> {
        let most = self.max_bytes / 2;
        if self.room.kept <= most {
            return Ok(());
        }
        let most = size_text(most);
        let message = format!("out of memory: code and symbols take over {most}, half of the heap");
        Err(reached(message, "--max-heap"))
    }

    /// Whether the last major collection found more than the heap may hold.
    pub fn is_full(&self) -> bool {
        self.statistics.live_bytes + self.room.kept.min(self.max_bytes / 2) > self.max_bytes
    }

    /// Fails if a collection has found the heap full. Only a major collection measures live data,
    /// so the next is made a major one: the error may free much of what is live now.
    pub(crate) fn check_live(&mut self, was_major: bool) -> Result<(), Error> {
        if !self.is_full() {
            return Ok(());
        }
        self.next_major = 0;
        if was_major { Err(self.out_of_memory()) } else { Ok(()) }
    }

    fn out_of_memory(&self) -> Error {
        let most = size_text(self.max_bytes);
        reached(format!("out of memory: the program needs more than {most}"), "--max-heap")
    }
}
