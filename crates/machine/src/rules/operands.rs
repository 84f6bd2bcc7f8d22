//! The forms that first evaluate a row of operands: combinations, `let` and quasiquotation.

use substep_expander::tree::{Expression, Let, NamedLet, Node, NodeId, Quasi};
use substep_runtime::Order;
use substep_runtime::Value;

use super::{Cycle, Exit};
use crate::{Application, Control, Environment, Frame, Shape};

impl Cycle<'_> {
    pub(super) fn gathered(&mut self, value: Value) -> &mut Self {
        self.registers.stack.words.push(value);
        self
    }

    /// Pushes the values of the parts from `frame.progress` on. If one is not a value as it
    /// stands, it returns the move that evaluates it.
    fn gather(&mut self, frame: Frame, parts: &[NodeId]) -> Option<Control> {
        let order = self.runtime.settings.order;
        for progress in frame.progress..parts.len() {
            let part = parts[order.position(progress, parts.len())];
            let Some(value) = self.as_it_stands(part, frame.environment) else {
                let waiting = Frame { progress, shape: Shape::Operands, ..frame };
                return Some(self.wait_for(part, waiting));
            };
            self.gathered(value);
        }
        None
    }

    /// The value of a constant, a `lambda` or a variable of the library's. Finding it is no step
    /// under any variant, so it needs no frame.
    fn as_it_stands(&mut self, node: NodeId, environment: Environment) -> Option<Value> {
        let Node { ref expression, library, .. } = self.tree[node];
        let value = match *expression {
            Expression::Constant(slot) => slot.get(),
            Expression::Lambda(_) => self.close(node, environment),
            Expression::Local(it) if library => environment.outer(it.depth).get(it.index),
            Expression::Global(global) if library => self.tree[global].slot.get(),
            _ => return None,
        };
        (!value.is_missing()).then_some(value)
    }

    /// Puts the top `count` values in the order of the text, and returns where they start.
    fn line_up(&mut self, count: usize) -> usize {
        let words = &mut self.registers.stack.words;
        let start = words.len() - count;
        if self.runtime.settings.order == Order::RightToLeft {
            words[start..].reverse();
        }
        start
    }

    /// Stops with the last of `count` gathered values about to be given to the frame again.
    fn halt_gathered(&mut self, exit: Exit, frame: Frame, count: usize) -> Control {
        let Some(progress) = count.checked_sub(1) else { return self.halt_before(exit, frame) };
        let last = self.registers.stack.words.pop().unwrap_or(Value::UNSPECIFIED);
        self.halt_in(exit, Frame { progress, shape: Shape::Operands, ..frame }, last)
    }

    pub(super) fn combination(&mut self, frame: Frame, parts: &[NodeId]) -> Control {
        if let Some(evaluate_part) = self.gather(frame, parts) {
            return evaluate_part;
        }
        self.line_up(parts.len());
        let count = parts.len() as u32;
        Control::Apply(Application { site: frame.node, environment: frame.environment, count })
    }

    /// `(let ((x v) …) body)` becomes `body`, in a new frame.
    pub(super) fn plain_let(&mut self, frame: Frame, form: &Let) -> Control {
        if let Some(evaluate_part) = self.gather(frame, &form.values) {
            return evaluate_part;
        }
        if !self.pay(frame.node) {
            return self.halt_gathered(Exit::OutOfFuel, frame, form.values.len());
        }
        self.line_up(form.values.len());
        Control::Evaluate(form.body, self.enter(frame, form.scope, form.values.len()))
    }

    /// `(let loop ((x v) …) body)` becomes `(loop v …)`, in a new frame that binds `loop`.
    pub(super) fn named_let(&mut self, frame: Frame, form: &NamedLet) -> Control {
        if let Some(evaluate_part) = self.gather(frame, &form.values) {
            return evaluate_part;
        }
        if !self.pay(frame.node) {
            return self.halt_gathered(Exit::OutOfFuel, frame, form.values.len());
        }
        let start = self.line_up(form.values.len());
        let environment = self.extend(frame, form.scope, 0);
        self.add_suffix(environment, form.values.len());
        let procedure = self.close(form.procedure, environment);
        environment.set(&mut self.runtime.heap, 0, procedure);
        self.registers.stack.words.insert(start, procedure);
        let count = form.values.len() as u32 + 1;
        Control::Apply(Application { site: frame.node, environment, count })
    }

    /// A template whose parts are all values becomes the datum that it describes.
    pub(super) fn quasiquote(&mut self, frame: Frame, quasi: &Quasi) -> Control {
        if let Some(evaluate_part) = self.gather(frame, &quasi.parts) {
            return evaluate_part;
        }
        let (count, order) = (quasi.parts.len(), self.runtime.settings.order);
        let start = self.registers.stack.words.len() - count;
        let gathered = &self.registers.stack.words[start..];
        let part = |index: usize| gathered[order.position(index, count)];
        match quasi.template.fill(&mut self.runtime.heap, &part) {
            Err(fault) => self.halt_gathered(Exit::Fault(fault), frame, count),
            Ok(_) if !self.pay(frame.node) => self.halt_gathered(Exit::OutOfFuel, frame, count),
            Ok(datum) => {
                self.registers.stack.words.truncate(start);
                Control::Return(datum)
            }
        }
    }
}
