//! The operator and operands of the call being made. Machine code and Rust share them in place.

use std::ops::{Deref, DerefMut};

use substep_runtime::Value;

/// The most parts that machine code can pass.
pub const MOST_PARTS: usize = 256;

#[repr(C)]
pub struct Parts {
    /// Machine code reads and writes these. The first also carries a returned value.
    pub fixed: [Value; MOST_PARTS],
    count: usize,
    /// Holds all the parts if there are too many for `fixed`.
    overflow: Vec<Value>,
}

impl Default for Parts {
    fn default() -> Parts {
        Parts { fixed: [Value::FALSE; MOST_PARTS], count: 0, overflow: Vec::new() }
    }
}

impl Parts {
    /// Records that machine code has left `count` parts in `fixed`.
    #[inline]
    pub fn set_count(&mut self, count: usize) {
        self.count = count.min(MOST_PARTS);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.count = 0;
    }

    #[cold]
    fn put_in_overflow(&mut self, index: usize, part: Value) {
        if index == MOST_PARTS {
            self.overflow = self.fixed.to_vec();
        }
        self.overflow.push(part);
    }

    #[inline]
    pub fn extend(&mut self, parts: impl IntoIterator<Item = Value>) {
        let mut count = self.count;
        for part in parts {
            match self.fixed.get_mut(count) {
                Some(place) => *place = part,
                None => self.put_in_overflow(count, part),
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
        self.fixed.get(..self.count).unwrap_or_else(|| {
            std::hint::cold_path();
            &self.overflow
        })
    }
}

impl DerefMut for Parts {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Value] {
        self.fixed.get_mut(..self.count).unwrap_or_else(|| {
            std::hint::cold_path();
            &mut self.overflow
        })
    }
}
