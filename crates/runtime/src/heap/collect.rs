//! Cheney's copying collection. A minor collection moves what is live in the nursery to the old
//! space. A major one also moves the old space, except large objects, which it marks and sweeps.

use super::space::{CHUNK_WORDS, OldSpace};
use super::{Header, Heap, LARGE_WORDS, WORD, YOUNG_BYTES, inline};
use super::{LEAST_NURSERY_WORDS, MOST_NURSERY_WORDS};
use crate::Value;
use crate::value::TAG_MASK;

/// A moved object's first word is its new address with this tag.
const FORWARDED: u64 = 0b100;
const FIRST_MAJOR_WORDS: usize = (16 << 20) / WORD;
const STRESS_MINORS_PER_MAJOR: u64 = 256;

/// What the collector offers an engine, to be called on each of its roots.
pub type Visit<'a> = &'a mut dyn FnMut(&mut Value);

#[derive(Clone, Copy, Default, Debug)]
pub struct Statistics {
    /// Of both kinds. Addresses of young objects are good while this stays the same.
    pub collections: u64,
    /// Addresses of old objects are good while this stays the same.
    pub major_collections: u64,
    /// As the last major collection found.
    pub live_bytes: usize,
    pub peak_bytes: usize,
}

struct Collector<'a, const MAJOR: bool> {
    old: &'a mut OldSpace,
    nursery: u64,
}

/// The free part of the old space's last chunk. As a local variable, it stays in registers.
type Free = (*mut u64, *mut u64);

impl<const MAJOR: bool> Collector<'_, MAJOR> {
    #[inline(always)]
    fn allocate(&mut self, room: &mut Free, words: usize) -> *mut u64 {
        if room.0.wrapping_add(words) > room.1 {
            self.old.set_top(room.0);
            self.old.add_chunk();
            *room = self.old.room();
        }
        let start = room.0;
        room.0 = start.wrapping_add(words);
        start
    }

    /// Moves what `place` points at, if this collection is to, and points `place` at the copy.
    ///
    /// # Safety
    /// `place` holds a value of this heap that this collection has not updated yet.
    #[inline(always)]
    unsafe fn update(&mut self, room: &mut Free, place: *mut Value) {
        // SAFETY: the value is live, so it points at a pair, a header or a forwarding address.
        unsafe {
            let value = *place;
            let young = value.0.wrapping_sub(self.nursery) < YOUNG_BYTES as u64;
            if !(MAJOR || young) || !value.is_pointer() {
                return;
            }
            let from = value.address();
            let first = *from;
            if first & TAG_MASK == FORWARDED {
                *place = Value(first - FORWARDED + value.tag());
                return;
            }
            let to;
            if value.is_pair() {
                to = self.allocate(room, 2);
                to.copy_from_nonoverlapping(from, 2);
            } else {
                let words = Header(first).words();
                if MAJOR && words >= LARGE_WORDS {
                    return self.mark(from);
                }
                to = self.allocate(room, words);
                copy_words(from, to, words);
            }
            *from = to as usize as u64 | FORWARDED;
            *place = Value(to as usize as u64 | value.tag());
        }
    }

    /// # Safety
    /// `header` is that of a live large object.
    #[cold]
    unsafe fn mark(&mut self, header: *mut u64) {
        // SAFETY: the caller's promise.
        let bits = unsafe { &mut *header };
        if *bits & Header::MARK == 0 {
            *bits |= Header::MARK;
            self.old.grey_large.push(header);
        }
    }

    /// Updates every field in the range. If `follows`, the range ends at the top of the old space,
    /// and the scan goes on through what it copies there until the chunk is full. That saves
    /// starting a new scan for each pair of a long list.
    ///
    /// # Safety
    /// The range holds whole objects, which this collection has not scanned yet.
    unsafe fn scan(&mut self, mut next: *mut u64, mut end: *mut u64, follows: bool) {
        let mut room = self.old.room();
        let chunk_end = follows.then_some(room.1);
        loop {
            while next < end {
                // SAFETY: no value has a header's tag, so each word is a header or a field.
                unsafe {
                    let header = Header(*next);
                    if header.0 & TAG_MASK != Header::TAG {
                        self.update(&mut room, next.cast());
                    } else if !header.kind().holds_values() {
                        next = next.add(header.words() - 1);
                    }
                    next = next.add(1);
                }
            }
            if chunk_end != Some(room.1) || end == room.0 {
                break;
            }
            end = room.0;
        }
        self.old.set_top(room.0);
        if chunk_end.is_some() {
            self.old.scanned_to(end);
        }
    }

    /// # Safety
    /// `places` and `roots` hold values of this heap; in a major collection, each comes once.
    unsafe fn trace(
        &mut self,
        places: impl Iterator<Item = *mut Value>,
        roots: &mut dyn FnMut(Visit),
    ) {
        // SAFETY: the caller vouches for the roots; the space hands out each grey object once.
        unsafe {
            let mut room = self.old.room();
            places.for_each(|place| self.update(&mut room, place));
            roots(&mut |root| self.update(&mut room, root));
            self.old.set_top(room.0);
            loop {
                if let Some((start, end)) = self.old.take_grey() {
                    self.scan(start, end, self.old.is_scanning_last_chunk(end));
                } else if let Some(start) = self.old.grey_large.pop() {
                    self.scan(start, start.add(Header(*start).words()), false);
                } else {
                    return;
                }
            }
        }
    }
}

