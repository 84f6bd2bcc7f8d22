//! A Scheme value is one 64-bit word whose low three bits say what the rest means.
//!
//! | tag   | the other 61 bits                                        |
//! | ----- | -------------------------------------------------------- |
//! | `000` | a small integer, so that `+` and `<` need no untagging   |
//! | `010` | a float (see below)                                      |
//! | `110` | a constant, character, symbol or primitive               |
//! | `001` | the address of a pair: two words and no header           |
//! | `011` | the address of a data object, which starts with a header |
//! | `101` | the address of a procedure, which starts with a header   |
//!
//! Addresses have odd tags, so the collector tells them apart by one bit. The two tags left over
//! are never values: `111` starts a header and `100` a forwarding address.
//!
//! Floats tag themselves (Melançon, Feeley and Serrano, "Float Self-Tagging"). Adding a constant
//! and rotating brings three exponent bits to where the tag goes. They spell `010` for zero, the
//! infinities, NaN and every magnitude from about 1e-19 to 1e19, so those floats are immediate
//! and lose no bit. The rest are boxed.

use crate::{PrimitiveId, Symbol};

pub const TAG_BITS: u32 = 3;
pub const TAG_MASK: u64 = 0b111;
pub const FIXNUM_TAG: u64 = 0b000;
pub const PAIR_TAG: u64 = 0b001;
pub const FLOAT_TAG: u64 = 0b010;
pub const OBJECT_TAG: u64 = 0b011;
pub const PROCEDURE_TAG: u64 = 0b101;

/// Immediates with tag `110` use their whole low byte, and keep their payload above it.
pub const PAYLOAD_SHIFT: u32 = 8;
pub const CONSTANT_BYTE: u64 = 0x06;
pub const CHAR_BYTE: u64 = 0x0e;
pub const SYMBOL_BYTE: u64 = 0x16;
pub const PRIMITIVE_BYTE: u64 = 0x1e;

pub const FLOAT_BIAS: u64 = (1 + 2 * FLOAT_TAG) << 58;
pub const FLOAT_ROTATION: u32 = 5;

/// Any Scheme value. `==` is Scheme's `eq?`.
///
/// A value that points into the heap is good until the next collection; see [`crate::heap`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Value(pub(crate) u64);

impl Value {
    pub const FALSE: Value = Value::immediate(CONSTANT_BYTE, 0);
    pub const TRUE: Value = Value::immediate(CONSTANT_BYTE, 1);
    pub const NULL: Value = Value::immediate(CONSTANT_BYTE, 2);
    pub const UNSPECIFIED: Value = Value::immediate(CONSTANT_BYTE, 3);
    pub const EOF: Value = Value::immediate(CONSTANT_BYTE, 4);
    /// `#!default`, the value of an optional parameter that was not supplied.
    pub const DEFAULT: Value = Value::immediate(CONSTANT_BYTE, 5);
    /// What a variable holds before its definition has run. Programs never see it.
    pub const UNASSIGNED: Value = Value::immediate(CONSTANT_BYTE, 6);
    /// What `(define x)` leaves in `x`: it may be assigned, but not yet used.
    pub const DECLARED: Value = Value::immediate(CONSTANT_BYTE, 7);

    pub const FIXNUM_MAX: i64 = i64::MAX >> TAG_BITS;
    pub const FIXNUM_MIN: i64 = i64::MIN >> TAG_BITS;

    #[inline]
    const fn immediate(byte: u64, payload: u64) -> Value {
        Value(payload << PAYLOAD_SHIFT | byte)
    }

