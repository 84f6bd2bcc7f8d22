//! Making, reading and changing globals, boxes, closures, pairs and records.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Block, InstBuilder};
use substep_compiler::code::{Closure, ENVIRONMENT, FIRST_CAPTURE, Operand, Register};
use substep_compiler::tree::Constant;
use substep_expander::tree::GlobalId;
use substep_runtime::heap::Header;
use substep_runtime::layout::{record as layout, record_procedure, record_type};
use substep_runtime::record::{self, Operation};
use substep_runtime::structure::Structure;
use substep_runtime::value::PAIR_TAG;
use substep_runtime::{Kind, Object, Slot, Value};

use super::Translator;
use super::emit::WORD;
use super::flow::Outcomes;
use super::state::{Detail, Item, Val};
use crate::arena::disguise;
use crate::types::Types;

impl Translator<'_> {
    pub fn is_constant(&self, global: GlobalId) -> bool {
        !self.engine.globals.is_volatile(global) && self.engine.options.optimize
    }

    /// Gives `None` if it has no value yet.
    pub fn global(&mut self, global: GlobalId, slot: Slot) -> Option<Val> {
        if !self.output.globals.contains(&global) {
            self.output.globals.push(global);
        }
        if slot.get().is_missing() {
            return None;
        }
        if self.is_constant(global) {
            return Some(self.of_known(slot.get(), |this| this.load_from(slot.address())));
        }
        let word = self.load_from(slot.address());
        Some(self.of_word(word, Types::ANY))
    }

    pub fn assign(
        &mut self,
        value: Operand,
        (base, offset): (ir::Value, i32),
        is_slot: bool,
        previous: Option<Register>,
    ) {
        if let Some(to) = previous {
            let (word, nothing) =
                (self.load(base, offset), self.integer(Value::UNSPECIFIED.bits() as i64));
            let is_there = self.is_there(word);
            let word = self.ins().select(is_there, word, nothing);
            let val = self.of_word(word, Types::ANY);
            self.set(to, val);
        }
        let value = self.operand(value);
        self.change(value, (base, offset), is_slot);
    }

    /// Whether a variable has a value. The two words that say it has none differ in one bit.
    fn is_there(&mut self, word: ir::Value) -> ir::Value {
        const BIT: u64 = Value::UNASSIGNED.bits() ^ Value::DECLARED.bits();
        const { assert!(BIT.is_power_of_two()) };
        let either = self.ins().bor_imm_u(word, BIT as i64);
        self.ins().icmp_imm_u(IntCC::NotEqual, either, (Value::UNASSIGNED.bits() | BIT) as i64)
    }

    /// Stores a value in an object that may be old.
    pub fn change(&mut self, value: Val, (base, offset): (ir::Value, i32), is_slot: bool) {
        let word = self.word(value);
        let is_immediate = self.constant(value).is_some_and(|value| !value.is_pointer());
        if !is_immediate && !self.types(value).within(Types::ATOM | Types::SMALL_FLOAT) {
            self.write_barrier(word, (base, offset), is_slot);
        }
        self.store(word, base, offset);
        self.note_effect();
    }

    pub fn field(&mut self, object: ir::Value, offset: i32) -> Val {
        let word = self.load(object, offset);
        self.of_word(word, Types::ANY)
    }

    pub fn unbox(&mut self, to: Register, place: Operand, early: bool) {
        let place = self.operand(place);
        let place = self.word(place);
        let word = self.load(place, Kind::Box.field_offset(0));
        if early {
            let (deopt, is_there) = (self.deopt(), self.is_there(word));
            self.unless(is_there, deopt);
        }
        let val = self.of_word(word, Types::ANY);
        self.set(to, val);
    }

    pub fn set_box(&mut self, place: Operand, value: Operand, previous: Option<Register>) {
        let place = self.operand(place);
        let place = self.word(place);
        self.assign(value, (place, Kind::Box.field_offset(0)), false, previous);
    }

    pub fn make(&mut self, kind: Kind, fields: &[Val]) -> Val {
        let words = self.words(fields);
        let object = self.allocate_object(kind, &words);
        self.of_word(object, Types::of_kind(kind))
    }

    pub fn cons(&mut self, car: Val, cdr: Val) -> Val {
        let words = self.words(&[car, cdr]);
        let pair = self.allocate_filled(&words, PAIR_TAG);
        self.of_word(pair, Types::PAIR)
    }

    pub fn list(&mut self, elements: &[Val]) -> Val {
        let end = self.immediate(Value::NULL);
        elements.iter().rev().fold(end, |rest, &element| self.cons(element, rest))
    }

    pub fn make_closures(&mut self, closures: &[Closure]) {
        const KIND: Kind = Kind::NativeClosure;
        let mut made = Vec::new();
        for Closure { to, lambda, captures } in closures {
            let (lambda, length) = (self.engine.lambdas[lambda.0], FIRST_CAPTURE + captures.len());
            let (base, offset) = self.allocate(1 + length);
            for (bits, at) in
                [(Header::new(KIND, length).bits(), 0), (disguise(lambda).bits(), WORD)]
            {
                let word = self.integer(bits as i64);
                self.store(word, base, offset + at);
            }
            let word = self.ins().iadd_imm_s(base, i64::from(offset) + KIND.tag() as i64);
            let val = self.of_word(word, Types::CLOSURE);
            self.state.item_mut(val).detail = Detail::Lambda(lambda);
            self.set(*to, val);
            made.push((val, word));
        }
        for (closure, (val, word)) in closures.iter().zip(made) {
            let captures = self.operands(&closure.captures);
            for (&capture, field) in captures.iter().zip(FIRST_CAPTURE..) {
                let content = self.word(capture);
                self.store(content, word, KIND.field_offset(field));
            }
            self.captures.insert(val, captures.iter().map(|&it| self.state.item(it)).collect());
        }
    }

    /// A closure never changes, so what was known of a value when it went in still holds.
    pub fn free(&mut self, to: Register, field: usize) {
        let closure = self.operand(Operand::Register(ENVIRONMENT));
        let load = |this: &mut Self| {
            let closure = this.word(closure);
            this.load(closure, Kind::NativeClosure.field_offset(field))
        };
        let whole = self.constant(closure).and_then(Value::as_object).filter(|it| field < it.len());
        let captured =
            self.captures.get(&closure).and_then(|items| items.get(field - FIRST_CAPTURE));
        let val = match (whole, captured.copied()) {
            (Some(whole), _) => self.of_known(whole.get(field), load),
            (_, Some(Item { val, .. })) if self.state.find(val).is_some() => val,
            (_, Some(Item { constant: Some(constant), .. })) => self.of_constant(constant),
            (_, captured) => {
                let word = load(self);
                let val = self.of_word(word, captured.map_or(Types::ANY, |item| item.types));
                self.state.item_mut(val).detail = captured.map_or(Detail::Nothing, |it| it.detail);
                val
            }
        };
        self.set(to, val);
    }

    /// Gives `None` if the number of operands is wrong.
    pub fn record_operation(&mut self, procedure: Object, given: &[Val]) -> Option<Outcomes> {
        let type_object = procedure.get(record_procedure::TYPE).as_object()?;
        let operation = record::operation(procedure);
        // The code below knows an instance by its exact type.
        if operation != Operation::Constructor
            && type_object.get(record_type::HAS_SUBTYPES).is_true()
        {
            return None;
        }
        let is_extensible = Structure::of_type(type_object).is_some();
        let of_type = self.keep(type_object.into());
        let place = || Kind::Record.field_offset(record::place(procedure, 0));
        let result = match (operation, given) {
            (Operation::Accessor, &[record]) => {
                let record = self.checked_record(record, of_type);
                self.field(record, place())
            }
            (Operation::Modifier, &[record, value]) => {
                let record = self.checked_record(record, of_type);
                self.change(value, (record, place()), false);
                self.immediate(Value::UNSPECIFIED)
            }
            (Operation::Predicate, &[val])
                if self.state.item(val).detail == Detail::Record(of_type) =>
            {
                self.immediate(true)
            }
            (Operation::Predicate, &[val]) => {
                if is_extensible {
                    let (deopt, type_word) = (self.deopt(), self.constant_word(of_type));
                    let flag = self
                        .load(type_word, Kind::RecordType.field_offset(record_type::HAS_SUBTYPES));
                    self.unless_compares(flag, IntCC::Equal, Value::FALSE.bits() as i64, deopt);
                }
                let word = self.word(val);
                let (mut yes, no) = self.split(|this, no| this.unless_record(word, of_type, no));
                yes.narrow(val, Types::RECORD);
                yes.item_mut(val).detail = Detail::Record(of_type);
                return Some(self.answers(yes, no));
            }
            (Operation::Constructor, _)
                if given.len() == procedure.len() - record_procedure::FIELDS =>
            {
                let length = layout::FIELDS + record::field_count(of_type.get());
                let mut fields = vec![self.immediate(false); length];
                fields[layout::TYPE] = self.of_constant(of_type);
                given
                    .iter()
                    .zip(0..)
                    .for_each(|(&val, nth)| fields[record::place(procedure, nth)] = val);
                let record = self.make(Kind::Record, &fields);
                self.state.item_mut(record).detail = Detail::Record(of_type);
                record
            }
            _ => return None,
        };
        Some(self.give(result))
    }

    fn checked_record(&mut self, val: Val, of_type: Constant) -> ir::Value {
        let word = self.word(val);
        if self.state.item(val).detail != Detail::Record(of_type) {
            let deopt = self.deopt();
            self.unless_record(word, of_type, deopt);
            self.state.narrow(val, Types::RECORD);
            self.state.item_mut(val).detail = Detail::Record(of_type);
        }
        word
    }

    fn unless_record(&mut self, word: ir::Value, of_type: Constant, otherwise: Block) {
        self.unless_type(word, Types::RECORD, otherwise);
        let expected = self.constant_word(of_type);
        let found = self.load(word, Kind::Record.field_offset(layout::TYPE));
        let is_same = self.ins().icmp(IntCC::Equal, expected, found);
        self.unless(is_same, otherwise);
    }
}
