//! Loops, a procedure's tail calls of itself among them, and the polls that keep them stoppable.
//!
//! The types that the interpreter saw at a header are checked once on the way in. For what the loop
//! does not change, that is the last check; for its parameters, the way back checks them again
//! unless they are known by then, as they mostly are.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder};
use substep_compiler::code::{Call, ENVIRONMENT, FIRST_PARAMETER, Instruction, Operand, Register};
use substep_runtime::call::Arity;
use substep_runtime::heap::inline;

use super::Translator;
use super::emit::HEAP;
use super::flow::Walk;
use super::frames::Frame;
use super::state::{Item, Val};
use crate::context::Context;
use crate::program::Target;
use crate::types::Types;
use crate::unit::Stop;

#[derive(Clone)]
pub struct Loop {
    header: Block,
    /// The header's parameters.
    carried: Vec<Carried>,
    /// The registers that the way back may change.
    varying: Vec<Register>,
    poll: usize,
    /// What had been allocated when the loop began.
    allocated: usize,
}

#[derive(Clone, Copy)]
struct Carried {
    register: Register,
    types: Types,
    is_float: bool,
}

/// A poll whose block stays empty until the unit is translated. Only then is it known whether it
/// must check the heap as well as the stack limit.
pub struct Poll {
    block: Block,
    next: Block,
    deopt: Block,
    allocates: bool,
}

/// What happens on the ways from a header back to it.
#[derive(Default)]
struct LoopSummary {
    repeats: bool,
    calls: bool,
    read: Vec<Register>,
    varying: Vec<Register>,
}

