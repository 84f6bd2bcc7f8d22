//! Arithmetic. Where the interpreter saw only fixnums, or only floats, there is code for just that
//! and the result's type is known. Elsewhere those two come first and the runtime does the rest.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder};
use substep_runtime::value::TAG_MASK;
use substep_runtime::{Dialect, Primitive, PrimitiveId, Value};

use super::Translator;
use super::fixnums::ONE;
use super::flow::Outcomes;
use super::state::Val;
use crate::types::Types;

const REAL: Types = Types::FIXNUM.union(Types::FLOAT);
/// What to expect when there is nothing to go by.
const UNSEEN: Types = Types::FIXNUM.union(Types::OTHER);
/// Up to here, every integer is exactly a float.
const EXACT_IN_FLOAT: i64 = 1 << f64::MANTISSA_DIGITS;

/// A value, and the types to expect of it.
#[derive(Clone, Copy)]
struct Number {
    val: Val,
    types: Types,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operation {
    fn name(self) -> &'static str {
        ["+", "-", "*", "/"][self as usize]
    }

    /// Whether an exact zero and a float can give an exact zero.
    fn keeps_exact_zero(self) -> bool {
        matches!(self, Operation::Multiply | Operation::Divide)
    }
}

fn primitive(name: &str) -> &'static Primitive {
    PrimitiveId::named(name).expect("the runtime has this primitive").get()
}

fn comparison(name: &str) -> Option<(IntCC, FloatCC)> {
    Some(match name {
        "=" => (IntCC::Equal, FloatCC::Equal),
        "<" => (IntCC::SignedLessThan, FloatCC::LessThan),
        ">" => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        "<=" => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        ">=" => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        _ => return None,
    })
}

