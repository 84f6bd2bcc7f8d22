//! Large integers in the heap: one word for the sign, then the magnitude as dashu lays it out.

use std::slice;

use dashu_int::{IBig, Sign, Word};

use super::{Heap, Kind, Object, WORD};
use crate::Value;

/// Two where dashu's digits have 32 bits, as in WebAssembly.
const DIGITS_PER_WORD: usize = WORD / size_of::<Word>();

impl Heap {
    /// `integer` must be too large for a fixnum, so that each integer has one representation.
    pub(crate) fn store_bignum(&mut self, integer: &IBig) -> Value {
        let (sign, digits) = integer.as_sign_words();
        let words = digits.len().div_ceil(DIGITS_PER_WORD);
        let object = self.blank(Kind::Bignum, 1 + words);
        let content = object.content::<u64>();
        // SAFETY: the object was just allocated with room for the sign and the digits.
        unsafe {
            content.add(words).write(0);
            content.write(u64::from(sign == Sign::Negative));
            content.add(1).cast::<Word>().copy_from_nonoverlapping(digits.as_ptr(), digits.len());
        }
        object.into()
    }

    pub(crate) fn load_bignum(&self, bignum: Object) -> IBig {
        let (sign, words) = self.words(bignum).split_at(1);
        // SAFETY: a word is a whole number of digits, and is aligned for them.
        let digits: &[Word] =
            unsafe { slice::from_raw_parts(words.as_ptr().cast(), words.len() * DIGITS_PER_WORD) };
        IBig::from_sign_words(Sign::from(sign[0] == 1), digits)
    }
}
