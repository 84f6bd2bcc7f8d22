//! Inlining, of any procedure whose identity is known or checked: across top-level definitions,
//! into and out of the library, and a little into itself.

use substep_compiler::code::{CALLER, Call, ENVIRONMENT, FIRST_PARAMETER, Instruction};
use substep_runtime::Value;

use super::Translator;
use super::flow::Outcomes;
use super::frames::Frame;
use super::state::Val;
use crate::program::{Procedure, Target};

/// Sizes are in the instructions that need code. One this small is hardly larger than its call.
const TINY: usize = 5;
const LARGEST: usize = 40;
const LARGEST_RECURSIVE: usize = 16;
/// A unit that has grown to this many instructions takes in only tiny procedures.
const BUDGET: usize = 300;
const DEEPEST: usize = 8;
/// A call is worth it if it is made this often for each time that the unit runs.
const OFTEN: f64 = 0.2;

impl Translator<'_> {
    fn frequency(&self, position: usize) -> f64 {
        let Frame { procedure, frequency, .. } = self.frame();
        let count = |position: usize| f64::from(procedure.profiles[position].count.get());
        frequency * count(position) / count(0).max(1.0)
    }

    pub fn is_worth_inlining(&self, position: usize, callee: &Procedure) -> bool {
        if !self.speculates || self.frames.len() >= DEEPEST || callee.profiles[0].count.get() == 0 {
            return false;
        }
        if callee.code.instructions.len() > 100 * LARGEST || !callee.liveness().is_exact() {
            return false;
        }
        let active = self.frames.iter().filter(|frame| std::ptr::eq(frame.procedure, callee));
        let (active, size) = (active.count(), callee.size());
        if active == 0 && size <= TINY && self.output.size < 10 * BUDGET {
            return true;
        }
        let largest = match active {
            0 if callee.is_recursive() => 0,
            0 => LARGEST,
            1 => LARGEST_RECURSIVE,
            2 => LARGEST_RECURSIVE * 2 / 3,
            _ => 0,
        };
        size <= largest && self.frequency(position) >= OFTEN && self.output.size < BUDGET
    }

    /// Whether the instruction is likely to leave the unit and come back.
    pub fn is_real_call(&self, position: usize) -> bool {
        let procedure = self.frame().procedure;
        let Instruction::Call(call) = &procedure.code.instructions[position] else { return false };
        let lambda = match (call.known, procedure.profiles[position].target.get()) {
            (Some(known), _) => self.engine.lambdas[known.0],
            (_, Target::Lambda(lambda)) => lambda,
            (_, target) => return matches!(target, Target::Closures | Target::Anything),
        };
        lambda.clause(call.parts.len() - 1).is_none_or(|it| !self.is_worth_inlining(position, it))
    }

    pub fn inline(
        &mut self,
        position: usize,
        call: &Call,
        callee: &'static Procedure,
        parts: &[Val],
    ) -> Outcomes {
        let caller = callee.code.library.then(|| self.caller(position));
        let frequency = self.frequency(position);
        self.suspend(position, call);
        self.push_frame(callee, parts, caller, frequency);
        let (base, mut outcomes) = (self.frame().base, self.walk(0));
        outcomes.iter_mut().for_each(|(state, _)| state.registers.truncate(base));
        self.frames.pop();
        outcomes
    }

    /// Binds the parameters to the operands, of which there is a number that it accepts.
    pub fn push_frame(
        &mut self,
        procedure: &'static Procedure,
        parts: &[Val],
        caller: Option<Val>,
        frequency: f64,
    ) {
        let (base, arity) = (self.state.registers.len(), procedure.code.arity);
        self.frames.push(Frame { procedure, base, position: Some(0), frequency });
        self.state.registers.resize(base + procedure.code.registers, None);
        self.set(ENVIRONMENT, parts[0]);
        self.state.registers[base + CALLER] = caller;
        let named = arity.required + arity.optional;
        for index in 0..named {
            let val =
                parts.get(index + 1).copied().unwrap_or_else(|| self.immediate(Value::DEFAULT));
            self.set(FIRST_PARAMETER + index, val);
        }
        if arity.rest {
            let rest = self.list(parts.get(named + 1..).unwrap_or_default());
            self.set(FIRST_PARAMETER + named, rest);
        }
    }
}

/// What the profile says of a procedure's shape.
impl Procedure {
    /// Whether to expect the branch at `position` to go to `target`. A branch that has never run
    /// may go either way, and a return is always compiled, as it costs less than a deopt point.
    pub(super) fn may_branch(&self, position: usize, target: usize) -> bool {
        let (count, jumps) =
            (self.profiles[position].count.get(), self.profiles[position].jumps.get());
        let has_gone = if target == position + 1 { jumps < count } else { jumps > 0 };
        has_gone || count == 0 || matches!(self.code.instructions[target], Instruction::Return(_))
    }

    /// Which of the instructions from `start` to `end` are to be compiled.
    pub(super) fn reached(&self, speculates: bool, start: usize, end: usize) -> Vec<bool> {
        let mut reached = vec![false; end - start];
        reached[0] = true;
        for position in start..end {
            let instruction = &self.code.instructions[position];
            let is_sure = !speculates || !matches!(instruction, Instruction::Branch { .. });
            for next in instruction.successors(position).filter(|to| (start..end).contains(to)) {
                reached[next - start] |=
                    reached[position - start] && (is_sure || self.may_branch(position, next));
            }
        }
        reached
    }

    fn size(&self) -> usize {
        let instructions = &self.code.instructions;
        let weigh = |instruction: &Instruction| match instruction {
            Instruction::Global { .. } | Instruction::Move { .. } | Instruction::Return(_) => 0,
            Instruction::Jump { .. } | Instruction::Branch { .. } => 0,
            Instruction::Call(call) => 1 + call.parts.len() / 6,
            _ => 1,
        };
        let reached = instructions.iter().zip(self.reached(true, 0, instructions.len()));
        reached.filter(|&(_, reached)| reached).map(|(instruction, _)| weigh(instruction)).sum()
    }

    /// Whether it calls itself other than in tail position. Inlining its first call gains little.
    fn is_recursive(&self) -> bool {
        let mut instructions = self.code.instructions.iter().zip(&self.profiles);
        instructions.any(|(instruction, profile)| match (instruction, profile.target.get()) {
            (Instruction::Call(Call { to: Some(_), .. }), Target::Lambda(lambda)) => {
                lambda.clauses.iter().any(|clause| std::ptr::eq(clause, self))
            }
            _ => false,
        })
    }
}
