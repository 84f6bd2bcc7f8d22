//! The forms that choose what to evaluate next: `if`, `cond`, `case`, `and`, `or` and `begin`.

use substep_expander::tree::{Case, CondClause, Expression, If, NodeId, Then};
use substep_runtime::equivalence::eqv;
use substep_runtime::{Heap, Slot, Value};

use super::{Cycle, Exit};
use crate::{Application, Control, Frame, Shape};

const NO_VALUE: Control = Control::Return(Value::UNSPECIFIED);

/// Whether the data of a `case` clause include the key.
#[inline]
pub(crate) fn is_listed(heap: &Heap, key: Value, data: Slot) -> bool {
    data.get().elements().any(|datum| datum == key || key.is_pointer() && eqv(heap, datum, key))
}

impl Cycle<'_> {
    /// `(if v a b)` becomes `a`, unless `v` is false.
    pub(super) fn choose_branch(&mut self, frame: Frame, branches: &If, test: Value) -> Control {
        if !self.pay(frame.node) {
            return self.halt_in(Exit::OutOfFuel, frame, test);
        }
        let branch = if test.is_true() { Some(branches.consequent) } else { branches.alternative };
        branch.map_or(NO_VALUE, |branch| Control::Evaluate(branch, frame.environment))
    }

    /// Starts on the clause at `frame.progress`.
    pub(super) fn cond(&mut self, frame: Frame, clauses: &[CondClause]) -> Control {
        match clauses.get(frame.progress) {
            None => NO_VALUE,
            Some(&CondClause { test: Some(test), .. }) => self.wait_for(test, frame),
            // Dropping the clause before `else` has already paid for choosing it.
            Some(_) if frame.progress == 0 && !self.pay(frame.node) => {
                self.halt_before(Exit::OutOfFuel, frame)
            }
            Some(otherwise) => self.take_clause(frame, otherwise.then, Value::TRUE),
        }
    }

    /// `(cond (v e) …)` becomes `e`, unless `v` is false: then it loses that clause.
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
    pub(super) fn choose_case(&mut self, frame: Frame, case: &Case, key: Value) -> Control {
        if !self.pay(frame.node) {
            return self.halt_in(Exit::OutOfFuel, frame, key);
        }
        let lists_key = |data: Slot| is_listed(&self.runtime.heap, key, data);
        match case.clauses.iter().position(|clause| clause.data.is_none_or(lists_key)) {
            Some(progress) => {
                self.take_clause(Frame { progress, ..frame }, case.clauses[progress].then, key)
            }
            None => NO_VALUE,
        }
    }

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
    pub(super) fn call_receiver(&mut self, frame: Frame, receiver: Value) -> Control {
        let words = &mut self.registers.stack.words;
        words.insert(words.len() - 1, receiver);
        Control::Apply(Application { site: frame.node, environment: frame.environment, count: 2 })
    }

    /// `(and v e …)` becomes `(and e …)`, unless `v` settles it. `and` goes on while its operands
    /// are true, and `or` while they are false.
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
            self.sequence(frame.next(), parts)
        } else {
            Control::Return(value)
        }
    }

    /// Starts on the item at `frame.progress`. The last is in tail position.
    pub(super) fn sequence(&mut self, frame: Frame, items: &[NodeId]) -> Control {
        if frame.progress + 1 < items.len() {
            self.wait_for(items[frame.progress], frame)
        } else {
            Control::Evaluate(items[frame.progress], frame.environment)
        }
    }

    /// `(begin v e …)` becomes `(begin e …)`. An unspecified `v`, or that of a `set!`, leaves
    /// without a step.
    pub(super) fn drop_action(&mut self, frame: Frame, items: &[NodeId], value: Value) -> Control {
        let is_assignment =
            || matches!(self.tree[items[frame.progress]].expression, Expression::Assign { .. });
        if value != Value::UNSPECIFIED && !is_assignment() && !self.pay(frame.node) {
            return self.halt_in(Exit::OutOfFuel, frame, value);
        }
        self.sequence(frame.next(), items)
    }
}