impl Translator<'_> {
    pub fn numeric(&mut self, position: usize, of: &Primitive, given: &[Val]) -> Option<Outcomes> {
        use Operation::*;
        let seen = self.frame().procedure.seen(position);
        let numbers = given.iter().zip(&seen[1..]).map(|(&val, seen)| self.number(val, seen.get()));
        let numbers: Vec<Number> = numbers.collect();
        let result = if self.speculates { seen[0].get() } else { Types::ANY };
        let mut small = |n| Number { val: self.immediate(Value::fixnum(n)), types: Types::FIXNUM };
        let (zero, one) = (small(0), small(1));
        let val = match (of.name, &numbers[..]) {
            ("zero?", &[a]) => return self.compare("=", a, zero),
            ("positive?", &[a]) => return self.compare(">", a, zero),
            ("negative?", &[a]) => return self.compare("<", a, zero),
            ("=" | "<" | ">" | "<=" | ">=", &[a, b]) => return self.compare(of.name, a, b),
            ("even?" | "odd?", &[a]) if a.types == Types::FIXNUM => {
                return Some(self.parity(of, a));
            }
            ("number?" | "real?" | "integer?" | "exact-integer?" | "exact?" | "inexact?", &[a]) => {
                return self.classify(of, a);
            }
            ("+", [_, _, ..]) => self.fold(Add, &numbers, result),
            ("*", [_, _, ..]) => self.fold(Multiply, &numbers, result),
            ("-", [_, _, ..]) => self.fold_inverse(Subtract, Add, &numbers, result),
            ("/", [_, _, ..]) => self.fold_inverse(Divide, Multiply, &numbers, result),
            ("/", &[a]) => self.arithmetic(Divide, one, a, result),
            ("-", &[a]) if a.types == Types::FIXNUM => self.arithmetic(Subtract, zero, a, result),
            ("1+" | "inc", &[a]) => self.arithmetic(Add, a, one, result),
            ("-1+" | "dec", &[a]) => self.arithmetic(Subtract, a, one, result),
            ("square", &[a]) => self.arithmetic(Multiply, a, a, result),
            (name, &[a]) if a.types.within(Types::FLOAT) => self.on_float(name, a, result)?,
            ("inexact" | "exact->inexact", &[a]) if a.types.within(REAL) => {
                let float = self.as_float(a, |_, _, _| {});
                self.of_float(float)
            }
            (name, _) if result == Types::FIXNUM && numbers.iter().all(|n| n.types == result) => {
                let word = self.on_fixnums(name, given)?;
                self.of_word(word, Types::FIXNUM)
            }
            _ => return None,
        };
        Some(self.give(val))
    }

    fn number(&self, val: Val, seen: Types) -> Number {
        let known = self.types(val);
        let types = if known == Types::FIXNUM || known.within(Types::FLOAT) || !self.speculates {
            known
        } else if seen.intersects(known) {
            seen & known
        } else {
            UNSEEN
        };
        let either_float = if types.contains(Types::BOXED_FLOAT) { Types::FLOAT } else { types };
        Number { val, types: types | either_float }
    }

    fn fold(&mut self, operation: Operation, numbers: &[Number], result: Types) -> Val {
        let combine = |total: Number, &next: &Number| {
            // The profile has only the type of the final quotient, not of those on the way.
            let is_unprofiled = operation == Operation::Divide && numbers.len() > 2;
            let seen = if is_unprofiled { Types::ANY } else { result };
            let val = self.arithmetic(operation, total, next, seen);
            self.number(val, REAL | Types::OTHER)
        };
        numbers[1..].iter().fold(numbers[0], combine).val
    }

    /// MIT Scheme takes `(- a b c)` as `(- a (+ b c))`.
    fn fold_inverse(
        &mut self,
        operation: Operation,
        inverse: Operation,
        of: &[Number],
        result: Types,
    ) -> Val {
        if of.len() == 2 || self.engine.runtime.settings.dialect != Dialect::Mit {
            return self.fold(operation, of, result);
        }
        let rest = self.fold(inverse, &of[1..], result);
        self.arithmetic(operation, of[0], self.number(rest, REAL | Types::OTHER), result)
    }

    /// `result` is what has been seen of the result, which may be nothing.
    fn arithmetic(&mut self, operation: Operation, a: Number, b: Number, result: Types) -> Val {
        let stays_small = !result.contains(Types::OTHER)
            && (operation != Operation::Divide || result == Types::FIXNUM);
        if a.types | b.types == Types::FIXNUM && stays_small {
            self.check_fixnums(a.val, b.val);
            let (deopt, words) = (self.deopt(), self.words(&[a.val, b.val]));
            let word = self.fixnum_arithmetic(operation, a.val, b.val, &words, deopt);
            return self.of_word(word, Types::FIXNUM);
        }
        let has_met_zero = operation.keeps_exact_zero() && result.contains(Types::FIXNUM);
        if is_inexact(a, b) && (!has_met_zero || (a.types | b.types).within(Types::FLOAT)) {
            let [x, y] = [a, b].map(|number| {
                self.as_float(number, |this, word, deopt| {
                    this.unless_nonzero(operation, word, deopt)
                })
            });
            let float = self.float_arithmetic(operation, x, y);
            return self.of_float(float);
        }
        let on_fixnums = |this: &mut Self, words: &[ir::Value], otherwise| {
            this.fixnum_arithmetic(operation, a.val, b.val, words, otherwise)
        };
        let on_floats =
            |this: &mut Self, words: &[ir::Value], [x, y]: [ir::Value; 2], otherwise| {
                words.iter().for_each(|&word| this.unless_nonzero(operation, word, otherwise));
                let float = this.float_arithmetic(operation, x, y);
                this.tag_float(float)
            };
        let word = self.dispatch(operation.name(), [a, b], on_fixnums, on_floats);
        self.of_word(word, REAL | Types::OTHER)
    }

    fn unless_nonzero(&mut self, operation: Operation, word: ir::Value, otherwise: Block) {
        if operation.keeps_exact_zero() {
            self.unless(word, otherwise);
        }
    }

    /// Code for each case that has been seen, and then a call of the primitive.
    fn dispatch(
        &mut self,
        name: &str,
        [a, b]: [Number; 2],
        on_fixnums: impl FnOnce(&mut Self, &[ir::Value], Block) -> ir::Value,
        on_floats: impl FnOnce(&mut Self, &[ir::Value], [ir::Value; 2], Block) -> ir::Value,
    ) -> ir::Value {
        let (deopt, words) = (self.deopt(), self.words(&[a.val, b.val]));
        let (general, done, either) =
            (self.block(), self.block(), self.ins().bor(words[0], words[1]));
        let has_floats = (a.types | b.types).contains(Types::SMALL_FLOAT)
            && a.types.intersects(REAL)
            && b.types.intersects(REAL);
        let floats = if has_floats { self.block() } else { general };
        self.unless_clear(either, TAG_MASK, floats);
        if (a.types & b.types).contains(Types::FIXNUM) {
            let word = on_fixnums(self, &words, general);
            self.jump_and_enter(done, &[word], floats);
        } else {
            self.jump_and_enter(general, &[], floats);
        }
        if has_floats {
            let untagged = [(a, words[0]), (b, words[1])]
                .map(|(number, word)| self.untag_number(word, number.types & REAL, Some(general)));
            let word = on_floats(self, &words, untagged, general);
            self.jump_and_enter(done, &[word], general);
        }
        let word = self.call_function(primitive(name), &words, deopt);
        self.jump_and_enter(done, &[word], done);
        self.parameter(done, I64)
    }

    fn float_arithmetic(&mut self, operation: Operation, x: ir::Value, y: ir::Value) -> ir::Value {
        match operation {
            Operation::Add => self.ins().fadd(x, y),
            Operation::Subtract => self.ins().fsub(x, y),
            Operation::Multiply => self.ins().fmul(x, y),
            Operation::Divide => self.ins().fdiv(x, y),
        }
    }

    /// The number as an unboxed float. If it may be a fixnum, `check_word` first gets its word and
    /// the deopt point, to emit any further check.
    fn as_float(
        &mut self,
        number: Number,
        check_word: impl FnOnce(&mut Self, ir::Value, Block),
    ) -> ir::Value {
        if number.types.within(Types::FLOAT) {
            self.check(number.val, number.types);
            return self.float(number.val);
        }
        if let Some(n) = self.small_constant(number.val).filter(|&n| n != 0) {
            return self.ins().f64const(n as f64);
        }
        if number.types == Types::FIXNUM {
            self.check(number.val, Types::FIXNUM);
        }
        let (deopt, word) = (self.deopt(), self.word(number.val));
        check_word(self, word, deopt);
        self.untag_number(word, number.types, Some(deopt).filter(|_| number.types != Types::FIXNUM))
    }

    /// Goes on unless the word is a fixnum that no float equals.
    fn unless_fits_float(&mut self, word: ir::Value, otherwise: Block) {
        let next = self.block();
        self.unless_clear(word, TAG_MASK, next);
        let shifted = self.ins().iadd_imm_s(word, EXACT_IN_FLOAT * ONE);
        self.unless_compares(shifted, IntCC::UnsignedLessThan, 2 * EXACT_IN_FLOAT * ONE, otherwise);
        self.jump_and_enter(next, &[], next);
    }

    fn compare(&mut self, name: &str, a: Number, b: Number) -> Option<Outcomes> {
        let (of_integers, of_floats) = comparison(name)?;
        let holds = if a.types | b.types == Types::FIXNUM {
            self.check_fixnums(a.val, b.val);
            let (x, y) = (self.word(a.val), self.word(b.val));
            self.ins().icmp(of_integers, x, y)
        } else if is_inexact(a, b) {
            let [x, y] = [a, b].map(|number| match self.small_constant(number.val) {
                Some(n) => self.ins().f64const(n as f64),
                None => self.as_float(number, Self::unless_fits_float),
            });
            self.ins().fcmp(of_floats, x, y)
        } else {
            let on_fixnums = |this: &mut Self, words: &[ir::Value], _| {
                let holds = this.ins().icmp(of_integers, words[0], words[1]);
                this.boolean(holds)
            };
            let on_floats =
                |this: &mut Self, words: &[ir::Value], [x, y]: [ir::Value; 2], otherwise| {
                    words.iter().for_each(|&word| this.unless_fits_float(word, otherwise));
                    let holds = this.ins().fcmp(of_floats, x, y);
                    this.boolean(holds)
                };
            let word = self.dispatch(name, [a, b], on_fixnums, on_floats);
            self.ins().icmp_imm_u(IntCC::NotEqual, word, Value::FALSE.bits() as i64)
        };
        Some(self.answer_by(holds))
    }

    fn boolean(&mut self, holds: ir::Value) -> ir::Value {
        let [yes, no] = [Value::TRUE, Value::FALSE].map(|truth| self.integer(truth.bits() as i64));
        self.ins().select(holds, yes, no)
    }

    fn parity(&mut self, of: &Primitive, number: Number) -> Outcomes {
        let word = self.checked_word(number.val, Types::FIXNUM);
        let (even, odd) = self.split(|this, no| this.unless_clear(word, ONE as u64, no));
        if of.name == "even?" { self.answers(even, odd) } else { self.answers(odd, even) }
    }

    /// The predicates on kinds of number. Fixnums, floats and most values that are not numbers are
    /// answered in place, and the primitive is called for the rest.
    fn classify(&mut self, of: &Primitive, number: Number) -> Option<Outcomes> {
        let is_test_of_any = !matches!(of.name, "exact?" | "inexact?");
        if number.types.within(Types::FLOAT) && of.name != "integer?" {
            self.check(number.val, number.types);
            return Some(self.answer(matches!(of.name, "number?" | "real?" | "inexact?")));
        }
        let mut outcomes = Vec::new();
        for (state, is_fixnum) in self.has_type(number.val, Types::FIXNUM) {
            self.state = state;
            if self.constant(is_fixnum) == Some(Value::TRUE) {
                outcomes.extend(self.answer(of.name != "inexact?"));
                continue;
            }
            if is_test_of_any {
                // Every other number has one of the two tags `01x`.
                let word = self.word(number.val);
                let flipped = self.ins().bxor_imm_u(word, 0b010);
                let (maybe, no) = self.split(|this, no| this.unless_clear(flipped, 0b110, no));
                self.state = no;
                outcomes.extend(self.answer(false));
                self.state = maybe;
            }
            let result = self.call_primitive(of, &[number.val]);
            outcomes.extend(self.give(result));
        }
        Some(outcomes)
    }

    fn on_float(&mut self, name: &str, number: Number, result: Types) -> Option<Val> {
        let is_exact = matches!(name, "exact" | "inexact->exact") && result == Types::FIXNUM;
        let is_root = name == "sqrt" && result.within(Types::FLOAT);
        let plain =
            ["-", "abs", "inexact", "exact->inexact", "floor", "ceiling", "round", "truncate"];
        if !(is_exact
            || is_root
            || plain[..if crate::glue::can_round() { 8 } else { 4 }].contains(&name))
        {
            return None;
        }
        let x = self.as_float(number, |_, _, _| {});
        let float = match name {
            "-" => self.ins().fneg(x),
            "abs" => self.ins().fabs(x),
            "floor" => self.ins().floor(x),
            "ceiling" => self.ins().ceil(x),
            "round" => self.ins().nearest(x),
            "truncate" => self.ins().trunc(x),
            "sqrt" => {
                let (deopt, zero) = (self.deopt(), self.ins().f64const(0.0));
                let is_real = self.ins().fcmp(FloatCC::GreaterThanOrEqual, x, zero);
                self.unless(is_real, deopt);
                self.ins().sqrt(x)
            }
            _ if is_exact => {
                let (deopt, integer) = (self.deopt(), self.ins().fcvt_to_sint_sat(I64, x));
                let back = self.ins().fcvt_from_sint(ir::types::F64, integer);
                let is_whole = self.ins().fcmp(FloatCC::Equal, x, back);
                self.unless(is_whole, deopt);
                let word = self.checked_tag(integer, deopt);
                return Some(self.of_word(word, Types::FIXNUM));
            }
            _ => x,
        };
        Some(self.of_float(float))
    }
}

/// Whether both will be fixnums or floats, and one surely a float.
fn is_inexact(a: Number, b: Number) -> bool {
    (a.types | b.types).within(REAL)
        && (a.types.within(Types::FLOAT) || b.types.within(Types::FLOAT))
}