/// Most objects are a few words long, too short to be worth a call to `memcpy`.
///
/// # Safety
/// Both ranges are `words` long and in the heap, and they do not overlap.
#[inline(always)]
unsafe fn copy_words(from: *const u64, to: *mut u64, words: usize) {
    // SAFETY: the caller's promise.
    unsafe {
        match words {
            2 => to.copy_from_nonoverlapping(from, 2),
            3 => to.copy_from_nonoverlapping(from, 3),
            4 => to.copy_from_nonoverlapping(from, 4),
            5 => to.copy_from_nonoverlapping(from, 5),
            _ => to.copy_from_nonoverlapping(from, words),
        }
    }
}

impl Heap {
    /// Whether the next collection will move old objects too. If not, an engine may leave out
    /// the roots that have not changed since the last one.
    pub fn next_collection_is_major(&self) -> bool {
        let due = self.statistics.collections.is_multiple_of(STRESS_MINORS_PER_MAJOR);
        self.old.words() >= self.next_major || self.stress && due
    }

    /// # Safety
    /// Every value that is used afterwards must be in the heap, in a slot, or visited by `roots`,
    /// which visits no place twice.
    pub unsafe fn collect(&mut self, roots: &mut dyn FnMut(Visit)) {
        let nursery = self.nursery.start() as usize as u64;
        if self.next_collection_is_major() {
            let emptied = self.old.flip();
            self.remembered.clear();
            let mut collector = Collector::<true> { old: &mut self.old, nursery };
            // SAFETY: the caller's promise; each slot comes once.
            unsafe { collector.trace(self.slots.places(), roots) };
            self.note_peak(emptied.len() * CHUNK_WORDS * WORD);
            self.sweep_large_objects();
            self.schedule_major();
            self.old.recycle(emptied, self.next_major);
            self.statistics.major_collections += 1;
            self.statistics.live_bytes = self.old.words() * WORD;
        } else {
            let before = self.old.used_words();
            let mut collector = Collector::<false> { old: &mut self.old, nursery };
            // SAFETY: the caller vouches for the roots. Remembered places are in slots or old
            // objects, which only a major collection moves, and the nursery still holds the notes.
            unsafe {
                collector.trace(self.remembered.drain(..).chain(inline::places(self.notes)), roots)
            };
            self.note_peak(0);
            self.resize_nursery(self.old.used_words() - before);
        }
        self.statistics.collections += 1;
        if self.stress {
            self.poison_nursery();
        }
        self.empty_nursery();
    }

    /// A small nursery stays in the processor's cache, so it is kept while little survives.
    fn resize_nursery(&mut self, survivors: usize) {
        let words = match self.nursery_words / (survivors + 1) {
            0..16 => self.nursery_words * 2,
            16..256 => self.nursery_words,
            _ => self.nursery_words / 2,
        };
        let most = MOST_NURSERY_WORDS.min(self.max_bytes / WORD / 16);
        self.nursery_words = words.min(most).max(LEAST_NURSERY_WORDS);
    }

    fn note_peak(&mut self, other_bytes: usize) {
        let bytes = (self.nursery_words + self.old.words()) * WORD + other_bytes;
        self.statistics.peak_bytes = self.statistics.peak_bytes.max(bytes);
    }

    fn sweep_large_objects(&mut self) {
        self.old.large.retain(|block| {
            // SAFETY: a large block starts with its object's header.
            let header = unsafe { &mut *block.start() };
            let live = *header & Header::MARK != 0;
            *header &= !Header::MARK;
            live
        });
        self.old.large_words = self.old.large.iter().map(|block| block.words()).sum();
    }

    /// A major collection scans the whole of an engine's stack, so it is not worth starting until
    /// the old space is as large. One that has been demanded still comes next.
    pub fn allow_for_stack(&mut self, bytes: usize) {
        if self.next_major > 0 {
            self.next_major = self.next_major.max(bytes.min(self.max_bytes / 2) / WORD);
        }
    }

    /// The old space may double between major collections, but not far past the limit.
    pub(super) fn schedule_major(&mut self) {
        let live = self.old.words();
        let at_limit = (self.max_bytes / WORD).max(live + live / 4);
        self.next_major = (live * 2).max(FIRST_MAJOR_WORDS).min(at_limit);
    }

    /// Makes a value that was not among the roots fail soon and loudly.
    fn poison_nursery(&mut self) {
        let start = self.nursery.start();
        // SAFETY: this is the used part of the nursery, where nothing is live now.
        unsafe { start.write_bytes(0xff, self.top.offset_from_unsigned(start)) };
    }
}
