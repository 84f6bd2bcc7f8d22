//! The walk over a procedure's instructions, from first to last, following every path at once.
//!
//! A predicate gives two paths, on each of which its result is a constant. Paths are not merged
//! while they only pass that constant on or branch on it, so no boolean is made just to be tested.

use std::collections::BTreeMap;
use std::mem::{offset_of, take};

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use rustc_hash::FxHashMap;
use substep_compiler::code::{Instruction, Operand, Register};
use substep_runtime::Value;

use super::frames::{self, Frame};
use super::loops::Loop;
use super::state::{State, Val};
use super::{MOST_INSTRUCTIONS, MOST_LIVE, Translator};
use crate::context::Context;
use crate::glue::PARTS_IN_REGISTERS;
use crate::program::Procedure;
use crate::types::Types;
use crate::unit::Entry;

/// The ways in which something can end, each with its value.
pub type Outcomes = Vec<(State, Val)>;

/// The walk over one frame.
#[derive(Default)]
pub struct Walk {
    /// The paths that have come as far as each instruction.
    waiting: BTreeMap<usize, Vec<State>>,
    /// Paths that jump back to a loop which encloses an on-stack replacement entry. The walk has
    /// not seen its header, and starts again from there later.
    postponed: BTreeMap<usize, Vec<State>>,
    /// By the position of the header.
    pub loops: FxHashMap<usize, Loop>,
    returned: Outcomes,
}