impl Translator<'_> {
    pub fn open_loop(&mut self, walk: &mut Walk, header: usize) {
        let summary = self.summarize_loop(header);
        if !summary.repeats {
            return;
        }
        let Frame { procedure, base, .. } = self.frame();
        let live = procedure.liveness().before(header);
        let used = live.filter(|r| summary.varying.contains(r) || summary.read.contains(r));
        let used: Vec<Register> = used.collect();
        let mut carried: Vec<Carried> = Vec::new();
        let mut vals: Vec<Val> = Vec::new();
        for register in used {
            let (val, varies) =
                (self.operand(Operand::Register(register)), summary.varying.contains(&register));
            let types = self.expected_at(header, register, val, varies);
            self.check(val, types);
            let is_float = (if varies { types } else { self.types(val) }).within(Types::FLOAT);
            // If the loop makes a call, a value that it does not change stays in its slot.
            if varies || !(summary.calls || self.constant(val).is_some() || vals.contains(&val)) {
                carried.push(Carried { register, types, is_float });
                vals.extend((!varies).then_some(val));
            }
        }
        let arguments = self.carry(&carried);
        summary.varying.iter().for_each(|&register| self.state.registers[base + register] = None);
        self.spill();
        let block = self.block();
        self.jump_and_enter(block, &arguments, block);
        self.begin_turn(&carried, &summary.varying);
        let (poll, allocated) = (self.polls.len(), self.allocated);
        let open = Loop { header: block, carried, varying: summary.varying, poll, allocated };
        let deopt = self.new_deopt(Stop::Loop, |this| {
            let arguments = this.carry(&open.carried);
            this.jump(open.header, &arguments);
        });
        self.add_poll(deopt);
        walk.loops.insert(header, open);
    }

    /// The type to check for on entry to the loop, or `ANY` if none is worth checking.
    fn expected_at(&self, header: usize, register: Register, val: Val, varies: bool) -> Types {
        let seen = self.frame().procedure.seen(header)[register].get();
        let (known, lasting) = (self.types(val), Types::STRING | Types::BYTEVECTOR | Types::VECTOR);
        if !self.speculates || !seen.intersects(known) {
            Types::ANY
        } else if seen.within(Types::FLOAT) {
            seen | Types::SMALL_FLOAT
        } else if seen == Types::FIXNUM || !varies && seen.within(lasting) && seen.kind().is_some()
        {
            seen
        } else {
            Types::ANY
        }
    }

    /// At a header, each value is only in its spill slot or in a parameter of the block.
    fn begin_turn(&mut self, carried: &[Carried], varying: &[Register]) {
        self.state.items.iter_mut().for_each(|item| (item.word, item.float) = (None, None));
        (self.state.deopt, self.state.top) = (None, None);
        for &Carried { register, types, is_float } in carried {
            if varying.contains(&register) {
                let item: Item = self.blank(if is_float { Types::FLOAT } else { types });
                self.state.items.push(item);
                self.set(register, item.val);
            }
            let val = self.operand(Operand::Register(register));
            let parameter = self.parameter(self.state.block, if is_float { F64 } else { I64 });
            let item = self.state.item_mut(val);
            *(if is_float { &mut item.float } else { &mut item.word }) = Some(parameter);
        }
    }

    fn carry(&mut self, carried: &[Carried]) -> Vec<cranelift_codegen::ir::Value> {
        let pass = |&Carried { register, is_float, .. }| {
            let val = self.operand(Operand::Register(register));
            self.pass(val, is_float)
        };
        carried.iter().map(pass).collect()
    }

    /// Goes round again. The frame is at the header, with the parameters' new values.
    pub fn close_loop(&mut self, open: &Loop) {
        for &Carried { register, types, .. } in &open.carried {
            let val = self.operand(Operand::Register(register));
            self.check(val, types);
        }
        let arguments = self.carry(&open.carried);
        self.jump(open.header, &arguments);
        self.polls[open.poll].allocates |= self.allocated > open.allocated;
    }

    /// Turns a tail call of the frame's own procedure into a jump, if its header allows for it.
    pub fn loop_to_start(&mut self, walk: &Walk, call: &Call, parts: &[Val]) -> bool {
        let Some(open) = walk.loops.get(&0).filter(|_| self.is_self_call(call, parts.len())) else {
            return false;
        };
        let liveness = self.frame().procedure.liveness();
        let keeps = |register| open.varying.contains(&register) || !liveness.is_live(0, register);
        if !changed_by(call).all(keeps) {
            return false;
        }
        start_registers().zip(parts).for_each(|(register, &val)| {
            if open.varying.contains(&register) {
                self.set(register, val);
            }
        });
        self.move_to(0);
        self.close_loop(open);
        true
    }

    fn is_self_call(&self, call: &Call, parts: usize) -> bool {
        call.to.is_none() && self.frame().procedure.code.arity == Arity::exactly(parts - 1)
    }

    /// Whether the instruction goes back to the header, as far as can be told beforehand.
    fn goes_back(&self, position: usize, header: usize) -> bool {
        let procedure = self.frame().procedure;
        match &procedure.code.instructions[position] {
            Instruction::Jump { target, .. } => *target == header,
            Instruction::Call(call) if header == 0 && self.is_self_call(call, call.parts.len()) => {
                let lambda = match (call.known, procedure.profiles[position].target.get()) {
                    (Some(known), _) => self.engine.lambdas[known.0],
                    (_, Target::Lambda(lambda)) => lambda,
                    _ => return false,
                };
                lambda.clause(call.parts.len() - 1).is_some_and(|it| std::ptr::eq(it, procedure))
            }
            _ => false,
        }
    }

    fn summarize_loop(&self, header: usize) -> LoopSummary {
        let procedure = self.frame().procedure;
        let instructions = &procedure.code.instructions;
        let mut summary = LoopSummary::default();
        let Instruction::Header { ref parameters, end } = instructions[header] else {
            return summary;
        };
        let reached = procedure.reached(self.speculates, header, end);
        let mut repeats = vec![false; end - header];
        // The backward pass runs twice, to find the paths that lead round an inner loop.
        for position in (header..end).rev().chain((header..end).rev()) {
            let (instruction, back) = (&instructions[position], self.goes_back(position, header));
            summary.repeats |= back;
            let mut onward =
                instruction.successors(position).filter(|to| (header..end).contains(to));
            if back && let Instruction::Call(call) = instruction {
                summary.varying.extend(changed_by(call));
            }
            if !reached[position - header] || !(back || onward.any(|to| repeats[to - header])) {
                continue;
            }
            repeats[position - header] = true;
            if !back {
                instruction.for_each_read(|register| summary.read.push(register));
                summary.calls |= self.is_real_call(position);
            }
        }
        summary.varying.extend(parameters.clone().filter(|_| header > 0));
        summary
    }

    /// Leaves room for a poll, which goes to `deopt` if there is something to attend to.
    pub fn add_poll(&mut self, deopt: Block) {
        let (block, next) = (self.state.block, self.block());
        self.polls.push(Poll { block, next, deopt, allocates: false });
        self.state.block = next;
    }

    pub fn finish_polls(&mut self) {
        for (index, poll) in std::mem::take(&mut self.polls).into_iter().enumerate() {
            let is_entry = index == 0;
            let due = self.cold_block();
            self.state.block = due;
            let (context, yes) = (self.ins().get_pinned_reg(I64), self.ins().iconst(I8, 1));
            self.store(yes, context, offset_of!(Context, is_polling) as i32);
            self.jump_and_enter(poll.deopt, &[], poll.block);
            if !is_entry || self.makes_calls {
                let limit = self.load_from(self.engine.stack.timer.address());
                let pointer = self.ins().get_stack_pointer(I64);
                let is_clear = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, pointer, limit);
                self.unless(is_clear, due);
            }
            if poll.allocates || is_entry && self.allocated > 0 {
                let context = self.ins().get_pinned_reg(I64);
                let top = self.load(context, (HEAP + inline::TOP) as i32);
                let trigger = self.load(context, (HEAP + inline::TRIGGER) as i32);
                let has_room = self.ins().icmp(IntCC::UnsignedLessThanOrEqual, top, trigger);
                self.unless(has_room, due);
            }
            self.jump(poll.next, &[]);
        }
    }
}

/// Where the parts of a call go.
fn start_registers() -> impl Iterator<Item = Register> {
    [ENVIRONMENT].into_iter().chain(FIRST_PARAMETER..)
}

/// The registers to which a procedure's call of itself does not pass what they already hold.
fn changed_by(call: &Call) -> impl Iterator<Item = Register> {
    let parts = start_registers().zip(&call.parts);
    parts.filter(|&(to, &part)| part != Operand::Register(to)).map(|(to, _)| to)
}
