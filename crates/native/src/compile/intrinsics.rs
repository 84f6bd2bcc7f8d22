//! The primitives that are compiled in place. Each covers the usual operands and deoptimises for
//! the rest, so a primitive's full meaning, and every error message, stays in the runtime alone.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use substep_library::Private;
use substep_runtime::heap::Header;
use substep_runtime::layout::promise;
use substep_runtime::value::{CHAR_BYTE, PAYLOAD_SHIFT, TAG_BITS};
use substep_runtime::{Kind, Primitive, Value};

use super::Translator;
use super::emit::{CAR, CDR, TRUSTED};
use super::flow::Outcomes;
use super::state::{Detail, State, Val};
use crate::types::Types;

/// No longer list or vector is made in place.
const MOST_ELEMENTS: usize = 64;
const MOST_SEARCHED: i64 = 1 << 16;
/// The code points from here on need a closer look.
const FIRST_SURROGATE: i64 = 0xd800;

impl Translator<'_> {
    /// The number of operands is right. Gives `None` if the primitive has to be called.
    pub fn intrinsic(
        &mut self,
        position: usize,
        of: &Primitive,
        given: &[Val],
    ) -> Option<Outcomes> {
        if !self.engine.options.optimize {
            return None;
        }
        self.predicate(of, given).or_else(|| self.numeric(position, of, given)).or_else(|| {
            let result = self.on_pairs(of, given);
            let result = result.or_else(|| self.on_sequences(of.name, given));
            let result = result.or_else(|| self.on_characters(of, given));
            let result = result.or_else(|| self.on_promises(of.name, given))?;
            Some(self.give(result))
        })
    }

    fn predicate(&mut self, of: &Primitive, given: &[Val]) -> Option<Outcomes> {
        Some(match (of.name, given) {
            ("not", &[val]) => self.has_type(val, Types::FALSE),
            ("null?" | "stream-null?" | "empty-stream?", &[val]) => self.has_type(val, Types::NULL),
            ("pair?", &[val]) => self.has_type(val, Types::PAIR),
            ("symbol?", &[val]) => self.has_type(val, Types::SYMBOL),
            ("char?", &[val]) => self.has_type(val, Types::CHAR),
            ("string?", &[val]) => self.has_type(val, Types::STRING),
            ("vector?", &[val]) => self.has_type(val, Types::VECTOR),
            ("bytevector?", &[val]) => self.has_type(val, Types::BYTEVECTOR),
            ("eof-object?", &[val]) => self.is_value(val, Value::EOF),
            ("default-object?", &[val]) => self.is_value(val, Value::DEFAULT),
            ("eq?", &[a, b]) => self.is_same(a, b),
            ("eqv?" | "equal?", &[a, b]) => self.is_equivalent(of, a, b),
            ("char=?", &[a, b]) => self.compare_characters(a, IntCC::Equal, b),
            ("char<?", &[a, b]) => self.compare_characters(a, IntCC::UnsignedLessThan, b),
            ("char>?", &[a, b]) => self.compare_characters(a, IntCC::UnsignedGreaterThan, b),
            ("char<=?", &[a, b]) => self.compare_characters(a, IntCC::UnsignedLessThanOrEqual, b),
            ("char>=?", &[a, b]) => {
                self.compare_characters(a, IntCC::UnsignedGreaterThanOrEqual, b)
            }
            _ => return None,
        })
    }

    pub fn answer(&mut self, truth: bool) -> Outcomes {
        let val = self.immediate(truth);
        self.give(val)
    }

    pub fn answers(&mut self, yes: State, no: State) -> Outcomes {
        let answer = |(state, truth)| {
            self.state = state;
            self.answer(truth)
        };
        [(yes, true), (no, false)].into_iter().flat_map(answer).collect()
    }

    pub fn answer_by(&mut self, condition: ir::Value) -> Outcomes {
        let (yes, no) = self.split(|this, no| this.unless(condition, no));
        self.answers(yes, no)
    }

    pub fn has_type(&mut self, val: Val, types: Types) -> Outcomes {
        let known = self.types(val);
        if known.within(types) || !known.intersects(types) {
            return self.answer(known.within(types));
        }
        let word = self.word(val);
        let (mut yes, mut no) = self.split(|this, no| this.unless_type(word, types, no));
        yes.narrow(val, types);
        no.narrow(val, !types);
        self.answers(yes, no)
    }

    fn is_value(&mut self, val: Val, value: Value) -> Outcomes {
        let other = self.immediate(value);
        self.is_same(val, other)
    }

    fn is_same(&mut self, a: Val, b: Val) -> Outcomes {
        if a == b || !self.types(a).intersects(self.types(b)) {
            return self.answer(a == b);
        }
        if let (Some(a), Some(b)) = (self.constant(a), self.constant(b)) {
            return self.answer(a == b);
        }
        let (a, b) = (self.word(a), self.word(b));
        let is_same = self.ins().icmp(IntCC::Equal, a, b);
        self.answer_by(is_same)
    }

    /// Two different words can be equivalent only if both point into the heap.
    fn is_equivalent(&mut self, of: &Primitive, a: Val, b: Val) -> Outcomes {
        if self.types(a).within(Types::ATOM) || self.types(b).within(Types::ATOM) {
            return self.is_same(a, b);
        }
        let (x, y) = (self.word(a), self.word(b));
        let is_same = self.ins().icmp(IntCC::Equal, x, y);
        let (same, different) = self.split(|this, no| this.unless(is_same, no));
        self.state = different;
        let both = self.ins().band(x, y);
        let (unlike, pointers) = self.split(|this, no| this.unless_clear(both, 1, no));
        let mut outcomes = self.answers(same, unlike);
        self.state = pointers;
        let result = self.call_primitive(of, &[a, b]);
        outcomes.extend(self.give(result));
        outcomes
    }

    fn compare_characters(&mut self, a: Val, how: IntCC, b: Val) -> Outcomes {
        let (a, b) = (self.checked_word(a, Types::CHAR), self.checked_word(b, Types::CHAR));
        let holds = self.ins().icmp(how, a, b);
        self.answer_by(holds)
    }

    fn on_pairs(&mut self, of: &Primitive, given: &[Val]) -> Option<Val> {
        let name = of.name;
        Some(match (name, given) {
            ("cons", &[car, cdr]) => self.cons(car, cdr),
            ("list", _) if given.len() <= MOST_ELEMENTS => self.list(given),
            ("set-car!" | "set-cdr!", &[pair, value]) => {
                let pair = self.checked_word(pair, Types::PAIR);
                self.change(value, (pair, if name == "set-car!" { CAR } else { CDR }), false);
                self.immediate(Value::UNSPECIFIED)
            }
            ("stream-car" | "stream-first", &[stream]) => {
                let rest = self.follow(stream, "d");
                self.check(rest, Types::PROMISE);
                self.follow(stream, "a")
            }
            (_, &[key, list]) if ["memq", "memv", Private::Member.name()].contains(&name) => {
                self.search(of, key, list, false)
            }
            (_, &[key, list]) if ["assq", "assv", Private::Assoc.name()].contains(&name) => {
                self.search(of, key, list, true)
            }
            ("first", &[list]) => self.follow(list, "a"),
            ("second", &[list]) => self.follow(list, "ad"),
            ("third", &[list]) => self.follow(list, "add"),
            (_, &[pair]) => self.follow(pair, Primitive::path_of(name)?),
            _ => return None,
        })
    }

    /// Looks along a list by `eq?`. The primitive is called after all for a key that needs more
    /// than that, and for a list that is improper or so long that it may be circular.
    fn search(&mut self, of: &Primitive, key: Val, list: Val, of_entries: bool) -> Val {
        let (deopt, words) = (self.deopt(), self.words(&[key, list]));
        let (turn, end, general, done) =
            (self.block(), self.block(), self.cold_block(), self.block());
        if !of.name.ends_with('q') && !self.types(key).within(Types::ATOM) {
            self.unless_clear(words[0], 1, general);
        }
        let most = self.integer(MOST_SEARCHED);
        self.jump_and_enter(turn, &[words[1], most], turn);
        let (rest, left) = (self.parameter(turn, I64), self.parameter(turn, I64));
        self.unless_type(rest, Types::PAIR, end);
        let (mut found, mut candidate) = (rest, self.load(rest, CAR));
        if of_entries {
            self.unless_type(candidate, Types::PAIR, general);
            (found, candidate) = (candidate, self.load(candidate, CAR));
        }
        let (is_other, hit) = (self.ins().icmp(IntCC::NotEqual, candidate, words[0]), self.block());
        self.unless(is_other, hit);
        let (next, left) = (self.load(rest, CDR), self.ins().iadd_imm_s(left, -1));
        self.unless(left, general);
        self.jump_and_enter(turn, &[next, left], hit);
        self.jump_and_enter(done, &[found], end);
        self.unless_type(rest, Types::NULL, general);
        let nothing = self.integer(Value::FALSE.bits() as i64);
        self.jump_and_enter(done, &[nothing], general);
        let result = self.call_function(of, &words, deopt);
        self.jump_and_enter(done, &[result], done);
        let result = self.parameter(done, I64);
        self.of_word(result, Types::PAIR | Types::FALSE)
    }

    fn follow(&mut self, start: Val, path: &str) -> Val {
        path.bytes().rev().fold(start, |val, letter| {
            let pair = self.checked_word(val, Types::PAIR);
            self.field(pair, if letter == b'a' { CAR } else { CDR })
        })
    }

    fn on_sequences(&mut self, name: &str, given: &[Val]) -> Option<Val> {
        let (word, types) = match (name, given) {
            ("values", &[one]) => return Some(one),
            ("values", _) => return Some(self.make(Kind::Values, given)),
            ("vector", _) if given.len() <= MOST_ELEMENTS => {
                let vector = self.make(Kind::Vector, given);
                self.state.item_mut(vector).detail = Detail::Length(given.len());
                return Some(vector);
            }
            ("vector-length", &[it]) => (self.length(it, Kind::Vector), Types::FIXNUM),
            ("string-length", &[it]) => (self.length(it, Kind::String), Types::FIXNUM),
            ("bytevector-length", &[it]) => (self.length(it, Kind::Bytevector), Types::FIXNUM),
            ("vector-ref", &[vector, index]) => {
                let (base, offset) = self.element(vector, index, Kind::Vector);
                (self.load(base, offset), Types::ANY)
            }
            ("string-ref", &[string, index]) => {
                let (base, offset) = self.element(string, index, Kind::String);
                let code = self.ins().uload32(TRUSTED, base, offset);
                (self.tag_character(code, 0), Types::CHAR)
            }
            ("bytevector-u8-ref", &[bytes, index]) => {
                let (base, offset) = self.element(bytes, index, Kind::Bytevector);
                let byte = self.ins().uload8(I64, TRUSTED, base, offset);
                (self.tag_fixnum(byte), Types::FIXNUM)
            }
            ("char->integer", &[character]) => {
                let character = self.checked_word(character, Types::CHAR);
                let code = self.ins().ushr_imm_u(character, i64::from(PAYLOAD_SHIFT));
                (self.tag_fixnum(code), Types::FIXNUM)
            }
            ("integer->char", &[code]) if self.speculates => {
                let code = self.fixnum_below(code, FIRST_SURROGATE);
                (self.tag_character(code, TAG_BITS), Types::CHAR)
            }
            (_, &[sequence, index, value]) => {
                return self.set_element(name, sequence, index, value);
            }
            _ => return None,
        };
        Some(self.of_word(word, types))
    }

    fn set_element(&mut self, name: &str, sequence: Val, index: Val, value: Val) -> Option<Val> {
        match name {
            "vector-set!" => {
                let place = self.element(sequence, index, Kind::Vector);
                self.change(value, place, false);
            }
            "string-set!" => {
                let (base, offset) = self.element(sequence, index, Kind::String);
                let character = self.checked_word(value, Types::CHAR);
                let code = self.ins().ushr_imm_u(character, i64::from(PAYLOAD_SHIFT));
                self.ins().istore32(TRUSTED, code, base, offset);
            }
            "bytevector-u8-set!" => {
                let (base, offset) = self.element(sequence, index, Kind::Bytevector);
                let byte = self.fixnum_below(value, 256);
                let byte = self.untag_fixnum(byte);
                self.ins().istore8(TRUSTED, byte, base, offset);
            }
            _ => return None,
        }
        self.note_effect();
        Some(self.immediate(Value::UNSPECIFIED))
    }

    fn fixnum_below(&mut self, val: Val, limit: i64) -> ir::Value {
        let (deopt, word) = (self.deopt(), self.checked_word(val, Types::FIXNUM));
        self.unless_compares(word, IntCC::UnsignedLessThan, limit << TAG_BITS, deopt);
        word
    }

    /// `code` has already been shifted left by `shifted` bits.
    pub fn tag_character(&mut self, code: ir::Value, shifted: u32) -> ir::Value {
        let payload = self.ins().ishl_imm_u(code, i64::from(PAYLOAD_SHIFT - shifted));
        self.ins().iadd_imm_u(payload, CHAR_BYTE as i64)
    }

    /// The length as a fixnum. The header's bits just below its length are always zero, so one
    /// shift leaves it tagged.
    fn length(&mut self, sequence: Val, kind: Kind) -> ir::Value {
        self.check(sequence, Types::of_kind(kind));
        if let Detail::Length(length) = self.state.item(sequence).detail {
            return self.integer(Value::index(length).bits() as i64);
        }
        let word = self.word(sequence);
        let header = self.load(word, -(kind.tag() as i32));
        self.ins().ushr_imm_u(header, i64::from(Header::LENGTH_SHIFT - TAG_BITS))
    }

    /// Where an element is, after every check.
    fn element(&mut self, sequence: Val, index: Val, kind: Kind) -> (ir::Value, i32) {
        let (position, length) =
            (self.checked_word(index, Types::FIXNUM), self.length(sequence, kind));
        let fixed = self.constant(index).and_then(Value::as_index);
        let is_sure = matches!((self.state.item(sequence).detail, fixed),
            (Detail::Length(length), Some(index)) if index < length);
        if !is_sure {
            let deopt = self.deopt();
            let is_inside = self.ins().icmp(IntCC::UnsignedGreaterThan, length, position);
            self.unless(is_inside, deopt);
        }
        let bytes = match kind {
            Kind::Vector => position,
            Kind::String => self.ins().ushr_imm_u(position, 1),
            _ => self.untag_fixnum(position),
        };
        let word = self.word(sequence);
        (self.ins().iadd(word, bytes), kind.field_offset(0))
    }

    /// The operations of `force`, for the promises of `delay` only. Once `delay-force` has made a
    /// promise, the primitives are called instead.
    fn on_promises(&mut self, name: &str, given: &[Val]) -> Option<Val> {
        const STATE: i32 = Kind::Promise.field_offset(promise::STATE);
        const CONTENT: i32 = Kind::Promise.field_offset(promise::CONTENT);
        let is_known = matches!(
            Private::of(name)?,
            Private::PromiseThunk | Private::PromiseValue | Private::PromiseResolve
        );
        if !is_known || !self.speculates || self.engine.has_chained_promises {
            return None;
        }
        let (deopt, word) = (self.deopt(), self.checked_word(given[0], Types::PROMISE));
        let (state, delayed) = (self.load(word, STATE), promise::DELAYED.bits() as i64);
        if name == Private::PromiseResolve {
            self.unless_compares(state, IntCC::Equal, delayed, deopt);
            let forced = self.integer(promise::FORCED.bits() as i64);
            self.store(forced, word, STATE);
            self.change(given[1], (word, CONTENT), false);
            return Some(self.immediate(Value::UNSPECIFIED));
        }
        self.unless_compares(state, IntCC::UnsignedLessThanOrEqual, delayed, deopt);
        let mut content = self.load(word, CONTENT);
        if name == Private::PromiseThunk {
            let nothing = self.integer(Value::FALSE.bits() as i64);
            content = self.ins().select(state, content, nothing);
        }
        Some(self.of_word(content, Types::ANY))
    }
}