    #[inline]
    fn payload(self, byte: u64) -> Option<u32> {
        (self.0 & 0xff == byte).then_some((self.0 >> PAYLOAD_SHIFT) as u32)
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub const fn tag(self) -> u64 {
        self.0 & TAG_MASK
    }

    /// Whether the value lives in the heap.
    #[inline]
    pub const fn is_pointer(self) -> bool {
        self.0 & 1 == 1
    }

    /// Everything but `#f` counts as true.
    #[inline]
    pub fn is_true(self) -> bool {
        self != Value::FALSE
    }

    /// Whether this is what a variable holds in place of a value.
    #[inline]
    pub fn is_missing(self) -> bool {
        self == Value::UNASSIGNED || self == Value::DECLARED
    }

    #[inline]
    pub fn is_null(self) -> bool {
        self == Value::NULL
    }

    #[inline]
    pub fn is_boolean(self) -> bool {
        self == Value::FALSE || self == Value::TRUE
    }

    #[inline]
    pub fn is_procedure(self) -> bool {
        self.tag() == PROCEDURE_TAG || self.0 & 0xff == PRIMITIVE_BYTE
    }

    /// A small integer. Bits beyond 61 are lost: use [`Value::try_fixnum`] when in doubt.
    #[inline]
    pub const fn fixnum(n: i64) -> Value {
        Value((n << TAG_BITS) as u64)
    }

    #[inline]
    pub fn try_fixnum(n: i64) -> Option<Value> {
        (Value::FIXNUM_MIN..=Value::FIXNUM_MAX).contains(&n).then(|| Value::fixnum(n))
    }

    #[inline]
    pub fn as_fixnum(self) -> Option<i64> {
        (self.tag() == FIXNUM_TAG).then_some(self.0 as i64 >> TAG_BITS)
    }

    /// A length or position as a small integer.
    #[inline]
    pub const fn index(n: usize) -> Value {
        Value::fixnum(n as i64)
    }

    /// The value as a length or position, if it is a small integer that is not negative.
    #[inline]
    pub fn as_index(self) -> Option<usize> {
        usize::try_from(self.as_fixnum()?).ok()
    }

    /// The sum, if both values and the sum are small integers.
    #[inline]
    pub fn fixnum_add(self, other: Value) -> Option<Value> {
        let (a, b) = self.both_fixnums(other)?;
        a.checked_add(b).map(|sum| Value(sum as u64))
    }

    /// The difference, if both values and the difference are small integers.
    #[inline]
    pub fn fixnum_subtract(self, other: Value) -> Option<Value> {
        let (a, b) = self.both_fixnums(other)?;
        a.checked_sub(b).map(|difference| Value(difference as u64))
    }

    /// The product, if both values and the product are small integers.
    #[inline]
    pub fn fixnum_multiply(self, other: Value) -> Option<Value> {
        let (a, b) = self.both_fixnums(other)?;
        a.checked_mul(b >> TAG_BITS).map(|product| Value(product as u64))
    }

    /// Two small integers, still tagged: eight times their values, and so in the same order.
    #[inline]
    pub fn both_fixnums(self, other: Value) -> Option<(i64, i64)> {
        ((self.0 | other.0) & TAG_MASK == FIXNUM_TAG).then_some((self.0 as i64, other.0 as i64))
    }

    /// The float as an immediate, if it tags itself. [`crate::Heap::float`] takes any float.
    #[inline]
    pub fn immediate_float(x: f64) -> Option<Value> {
        let word = Value(x.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(FLOAT_ROTATION));
        (word.tag() == FLOAT_TAG).then_some(word)
    }

    #[inline]
    pub fn as_immediate_float(self) -> Option<f64> {
        let bits = self.0.rotate_right(FLOAT_ROTATION).wrapping_sub(FLOAT_BIAS);
        (self.tag() == FLOAT_TAG).then(|| f64::from_bits(bits))
    }

    #[inline]
    pub fn as_float(self) -> Option<f64> {
        self.as_immediate_float().or_else(|| self.as_boxed_float())
    }

    #[inline]
    pub fn as_char(self) -> Option<char> {
        self.payload(CHAR_BYTE).and_then(char::from_u32)
    }

    #[inline]
    pub fn as_symbol(self) -> Option<Symbol> {
        self.payload(SYMBOL_BYTE).map(Symbol)
    }

    #[inline]
    pub fn as_primitive(self) -> Option<PrimitiveId> {
        self.payload(PRIMITIVE_BYTE).map(PrimitiveId)
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Value {
        Value::immediate(CONSTANT_BYTE, truth as u64)
    }
}

impl From<char> for Value {
    #[inline]
    fn from(character: char) -> Value {
        Value::immediate(CHAR_BYTE, character as u64)
    }
}

impl From<Symbol> for Value {
    #[inline]
    fn from(symbol: Symbol) -> Value {
        Value::immediate(SYMBOL_BYTE, symbol.0 as u64)
    }
}

impl From<PrimitiveId> for Value {
    #[inline]
    fn from(primitive: PrimitiveId) -> Value {
        Value::immediate(PRIMITIVE_BYTE, primitive.0 as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyday_floats_are_immediate_and_exact() {
        for x in [0.0, -0.0, 1.0, -2.5, 1e-18, 1e18, f64::INFINITY, f64::NAN] {
            let back = Value::immediate_float(x).and_then(Value::as_float);
            assert_eq!(back.map(f64::to_bits), Some(x.to_bits()));
        }
        assert_eq!(Value::immediate_float(1e100), None);
    }

    #[test]
    fn fixnum_arithmetic_refuses_to_overflow() {
        let largest = Value::fixnum(Value::FIXNUM_MAX);
        assert_eq!(largest.fixnum_add(Value::fixnum(1)), None);
        assert_eq!(largest.fixnum_multiply(Value::fixnum(2)), None);
        assert_eq!(Value::fixnum(-6).fixnum_multiply(Value::fixnum(7)), Some(Value::fixnum(-42)));
    }
}
