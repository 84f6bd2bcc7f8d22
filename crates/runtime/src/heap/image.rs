//! An image of everything live in the heap, to go back to later.
//!
//! Making one is a plain copy, with the addresses left as they were. Putting it back lays the
//! copies down wherever there is room, and then corrects each address by how far its piece moved.

use std::slice;

use super::{Header, Heap, Object, Visit, WORD};
use crate::Value;
use crate::value::TAG_MASK;

pub struct Image {
    /// In the order of their addresses.
    pieces: Vec<Piece>,
    slots: Vec<Value>,
}

/// Whole objects that lay end to end.
struct Piece {
    address: u64,
    words: Box<[u64]>,
    is_large: bool,
}

impl Image {
    pub fn bytes(&self) -> usize {
        (self.pieces.iter().map(|piece| piece.words.len()).sum::<usize>() + self.slots.len()) * WORD
    }
}

/// Where each piece was, and where it is now.
struct Moves(Vec<(u64, *mut u64)>);

impl Moves {
    #[inline]
    fn apply(&self, value: Value) -> Value {
        if !value.is_pointer() {
            return value;
        }
        let (from, to) = self.0[self.0.partition_point(|&(from, _)| from <= value.0) - 1];
        Value(value.0 - from + to as usize as u64)
    }

    fn apply_to_objects(&self, words: &mut [u64]) {
        let mut next = 0;
        while let Some(word) = words.get_mut(next) {
            let header = Header(*word);
            if *word & TAG_MASK != Header::TAG {
                *word = self.apply(Value(*word)).0;
            } else if !header.kind().holds_values() {
                next += header.words() - 1;
            }
            next += 1;
        }
    }
}

impl Heap {
    /// Makes the next collection a major one, after which an image holds no garbage.
    pub fn demand_major_collection(&mut self) {
        self.next_major = 0;
    }

    /// # Panics
    /// If anything has been allocated since the last collection.
    pub fn image(&self) -> Image {
        let copy = |(words, is_large): (&[u64], bool)| Piece {
            address: words.as_ptr() as usize as u64,
            words: words.into(),
            is_large,
        };
        let mut pieces: Vec<Piece> = self.stretches().map(copy).collect();
        pieces.sort_unstable_by_key(|piece| piece.address);
        Image { pieces, slots: self.slot_values().collect() }
    }

    /// The stretches of memory that hold objects, each with whether it is one large object.
    fn stretches(&self) -> impl Iterator<Item = (&[u64], bool)> {
        assert!(self.top == self.nursery.start(), "the nursery must be empty");
        let small = self.old.filled_ranges().map(|range| (range, false));
        let large = self.old.large.iter().map(|block| ((block.start(), block.end()), true));
        small.chain(large).map(|((start, end), is_large)| {
            // SAFETY: the range is within one block, and objects fill it.
            (unsafe { slice::from_raw_parts(start, end.offset_from_unsigned(start)) }, is_large)
        })
    }

    /// Visits every object that has a header. After a major collection, those are the live ones.
    ///
    /// # Panics
    /// If anything has been allocated since the last collection.
    pub fn for_each_object(&self, mut visit: impl FnMut(Object)) {
        for (mut words, _) in self.stretches() {
            while let Some(&word) = words.first() {
                let mut length = 1;
                if word & TAG_MASK == Header::TAG {
                    let value = Value(words.as_ptr() as usize as u64 | Header(word).kind().tag());
                    value.as_object().into_iter().for_each(&mut visit);
                    length = Header(word).words();
                }
                words = &words[length..];
            }
        }
    }

    /// What the slots hold, oldest first.
    pub fn slot_values(&self) -> impl Iterator<Item = Value> {
        // SAFETY: the memory of a slot lasts until the heap is dropped.
        self.slots.places().map(|place| unsafe { *place })
    }

    /// Replaces all that is in the heap. Slots made since the image become unassigned.
    ///
    /// # Safety
    /// The image is of this heap. `roots` visits, once each, values from the moment of the image,
    /// and no other value from before this call is used after it.
    pub unsafe fn restore(&mut self, image: &Image, roots: &mut dyn FnMut(Visit)) {
        let emptied = self.old.flip();
        self.old.recycle(emptied, self.next_major);
        self.old.large.clear();
        self.old.large_words = 0;
        self.remembered.clear();
        self.empty_nursery();

        let moves = Moves(image.pieces.iter().map(|it| (it.address, self.lay_down(it))).collect());
        for (piece, &(_, start)) in image.pieces.iter().zip(&moves.0) {
            // SAFETY: `lay_down` has just filled this many words, which nothing else refers to.
            moves.apply_to_objects(unsafe { slice::from_raw_parts_mut(start, piece.words.len()) });
        }
        let mut saved = image.slots.iter().map(|&value| moves.apply(value));
        for place in self.slots.places() {
            // SAFETY: the place is a slot, and the value is not young, so it needs no barrier.
            unsafe { place.write(saved.next().unwrap_or(Value::UNASSIGNED)) };
        }
        roots(&mut |root| *root = moves.apply(*root));

        // Nothing points into the empty nursery, so nothing needs scanning.
        while self.old.take_grey().is_some() {}
        self.old.grey_large.clear();
        self.schedule_major();
        // Every object has moved, which tables keyed by address learn from these counts.
        self.statistics.collections += 1;
        self.statistics.major_collections += 1;
        self.statistics.live_bytes = self.old.words() * WORD;
    }

    fn lay_down(&mut self, piece: &Piece) -> *mut u64 {
        let words = piece.words.len();
        let start =
            if piece.is_large { self.old.allocate_large(words) } else { self.old.allocate(words) };
        // SAFETY: the room was just allocated; a piece that is not large came from one chunk.
        unsafe { start.copy_from_nonoverlapping(piece.words.as_ptr(), words) };
        start
    }
}
