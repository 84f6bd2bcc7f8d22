//! Arithmetic on tagged fixnums. A result that does not fit leaves by the block that is given.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Block, InstBuilder};
use substep_runtime::value::{TAG_BITS, TAG_MASK};

use super::Translator;
use super::numbers::Operation;
use super::state::Val;
use crate::types::Types;

pub const ONE: i64 = 1 << TAG_BITS;

impl Translator<'_> {
    pub fn check_fixnums(&mut self, a: Val, b: Val) {
        if self.types(a) != Types::FIXNUM && self.types(b) != Types::FIXNUM {
            let (deopt, x, y) = (self.deopt(), self.word(a), self.word(b));
            let either = self.ins().bor(x, y);
            self.unless_clear(either, TAG_MASK, deopt);
            [a, b].into_iter().for_each(|val| self.state.narrow(val, Types::FIXNUM));
        }
        [a, b].into_iter().for_each(|val| self.check(val, Types::FIXNUM));
    }

    pub fn small_constant(&self, val: Val) -> Option<i64> {
        self.constant(val)?.as_fixnum().filter(|n| n.abs() < 1 << 24)
    }

    pub fn fixnum_arithmetic(
        &mut self,
        operation: Operation,
        a: Val,
        b: Val,
        words: &[ir::Value],
        otherwise: Block,
    ) -> ir::Value {
        let (x, y) = (words[0], words[1]);
        let (word, overflow) = match (operation, self.small_constant(a), self.small_constant(b)) {
            (Operation::Add, _, Some(n)) => return self.add_constant(x, n, otherwise),
            (Operation::Add, Some(n), _) => return self.add_constant(y, n, otherwise),
            (Operation::Subtract, _, Some(n)) => return self.add_constant(x, -n, otherwise),
            (Operation::Add, ..) => self.ins().sadd_overflow(x, y),
            (Operation::Subtract, ..) => self.ins().ssub_overflow(x, y),
            (Operation::Multiply, left, right) => {
                let (x, y) = match (left, right) {
                    (_, Some(n)) => (x, self.integer(n)),
                    (Some(n), _) => (y, self.integer(n)),
                    _ => (x, self.untag_fixnum(y)),
                };
                self.ins().smul_overflow(x, y)
            }
            (Operation::Divide, ..) => {
                self.unless(y, otherwise);
                let remainder = self.ins().srem(x, y);
                self.unless_compares(remainder, IntCC::Equal, 0, otherwise);
                return self.quotient(x, y, otherwise);
            }
        };
        self.unless_compares(overflow, IntCC::Equal, 0, otherwise);
        word
    }

    /// A sum that overflows ends up on the wrong side of `word`, so one comparison detects it.
    fn add_constant(&mut self, word: ir::Value, n: i64, otherwise: Block) -> ir::Value {
        let sum = self.ins().iadd_imm_s(word, n * ONE);
        let way = if n < 0 { IntCC::SignedLessThan } else { IntCC::SignedGreaterThanOrEqual };
        let is_right = self.ins().icmp(way, sum, word);
        self.unless(is_right, otherwise);
        sum
    }

    /// `y` is not zero. The tags cancel out.
    fn quotient(&mut self, x: ir::Value, y: ir::Value, otherwise: Block) -> ir::Value {
        let quotient = self.ins().sdiv(x, y);
        self.checked_tag(quotient, otherwise)
    }

    pub fn checked_tag(&mut self, integer: ir::Value, otherwise: Block) -> ir::Value {
        let one = self.integer(ONE);
        let (word, overflow) = self.ins().smul_overflow(integer, one);
        self.unless_compares(overflow, IntCC::Equal, 0, otherwise);
        word
    }

    /// For operands and a result that have all been fixnums.
    pub fn on_fixnums(&mut self, name: &str, given: &[Val]) -> Option<ir::Value> {
        let combine: fn(&mut Self, ir::Value, ir::Value) -> ir::Value = match (name, given) {
            ("quotient" | "truncate-quotient", &[a, b]) => {
                return Some(self.divide(a, b, Part::Quotient));
            }
            ("remainder" | "truncate-remainder", &[a, b]) => {
                return Some(self.divide(a, b, Part::Remainder));
            }
            ("modulo" | "floor-remainder", &[a, b]) => {
                return Some(self.divide(a, b, Part::Modulo));
            }
            ("abs" | "magnitude", &[a]) => {
                let (deopt, word) = (self.deopt(), self.checked_word(a, Types::FIXNUM));
                let size = self.ins().iabs(word);
                self.unless_compares(size, IntCC::SignedGreaterThanOrEqual, 0, deopt);
                return Some(size);
            }
            ("exact" | "inexact->exact" | "floor" | "ceiling" | "round" | "truncate", &[a]) => {
                return Some(self.checked_word(a, Types::FIXNUM));
            }
            ("min", _) => |this, x, y| this.ins().smin(x, y),
            ("max", _) => |this, x, y| this.ins().smax(x, y),
            ("bitwise-and", _) => |this, x, y| this.ins().band(x, y),
            ("bitwise-ior", _) => |this, x, y| this.ins().bor(x, y),
            ("bitwise-xor", _) => |this, x, y| this.ins().bxor(x, y),
            _ => return None,
        };
        let words: Vec<_> =
            given.iter().map(|&val| self.checked_word(val, Types::FIXNUM)).collect();
        words.into_iter().reduce(|x, y| combine(self, x, y))
    }

    fn divide(&mut self, a: Val, b: Val, part: Part) -> ir::Value {
        self.check_fixnums(a, b);
        let (deopt, x, y) = (self.deopt(), self.word(a), self.word(b));
        if let Some(n) = self.small_constant(b).filter(|&n| n > 0 && n.count_ones() == 1) {
            return self.divide_by_power_of_two(x, n, part);
        }
        if self.small_constant(b).is_none_or(|n| n == 0) {
            self.unless(y, deopt);
        }
        if part == Part::Quotient {
            return self.quotient(x, y, deopt);
        }
        let remainder = self.ins().srem(x, y);
        if part == Part::Remainder {
            return remainder;
        }
        // A remainder whose sign is not the divisor's is one divisor short.
        let (signs, adjusted) = (self.ins().bxor(remainder, y), self.ins().iadd(remainder, y));
        let differ = self.ins().icmp_imm_s(IntCC::SignedLessThan, signs, 0);
        let unless_zero = self.ins().select(differ, adjusted, remainder);
        self.ins().select(remainder, unless_zero, remainder)
    }

    fn divide_by_power_of_two(&mut self, x: ir::Value, n: i64, part: Part) -> ir::Value {
        let low_bits = (n - 1) * ONE;
        if part == Part::Modulo {
            return self.ins().band_imm_s(x, low_bits);
        }
        // A shift rounds down, so `n - 1` is first added to a negative number to round it to zero.
        let sign = self.ins().sshr_imm_u(x, 63);
        let nudge = self.ins().band_imm_s(sign, low_bits);
        let nudged = self.ins().iadd(x, nudge);
        let multiple = self.ins().band_imm_s(nudged, !low_bits);
        match part {
            Part::Quotient => self.ins().sshr_imm_u(multiple, i64::from(n.trailing_zeros())),
            _ => self.ins().isub(x, multiple),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Quotient,
    Remainder,
    Modulo,
}
