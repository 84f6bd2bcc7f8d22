//! The forms that choose what to evaluate next: `if`, `cond`, `case`, `and`, `or` and `begin`.

use substep_expander::tree::{Case, CondClause, Expression, If, NodeId, Then};
use substep_runtime::Value;
use substep_runtime::equivalence::eqv;

use super::{Cycle, Exit};
use crate::{Application, Control, Frame, Shape};

const NO_VALUE: Control = Control::Return(Value::UNSPECIFIED);

impl Cycle<'_> {
    #[inline(always)]
    pub(super) fn conditional(&mut self, frame: Frame, branches: &If) -> Control {
        match self.try_shortcut(branches.test, frame.environment) {
            Some(test) => self.choose_branch(frame, branches, test),
            None => self.wait_for(branches.test, frame),
        }
    }

    /// `(if v a b)` becomes `a`, unless `v` is false.
    #[inline(always)]
    pub(super) fn choose_branch(&mut self, frame: Frame, branches: &If, test: Value) -> Control {
        if !self.pay(frame.node) {
            return self.halt_in(Exit::OutOfFuel, frame, test);
        }
        let branch = if test.is_true() { Some(branches.consequent) } else { branches.alternative };
        branch.map_or(NO_VALUE, |branch| Control::Evaluate(branch, frame.environment))
    }

    /// Tries the clauses from `frame.progress` on, for as long as their tests have shortcuts.
    #[inline(always)]
    pub(super) fn cond(&mut self, mut frame: Frame, clauses: &[CondClause]) -> Control {
        while let Some(clause) = clauses.get(frame.progress) {
            let Some(test) = clause.test else {
                // Dropping the clause before `else` has already paid for choosing it.
                if frame.progress == 0 && !self.pay(frame.node) {
                    return self.halt_before(Exit::OutOfFuel, frame);
                }
                return self.take_clause(frame, clause.then, Value::TRUE);
            };
            let Some(value) = self.try_shortcut(test, frame.environment) else {
                return self.wait_for(test, frame);
            };
            if !self.pay(frame.node) {
                return self.halt_in(Exit::OutOfFuel, frame, value);
            }
            if value.is_true() {
                return self.take_clause(frame, clause.then, value);
            }
            frame = frame.next();
        }
        NO_VALUE
    }

    /// `(cond (v e) …)` becomes `e`, unless `v` is false: then it loses that clause.
    #[inline(always)]
    pub(super) fn cond_tested(
        &mut self,
        frame: Frame,
        clauses: &[CondClause],
        test: Value,
    ) -> Control {
        if !self.pay(frame.node) {
            self.halt_in(Exit::OutOfFuel, frame, test)
        } else if test.is_true() {
            self.take_clause(frame, clauses[frame.progress].then, test)
        } else {
            self.cond(frame.next(), clauses)
        }
    }

    /// `(case v …)` becomes the first clause that lists `v`.
    #[inline(always)]
    pub(super) fn choose_case(&mut self, frame: Frame, case: &Case, key: Value) -> Control {
        if !self.pay(frame.node) {
            return self.halt_in(Exit::OutOfFuel, frame, key);
        }
        let heap = &self.runtime.heap;
        let lists_key = |data: Value| data.elements().any(|datum| eqv(heap, datum, key));
        match case.clauses.iter().position(|c| c.data.is_none_or(|data| lists_key(data.get()))) {
            Some(progress) => {
                self.take_clause(Frame { progress, ..frame }, case.clauses[progress].then, key)
            }
            None => NO_VALUE,
        }
    }

    #[inline(always)]
    fn take_clause(&mut self, frame: Frame, then: Then, value: Value) -> Control {
        match then {
            Then::Value => Control::Return(value),
            Then::Body(body) => Control::Evaluate(body, frame.environment),
            Then::Receiver(receiver) => {
                self.gathered(value).wait_for(receiver, Frame { shape: Shape::Receiver, ..frame })
            }
        }
    }

    /// The receiver of a `=>` clause has been evaluated, and its argument is on the stack.
    #[inline(always)]
    pub(super) fn call_receiver(&mut self, frame: Frame, receiver: Value) -> Control {
        let words = &mut self.registers.stack.words;
        words.insert(words.len() - 1, receiver);
        Control::Apply(Application { site: frame.node, environment: frame.environment, count: 2 })
    }

    /// `and` goes on while its operands are true, `or` while they are false. The last operand is
    /// in tail position.
    #[inline(always)]
    pub(super) fn connective(&mut self, mut frame: Frame, parts: &[NodeId], on: bool) -> Control {
        while frame.progress + 1 < parts.len() {
            let Some(value) = self.try_shortcut(parts[frame.progress], frame.environment) else {
                return self.wait_for(parts[frame.progress], frame);
            };
            if !self.pay(frame.node) {
                return self.halt_in(Exit::OutOfFuel, frame, value);
            }
            if value.is_true() != on {
                return Control::Return(value);
            }
            frame = frame.next();
        }
        Control::Evaluate(parts[frame.progress], frame.environment)
    }

    /// `(and v e …)` becomes `(and e …)`, unless `v` settles it.
    #[inline(always)]
    pub(super) fn connective_tested(
        &mut self,
        frame: Frame,
        parts: &[NodeId],
        on: bool,
        value: Value,
    ) -> Control {
        if !self.pay(frame.node) {
            self.halt_in(Exit::OutOfFuel, frame, value)
        } else if value.is_true() == on {
            self.connective(frame.next(), parts, on)
        } else {
            Control::Return(value)
        }
    }

    #[inline(always)]
    pub(super) fn sequence(&mut self, frame: Frame, items: &[NodeId]) -> Control {
        if frame.progress + 1 < items.len() {
            self.wait_for(items[frame.progress], frame)
        } else {
            Control::Evaluate(items[frame.progress], frame.environment)
        }
    }

    /// `(begin v e …)` becomes `(begin e …)`. An unspecified `v`, or that of a `set!`, leaves
    /// without a step.
    #[inline(always)]
    pub(super) fn drop_action(&mut self, frame: Frame, items: &[NodeId], value: Value) -> Control {
        let is_assignment =
            || matches!(self.tree[items[frame.progress]].expression, Expression::Assign { .. });
        if value != Value::UNSPECIFIED && !is_assignment() && !self.pay(frame.node) {
            return self.halt_in(Exit::OutOfFuel, frame, value);
        }
        self.sequence(frame.next(), items)
    }
}