impl Translator<'_> {
    pub fn translate_unit(&mut self, procedure: &'static Procedure) {
        self.state.block = self.block();
        let start = match self.entry {
            Entry::Call(_, operands) => {
                let parts = self.receive(operands + 1);
                let caller = procedure.code.library.then(|| {
                    let caller = self.load_context(offset_of!(Context, caller));
                    self.of_word(caller, Types::FIXNUM)
                });
                self.push_frame(procedure, &parts, caller, 1.0);
                self.move_to(0);
                0
            }
            Entry::Within(header) => {
                let live: Vec<Register> = procedure.liveness().before(header).collect();
                let parts = self.receive(live.len());
                self.frames.push(Frame { procedure, base: 0, position: None, frequency: 1.0 });
                self.state.registers = vec![None; procedure.code.registers];
                live.into_iter().zip(parts).for_each(|(register, val)| self.set(register, val));
                self.move_to(header);
                header
            }
        };
        let deopt = self.deopt();
        self.add_poll(deopt);
        for (state, val) in self.walk(start) {
            self.state = state;
            let word = self.word(val);
            self.ins().return_(&[word]);
        }
        self.finish_polls();
    }

    fn receive(&mut self, parts: usize) -> Vec<Val> {
        self.cursor.func.signature = frames::signature(parts.min(PARTS_IN_REGISTERS));
        let receive = |index: usize| {
            let word = match index {
                0..PARTS_IN_REGISTERS => self.parameter(self.state.block, I64),
                _ => {
                    self.load_context(offset_of!(Context, call.fixed) + index * size_of::<Value>())
                }
            };
            self.of_word(word, Types::ANY)
        };
        (0..parts).map(receive).collect()
    }

    /// Translates the innermost frame from `start`, and gives the ways in which it returns.
    pub fn walk(&mut self, start: usize) -> Outcomes {
        let mut walk = Walk::default();
        self.go(&mut walk, start);
        loop {
            while let Some((position, paths)) = walk.waiting.pop_first() {
                let (free, others): (Vec<State>, Vec<State>) =
                    paths.into_iter().partition(|path| self.needs_no_code(position, path));
                let groups = free.into_iter().map(|path| vec![path]).chain([others]);
                for group in groups.filter(|group| !group.is_empty()) {
                    self.merge(group);
                    self.set_position(Some(position));
                    self.translate(&mut walk, position);
                }
            }
            let Some((header, paths)) = walk.postponed.pop_last() else { return walk.returned };
            walk.loops.clear();
            walk.waiting.insert(header, paths);
        }
    }

    /// Whether the instruction needs no code on this path.
    fn needs_no_code(&self, position: usize, path: &State) -> bool {
        let Frame { procedure, base, .. } = self.frame();
        let held = |operand: Operand| match operand {
            Operand::Register(register) => path.registers[base + register],
            Operand::Constant(_) => None,
        };
        let is_decided = |operand| held(operand).and_then(|val| path.truth(val)).is_some();
        match &procedure.code.instructions[position] {
            Instruction::Move { .. } | Instruction::Return(_) => true,
            Instruction::Jump { target, .. } => *target > position,
            Instruction::Global { global, slot, .. } => {
                slot.get().as_primitive().is_some() && self.is_constant(*global)
            }
            Instruction::Branch { test, .. } => is_decided(*test),
            Instruction::Call(call) if call.parts.len() == 2 && is_decided(call.parts[1]) => {
                let operator = match call.parts[0] {
                    Operand::Constant(constant) => Some(constant),
                    operand => held(operand).and_then(|val| path.item(val).constant),
                };
                let primitive = operator.and_then(|operator| operator.get().as_primitive());
                primitive.is_some_and(|primitive| primitive.get().name == "not")
            }
            _ => false,
        }
    }

    fn translate(&mut self, walk: &mut Walk, position: usize) {
        self.output.size += 1;
        self.too_large |=
            self.output.size > MOST_INSTRUCTIONS || self.state.items.len() > MOST_LIVE;
        if self.too_large {
            return;
        }
        match &self.frame().procedure.code.instructions[position] {
            Instruction::Header { .. } => self.open_loop(walk, position),
            &Instruction::Move { to, from } => {
                let val = self.operand(from);
                self.set(to, val);
            }
            &Instruction::Free { to, field } => self.free(to, field),
            &Instruction::Global { to, global, slot } => match self.global(global, slot) {
                Some(val) => self.set(to, val),
                None => return self.always_deopt(),
            },
            &Instruction::SetGlobal { global, slot, value, defining, previous } => {
                // The interpreter has to make any change that code may depend on.
                if defining || !self.engine.globals.is_volatile(global) {
                    return self.always_deopt();
                }
                let place = self.integer(slot.address() as i64);
                self.assign(value, (place, 0), true, previous);
            }
            &Instruction::Unbox { to, from, early } => self.unbox(to, from, early.is_some()),
            &Instruction::SetBox { place, value, previous } => self.set_box(place, value, previous),
            &Instruction::Make { to, kind, ref fields } => {
                let fields = self.operands(fields);
                let made = self.make(kind, &fields);
                self.set(to, made);
            }
            Instruction::Closures(closures) => self.make_closures(closures),
            Instruction::Call(call) => {
                for (state, val) in self.call(walk, position, call) {
                    let Some(to) = call.to else {
                        walk.returned.push((state, val));
                        continue;
                    };
                    self.state = state;
                    self.set(to, val);
                    self.go(walk, position + 1);
                }
                return;
            }
            &Instruction::Branch { test, otherwise } => {
                return self.branch(walk, position, test, otherwise);
            }
            &Instruction::Jump { target, first, ref arguments } => {
                let arguments = self.operands(arguments);
                (first..).zip(arguments).for_each(|(to, val)| self.set(to, val));
                return self.go_round_or_on(walk, position, target);
            }
            &Instruction::Return(value) => {
                let val = self.operand(value);
                return walk.returned.extend(self.give(val));
            }
        }
        self.go(walk, position + 1);
    }

    fn go_round_or_on(&mut self, walk: &mut Walk, position: usize, target: usize) {
        if target > position {
            return self.go(walk, target);
        }
        self.move_to(target);
        match walk.loops.get(&target) {
            Some(open) => self.close_loop(open),
            None => walk.postponed.entry(target).or_default().push(take(&mut self.state)),
        }
    }

    fn branch(&mut self, walk: &mut Walk, position: usize, test: Operand, otherwise: usize) {
        let test = self.operand(test);
        let sides = match self.state.truth(test) {
            Some(truth) => vec![(take(&mut self.state), truth)],
            None => {
                let word = self.word(test);
                let (mut yes, mut no) = self.split(|this, no| {
                    this.unless_compares(word, IntCC::NotEqual, Value::FALSE.bits() as i64, no);
                });
                yes.narrow(test, !Types::FALSE);
                no.narrow(test, Types::FALSE);
                vec![(yes, true), (no, false)]
            }
        };
        for (state, truth) in sides {
            self.state = state;
            self.set_position(Some(position));
            let target = if truth { position + 1 } else { otherwise };
            if self.speculates && !self.frame().procedure.may_branch(position, target) {
                self.cursor.func.layout.set_cold(self.state.block);
                self.always_deopt();
            } else {
                self.go(walk, target);
            }
        }
    }

    /// Forks the path. Gives the state in which `test` falls through, and the state in which it
    /// jumps to the block that it is given.
    pub fn split(
        &mut self,
        test: impl FnOnce(&mut Self, cranelift_codegen::ir::Block),
    ) -> (State, State) {
        let no = State { block: self.block(), ..self.state.clone() };
        test(self, no.block);
        (take(&mut self.state), no)
    }

    /// Ends the current path with this value.
    pub fn give(&mut self, val: Val) -> Outcomes {
        vec![(take(&mut self.state), val)]
    }

    pub fn set(&mut self, register: Register, val: Val) {
        let base = self.frame().base;
        self.state.registers[base + register] = Some(val);
    }

    /// Forgets the registers that are dead at `position`, where the frame will go on.
    pub fn move_to(&mut self, position: usize) {
        let Frame { procedure, base, .. } = self.frame();
        let liveness = procedure.liveness();
        for (register, held) in self.state.registers[base..].iter_mut().enumerate() {
            *held = held.filter(|_| liveness.is_live(position, register));
        }
        self.set_position(Some(position));
    }

    fn go(&mut self, walk: &mut Walk, position: usize) {
        self.move_to(position);
        self.state.tidy();
        walk.waiting.entry(position).or_default().push(take(&mut self.state));
    }
}
