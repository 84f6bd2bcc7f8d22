//! Large integers in the heap: one word for the sign, then the magnitude as dashu lays it out.

use std::mem::MaybeUninit;
use std::slice;

use dashu_int::{IBig, Sign, Word};

use super::{Heap, Kind, LARGE_WORDS, Object, WORD};
use crate::Value;

/// Two where dashu's digits have 32 bits, as in WebAssembly.
const DIGITS_PER_WORD: usize = WORD / size_of::<Word>();

const GROUP: usize = 8;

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

    /// A bignum whose magnitude `fill` writes, in room for so many words. It says whether it has
    /// used the last of them, and that or the one before must not be 0. `None` if the nursery lacks
    /// the room. This saves copying the operands out to dashu and the result back.
    #[inline]
    fn build_bignum(
        &mut self,
        sign: u64,
        words: usize,
        fill: impl FnOnce(&mut [MaybeUninit<u64>]) -> bool,
    ) -> Option<Value> {
        let start = self.top;
        if words + 2 >= LARGE_WORDS || start.wrapping_add(words + 2) > self.end {
            return None;
        }
        // SAFETY: the words are in the free part of the nursery, which `blank` then hands out.
        unsafe {
            start.add(1).write(sign);
            let is_full = fill(slice::from_raw_parts_mut(start.add(2).cast(), words));
            Some(self.blank(Kind::Bignum, words + usize::from(is_full)).into())
        }
    }

    /// A bignum's sign word and magnitude. They are good until the next collection.
    fn magnitude<'a>(&self, bignum: Value) -> Option<(u64, &'a [u64])> {
        let (&sign, words) = self.words(bignum.as_kind(Kind::Bignum)?).split_first()?;
        // SAFETY: a bignum never changes, and the callers here do not collect.
        Some((sign, unsafe { slice::from_raw_parts(words.as_ptr(), words.len()) }))
    }

    /// The sum of two bignums of one sign, as in a loop of Fibonacci numbers.
    pub(crate) fn add_bignums(&mut self, a: Value, b: Value) -> Option<Value> {
        let ((sign, a), (other, b)) = (self.magnitude(a)?, self.magnitude(b)?);
        let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        (sign == other).then_some(())?;
        self.build_bignum(sign, long.len() + 1, |sum| {
            let mut carry = false;
            let mut add = |to: &mut MaybeUninit<u64>, x: u64, y: u64| {
                let word;
                (word, carry) = x.carrying_add(y, carry);
                to.write(word);
            };
            // In groups, the carry stays in the processor's flag from one word to the next.
            let (groups, _) = sum[..short.len()].as_chunks_mut::<GROUP>();
            for ((to, x), y) in
                groups.iter_mut().zip(long.as_chunks::<GROUP>().0).zip(short.as_chunks::<GROUP>().0)
            {
                (0..GROUP).for_each(|nth| add(&mut to[nth], x[nth], y[nth]));
            }
            for nth in short.len() / GROUP * GROUP..long.len() {
                add(&mut sum[nth], long[nth], short.get(nth).copied().unwrap_or(0));
            }
            sum[long.len()].write(carry.into());
            carry
        })
    }

    /// A bignum times a small positive integer, as in a factorial.
    pub(crate) fn scale_bignum(&mut self, bignum: Value, factor: Value) -> Option<Value> {
        let factor = u64::try_from(factor.as_fixnum()?).ok().filter(|&factor| factor > 0)?;
        let (sign, words) = self.magnitude(bignum)?;
        self.build_bignum(sign, words.len() + 1, |product| {
            let mut carry = 0;
            for (to, word) in product.iter_mut().zip(words) {
                let low;
                (low, carry) = word.carrying_mul(factor, carry);
                to.write(low);
            }
            product[words.len()].write(carry);
            carry != 0
        })
    }

    pub(crate) fn load_bignum(&self, bignum: Object) -> IBig {
        let (sign, words) = self.words(bignum).split_at(1);
        // SAFETY: a word is a whole number of digits, and is aligned for them.
        let digits: &[Word] =
            unsafe { slice::from_raw_parts(words.as_ptr().cast(), words.len() * DIGITS_PER_WORD) };
        IBig::from_sign_words(Sign::from(sign[0] == 1), digits)
    }
}
