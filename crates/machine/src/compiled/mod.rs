//! The quick way through the rules.
//!
//! Most of what the rules do for `(if (< n 2) n …)` is the same each time: they push frames only to
//! pop them, look at the same nodes, and burn fuel one unit at a time. So code that has run a few
//! times is compiled, by following the rules once with unknown values in registers. What is left is
//! a short run of [`op::Op`]s, and one [`op::Bill`] for all of its steps.
//!
//! A piece of code has one *entry*, where a procedure is applied or a frame gets its value, and
//! branches like a tree. Each path ends in a call or a return. By then it has made just the frames
//! that the rules would have left, so **between pieces the state is the machine's own**, and the
//! rules, the collector, continuations and the views know nothing of all this.
//!
//! A piece is entered only with fuel for its longest path, so the rules take the last steps before
//! a pause. They also take whatever is rare. An op that fails goes to an *exit*, which makes real
//! the state after the latest effect, and the rules go on from there.

mod callees;
mod code;
mod compile;
mod execute;
mod numbers;
mod op;

pub(crate) use code::Code;

use substep_expander::tree::NodeId;
use substep_runtime::Value;

use crate::rules::Cycle;
use crate::{Application, Closure, Control, Shape};
use code::Entry;
use execute::Ending;
use op::{ENVIRONMENT, VALUE, argument};

impl Cycle<'_> {
    /// Runs until a rule halts the machine.
    pub fn run(&mut self, code: &mut Code) {
        if !self.runtime.settings.variant.is_standard() || self.interleaves {
            return self.run_varied();
        }
        let is_long = self.fuel > 0 && !self.registers.changes.is_single_step;
        let (compiles, mut control) = (is_long && code.threshold.is_some(), self.registers.control);
        loop {
            if compiles && !matches!(control, Control::Evaluate(..)) {
                control = self.run_compiled(code, control);
            }
            control = match control {
                Control::Halt => return,
                Control::Return(value) if let Some(halt) = self.strict_test(value) => halt,
                _ => self.standard_move(control),
            };
        }
    }

    /// Goes as far as compiled code can, which may be nowhere.
    fn run_compiled(&mut self, code: &mut Code, mut control: Control) -> Control {
        if std::mem::take(&mut self.has_redefined) {
            code.check_assumptions(self);
        }
        while !self.runtime.heap.wants_collection() {
            let start = match control {
                Control::Return(value) => self.enter_frame(code, value),
                Control::Apply(call) => self.enter_closure(code, call),
                Control::Evaluate(..) | Control::Halt => None,
            };
            match start.map(|start| self.execute(code, start)) {
                Some(Ending::Reached(next)) => control = next,
                Some(Ending::Failed(next)) => return next,
                None => break,
            }
        }
        control
    }

    /// The entry for a frame with this progress, or for a `lambda` with so many arguments.
    #[inline]
    fn entry(&mut self, code: &mut Code, node: NodeId, number: usize) -> Option<Entry> {
        code.ready(node, number).or_else(|| code.warm(self, node, number))
    }

    /// Gives the value to the top frame and says where its code starts, if that may be run.
    fn enter_frame(&mut self, code: &mut Code, value: Value) -> Option<u32> {
        if self.registers.stack.words.is_empty() {
            self.registers.stack.refill(&self.runtime.heap);
        }
        let frame = self.registers.stack.top().filter(|frame| frame.shape != Shape::Receiver)?;
        self.entry(code, frame.node, frame.progress)?;
        self.give(code.file.as_deref_mut()?, &code.entries, value)
    }

    /// Pays for applying a closure and says where its code starts, if that may be run.
    fn enter_closure(&mut self, code: &mut Code, call: Application) -> Option<u32> {
        let start = self.registers.stack.words.len() - call.count as usize;
        let closure = Closure::of(self.registers.stack.words[start])?;
        code.callees.note(call.site, closure.code);
        let entry = self.entry(code, closure.code, call.count as usize - 1)?;
        if self.fuel <= entry.most_steps.into() {
            return None;
        }
        let from_library = self.tree[call.site].library;
        self.fuel -= u64::from(!(from_library && entry.is_inner && self.registers.in_library));
        let stamp = if from_library { call.environment.stamp() } else { call.site.0 };
        let (file, words) = (code.file.as_deref_mut()?, &mut self.registers.stack.words);
        (file[ENVIRONMENT], file[VALUE]) = (closure.environment.0, Value::fixnum(stamp.into()));
        words[start + 1..].iter().zip(0..).for_each(|(&value, nth)| file[argument(nth)] = value);
        words.truncate(start);
        Some(entry.start)
    }
}
