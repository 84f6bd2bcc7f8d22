//! Calls: finding out what is called, and passing the parts.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, AbiParam, ExtFuncData, ExternalName, InstBuilder, Signature};
use cranelift_codegen::isa::CallConv;
use substep_compiler::code::{CALLER, Call, ENVIRONMENT, Operand};
use substep_runtime::call::Arity;
use substep_runtime::heap::Header;
use substep_runtime::primitive::{Action, Control};
use substep_runtime::{Kind, Primitive, Value};

use super::Translator;
use super::emit::{CAR, CDR};
use super::flow::{Outcomes, Walk};
use super::state::{Detail, State, Val};
use crate::arena::disguise;
use crate::context::Context;
use crate::glue::{self, ENTRIES, PARTS_IN_REGISTERS, reason};
use crate::parts::MOST_PARTS;
use crate::program::{Lambda, Procedure, Target};
use crate::types::Types;
use crate::unit::{Entry, Stop};

enum Callee {
    Direct(ir::FuncRef),
    At(ir::Value),
}

impl Translator<'_> {
    pub fn call(&mut self, walk: &Walk, position: usize, call: &Call) -> Outcomes {
        let mut parts = self.operands(&call.parts);
        self.too_large |= parts.len() > MOST_PARTS;
        let lambda = match call.known {
            Some(known) => Some(self.engine.lambdas[known.0]),
            None => self.identify(position, &mut parts),
        };
        if let Some(lambda) = lambda
            && let Some(callee) = lambda.clause(parts.len() - 1)
        {
            if std::ptr::eq(callee, self.frame().procedure)
                && self.loop_to_start(walk, call, &parts)
            {
                return Vec::new();
            }
            return self.call_known(position, call, (lambda, callee), &parts);
        }
        let operator = self.constant(parts[0]);
        self.call_built_in(position, call, operator, &parts)
            .unwrap_or_else(|| self.call_unknown(position, call, &parts))
    }

    /// Speculates that the operator is the one that the interpreter always saw here, and emits the
    /// check for that. Gives its lambda if that is now known.
    fn identify(&mut self, position: usize, parts: &mut [Val]) -> Option<&'static Lambda> {
        let operator = self.state.item(parts[0]);
        if let Detail::Lambda(lambda) = operator.detail {
            return Some(lambda);
        }
        if !self.speculates || operator.constant.is_some() {
            return None;
        }
        match self.frame().procedure.profiles[position].target.get() {
            Target::Constant(constant) => {
                let (deopt, word) = (self.deopt(), self.word(parts[0]));
                let expected = self.constant_word(constant);
                let is_same = self.ins().icmp(IntCC::Equal, word, expected);
                self.unless(is_same, deopt);
                parts[0] = self.of_constant(constant);
                None
            }
            Target::Lambda(lambda) => {
                lambda.clauses.iter().for_each(|clause| clause.is_pinned.set(true));
                let (deopt, word) = (self.deopt(), self.checked_word(parts[0], Types::CLOSURE));
                let found = self.load(word, Kind::NativeClosure.field_offset(0));
                self.unless_compares(found, IntCC::Equal, disguise(lambda).bits() as i64, deopt);
                self.state.item_mut(parts[0]).detail = Detail::Lambda(lambda);
                Some(lambda)
            }
            Target::Closures => {
                self.check(parts[0], Types::CLOSURE);
                None
            }
            Target::Nothing | Target::Anything => None,
        }
    }

    fn call_built_in(
        &mut self,
        position: usize,
        call: &Call,
        operator: Option<Value>,
        parts: &[Val],
    ) -> Option<Outcomes> {
        if let Some(procedure) = operator?.as_kind(Kind::RecordProcedure) {
            return self.record_operation(procedure, &parts[1..]);
        }
        let primitive = operator?.as_primitive()?.get();
        primitive.check_arity(parts.len() - 1).ok()?;
        match primitive.action {
            Action::Control(Control::ApplyValues) => self.apply_values(position, call, &parts[1..]),
            Action::Control(Control::Apply) => self.apply(position, call, parts),
            Action::Control(Control::CallCc) => self.call_with_continuation(position, call, parts),
            Action::Control(_) => None,
            _ => self.intrinsic(position, primitive, &parts[1..]).or_else(|| {
                let result = self.call_primitive(primitive, &parts[1..]);
                Some(self.give(result))
            }),
        }
    }

    /// Makes a plain call for each short length of list that has been seen.
    fn apply(&mut self, position: usize, call: &Call, parts: &[Val]) -> Option<Outcomes> {
        const LONGEST: u32 = 4;
        let seen = self.frame().procedure.profiles[position].spread.get();
        let longest = (seen & ((2 << LONGEST) - 1)).checked_ilog2().filter(|_| self.speculates)?;
        let (&list, leading) = parts[1..].split_last()?;
        let (mut outcomes, mut spread) = (Vec::new(), leading.to_vec());
        let (mut rest, otherwise) = (self.word(list), self.block());
        let general = State { block: otherwise, ..self.state.clone() };
        for length in 0..=longest {
            if length > 0 {
                self.unless_type(rest, Types::PAIR, otherwise);
                spread.push(self.field(rest, CAR));
                rest = self.load(rest, CDR);
            }
            if seen >> length & 1 == 1 {
                let (ended, longer) =
                    self.split(|this, no| this.unless_type(rest, Types::NULL, no));
                self.state = ended;
                outcomes.extend(self.call_unknown(position, call, &spread));
                self.set_position(Some(position));
                self.state = longer;
            }
        }
        self.jump(otherwise, &[]);
        self.state = general;
        outcomes.extend(self.call_unknown(position, call, parts));
        Some(outcomes)
    }

    /// A known consumer of a fixed number of values gets them straight from the object.
    fn apply_values(&mut self, position: usize, call: &Call, given: &[Val]) -> Option<Outcomes> {
        let Detail::Lambda(lambda) = self.state.item(given[0]).detail else { return None };
        let [callee] = &lambda.clauses[..] else { return None };
        let count = callee.code.arity.required;
        if callee.code.arity != Arity::exactly(count) || count == 1 || count >= ENTRIES {
            return None;
        }
        let (deopt, values) = (self.deopt(), self.word(given[1]));
        self.unless_tag(values, Kind::Values.tag(), deopt);
        let header = self.load(values, -(Kind::Values.tag() as i32));
        self.unless_compares(
            header,
            IntCC::Equal,
            Header::new(Kind::Values, count).bits() as i64,
            deopt,
        );
        let mut parts = vec![given[0]];
        parts.extend((0..count).map(|field| self.field(values, Kind::Values.field_offset(field))));
        Some(self.call_known(position, call, (lambda, callee), &parts))
    }

    pub fn call_known(
        &mut self,
        position: usize,
        call: &Call,
        (lambda, callee): (&'static Lambda, &'static Procedure),
        parts: &[Val],
    ) -> Outcomes {
        if self.is_worth_inlining(position, callee) {
            return self.inline(position, call, callee, parts);
        }
        let (operands, mut parts) = (parts.len() - 1, parts.to_vec());
        if !callee.liveness().is_live(0, ENVIRONMENT) {
            parts[0] = self.immediate(Value::index(0));
        }
        if callee.code.library {
            self.store_caller(position);
        }
        let words = self.words(&parts);
        let is_own = matches!(self.entry, Entry::Call(own, count)
            if std::ptr::eq(own, lambda) && count == operands);
        let code = lambda.machine_code(operands);
        let target = if is_own || code.is_some() {
            Callee::Direct(self.import(code, parts.len()))
        } else {
            let address = self.integer(disguise(lambda).bits() as i64);
            self.store_context(address, offset_of!(Context, callee));
            self.store_count(operands);
            Callee::At(match operands {
                0..ENTRIES => {
                    self.load(address, (offset_of!(Lambda, known_entries) + operands * 8) as i32)
                }
                _ => self.integer(glue::stub::<{ reason::KNOWN_CALL }>() as i64),
            })
        };
        self.transfer(position, call, target, &words)
    }

    pub fn call_unknown(&mut self, position: usize, call: &Call, parts: &[Val]) -> Outcomes {
        self.store_caller(position);
        let (words, operands, types) = (self.words(parts), parts.len() - 1, self.types(parts[0]));
        let entry = |this: &mut Self| {
            let lambda = this.load(words[0], Kind::NativeClosure.field_offset(0));
            this.load(lambda, (offset_of!(Lambda, entries) + operands * 8) as i32)
        };
        let target = if operands >= ENTRIES {
            self.store_count(operands);
            self.integer(glue::stub::<{ reason::LONG_CALL }>() as i64)
        } else if types == Types::CLOSURE {
            entry(self)
        } else if !types.contains(Types::CLOSURE) {
            self.integer(glue::call_stubs()[operands] as i64)
        } else {
            let (other, done) = (self.block(), self.block());
            self.unless_type(words[0], Types::CLOSURE, other);
            let entry = entry(self);
            self.jump_and_enter(done, &[entry], other);
            let stub = self.integer(glue::call_stubs()[operands] as i64);
            self.jump_and_enter(done, &[stub], done);
            self.parameter(done, I64)
        };
        self.transfer(position, call, Callee::At(target), &words)
    }

    fn transfer(
        &mut self,
        position: usize,
        call: &Call,
        to: Callee,
        words: &[ir::Value],
    ) -> Outcomes {
        let (passed, stored) = words.split_at(words.len().min(PARTS_IN_REGISTERS));
        self.store_parts(stored, passed.len());
        self.suspend(position, call);
        self.makes_calls = true;
        let signature = self.signature(passed.len());
        if self.frames.iter().all(|frame| frame.position.is_none()) {
            match to {
                Callee::Direct(function) => self.ins().return_call(function, passed),
                Callee::At(address) => self.ins().return_call_indirect(signature, address, passed),
            };
            return Vec::new();
        }
        let result = self.stop(Stop::Call, |this| match to {
            Callee::Direct(function) => this.ins().call(function, passed),
            Callee::At(address) => this.ins().call_indirect(signature, address, passed),
        });
        let result = self.of_word(result, Types::ANY);
        self.give(result)
    }

    /// Leaves the frame waiting for the call's value, or after a tail call, gone.
    pub fn suspend(&mut self, position: usize, call: &Call) {
        let base = self.frame().base;
        match call.to {
            Some(to) => {
                self.move_to(position + 1);
                self.state.registers[base + to] = None;
            }
            None => {
                self.state.registers[base..].fill(None);
                self.set_position(None);
            }
        }
    }

    /// Calls the primitive's Rust function. If that fails, the code deoptimises, and the
    /// interpreter reports the error.
    pub fn call_primitive(&mut self, primitive: &Primitive, operands: &[Val]) -> Val {
        self.around_primitive(primitive, |this| {
            let (deopt, words) = (this.deopt(), this.words(operands));
            this.call_function(primitive, &words, deopt)
        })
    }

    /// Keeps the code that `emit` makes for a primitive from being done twice, if it has an effect.
    pub fn around_primitive(
        &mut self,
        primitive: &Primitive,
        emit: impl FnOnce(&mut Self) -> ir::Value,
    ) -> Val {
        let has_effect = matches!(primitive.action, Action::Effect(_));
        if has_effect {
            // An earlier deopt point would repeat work before the fault is reported, so this call
            // gets one of its own.
            self.note_effect();
        }
        let result = emit(self);
        if has_effect {
            self.note_effect();
        }
        self.of_word(result, Types::ANY)
    }

    pub fn call_function(
        &mut self,
        primitive: &Primitive,
        words: &[ir::Value],
        deopt: ir::Block,
    ) -> ir::Value {
        let (helper, run) = match primitive.action {
            Action::Pure(run) => (glue::primitive_stub(false), run),
            Action::Effect(run) => (glue::primitive_stub(true), run),
            Action::Control(_) => unreachable!("only the engine can carry that out"),
        };
        self.store_parts(words, 0);
        let mut signature = Signature::new(CallConv::SystemV);
        (signature.params, signature.returns) =
            (vec![AbiParam::new(I64); 3], vec![AbiParam::new(I64)]);
        let signature = self.cursor.func.import_signature(signature);
        let context = self.ins().get_pinned_reg(I64);
        let [helper, run, count] =
            [helper, run as usize, words.len()].map(|word| self.integer(word as i64));
        let call = self.ins().call_indirect(signature, helper, &[context, run, count]);
        let result = self.cursor.func.dfg.first_result(call);
        self.unless_compares(result, IntCC::NotEqual, glue::FAILED as i64, deopt);
        self.state.top = None;
        self.allocated += 1;
        result
    }

    /// The number of the user's node at which an error in this instruction is reported.
    pub fn caller(&mut self, position: usize) -> Val {
        let code = &self.frame().procedure.code;
        match code.library {
            true => self.operand(Operand::Register(CALLER)),
            false => self.immediate(Value::index(code.origins[position].node.0 as usize)),
        }
    }

    fn store_caller(&mut self, position: usize) {
        let caller = self.caller(position);
        let word = self.word(caller);
        self.store_context(word, offset_of!(Context, caller));
    }

    fn store_count(&mut self, operands: usize) {
        let count = self.integer(operands as i64);
        self.store_context(count, offset_of!(Context, count));
    }

    fn store_parts(&mut self, words: &[ir::Value], first: usize) {
        if !words.is_empty() {
            let context = self.ins().get_pinned_reg(I64);
            for (&word, index) in words.iter().zip(first..) {
                self.store(word, context, (offset_of!(Context, call.fixed) + index * 8) as i32);
            }
        }
    }

    fn import(&mut self, address: Option<usize>, parts: usize) -> ir::FuncRef {
        let signature = self.signature(parts.min(PARTS_IN_REGISTERS));
        let name = ir::UserExternalName::new(0, self.output.callees.len() as u32);
        self.output.callees.push(address);
        let name = ExternalName::User(self.cursor.func.declare_imported_user_function(name));
        self.cursor.func.import_function(ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        })
    }
}
