//! The one rule that `--lang mini` changes: the test of an `if` must be a boolean.

use substep_expander::tree::Expression;
use substep_runtime::{Fault, Lang, Value, printer};

use super::{Cycle, Exit};
use crate::Control;

impl Cycle<'_> {
    /// Stops if this return would give an `if` of the program's anything but a boolean.
    #[inline]
    pub fn strict_test(&mut self, value: Value) -> Option<Control> {
        if self.runtime.settings.lang != Lang::Mini || value.is_boolean() {
            return None;
        }
        let top = self.registers.stack.frames(&self.runtime.heap, 0).next()?;
        let waiting = &self.tree[top.frame.node];
        if waiting.library || !matches!(waiting.expression, Expression::If(_)) {
            return None;
        }
        let found = printer::brief(self.runtime, value);
        let message = format!("the test of an if must be a boolean, but it is {found}");
        Some(self.halt(Exit::Fault(Fault::other(message, &[])), Control::Return(value)))
    }
}
