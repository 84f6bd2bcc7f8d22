//! The one rule that `--lang mini` changes: the test of an `if` must be a boolean.

use substep_expander::tree::Expression;
use substep_runtime::{Fault, Lang, Value, printer};

use super::{Cycle, Exit};
use crate::{Control, Frame};

impl Cycle<'_> {
    /// Every test goes through a frame, where its value can be checked.
    pub(super) fn strict_test(&mut self, control: Control) -> Option<Control> {
        if self.runtime.settings.lang != Lang::Mini {
            return None;
        }
        let test_of = |frame: Frame| match &self.tree[frame.node].expression {
            Expression::If(branches) if !self.tree[frame.node].library => Some(branches.test),
            _ => None,
        };
        match control {
            Control::Evaluate(node, environment) => {
                let frame = Frame::new(node, environment);
                Some(self.wait_for(test_of(frame)?, frame))
            }
            Control::Return(value) if value != Value::TRUE && value != Value::FALSE => {
                test_of(self.registers.stack.frames(&self.runtime.heap, 0).next()?.frame)?;
                let found = printer::brief(self.runtime, value);
                let message = format!("the test of an if must be a boolean, but it is {found}");
                Some(self.halt(Exit::Fault(Fault::other(message, &[])), control))
            }
            _ => None,
        }
    }
}
