//! The operator and operands of the call being made. Machine code and Rust share them in place.

use std::ops::{Deref, DerefMut};

use substep_runtime::Value;

/// The most parts that machine code can pass.
pub const MOST_PARTS: usize = 256;

#[repr(C)]
pub struct Parts {
    /// A result travels in the first.
    pub near: [Value; MOST_PARTS],
    count: usize,
    /// All of them, if there are too many for `near`.
    far: Vec<Value>,
}

impl Default for Parts {
    fn default() -> Parts {
        Parts { near: [Value::FALSE; MOST_PARTS], count: 0, far: Vec::new() }
    }
}

impl Parts {
    /// Takes the first of those in `near` to be all there are.
    #[inline]
    pub fn set_count(&mut self, count: usize) {
        self.count = count.min(MOST_PARTS);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.count = 0;
    }

    #[cold]
    fn put_far(&mut self, index: usize, part: Value) {
        if index == MOST_PARTS {
            self.far = self.near.to_vec();
        }
        self.far.push(part);
    }

    #[inline]
    pub fn extend(&mut self, parts: impl IntoIterator<Item = Value>) {
        let mut count = self.count;
        for part in parts {
            match self.near.get_mut(count) {
                Some(place) => *place = part,
                None => self.put_far(count, part),
            }
            count += 1;
        }
        self.count = count;
    }

    #[inline]
    pub fn set(&mut self, parts: impl IntoIterator<Item = Value>) {
        self.count = 0;
        self.extend(parts);
    }
}

impl Deref for Parts {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        self.near.get(..self.count).unwrap_or_else(|| {
            std::hint::cold_path();
            &self.far
        })
    }
}

impl DerefMut for Parts {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Value] {
        self.near.get_mut(..self.count).unwrap_or_else(|| {
            std::hint::cold_path();
            &mut self.far
        })
    }
}
