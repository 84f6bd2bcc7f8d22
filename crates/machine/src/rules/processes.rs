//! Where a process of `parallel-execute` may lose its turn. The scheduler itself is Scheme, in
//! `crates/library/scheme/processes.scm`.
//!
//! A turn can end just after the program reads or assigns a variable, or applies a built-in. Each
//! such move is made exactly once however the fuel is handed out, and calling the scheduler is no
//! step. So a run and a trace with one seed have one schedule.

use substep_expander::tree::{Expression, NodeId};
use substep_runtime::Value;

use super::Cycle;
use crate::{Application, Closure, Control, Environment};

impl Cycle<'_> {
    /// The expression that this move finishes, if another process may run after it.
    pub(super) fn preemption_point(&mut self, control: Control) -> Option<(NodeId, Environment)> {
        let (node, environment, is_shared) = match control {
            Control::Evaluate(node, environment) => {
                let is_variable = match self.tree[node].expression {
                    // A private name is only the start of a form such as `guard`.
                    Expression::Global(global) => !self.tree[global].name.name().starts_with('%'),
                    Expression::Local(_) => true,
                    _ => false,
                };
                (node, environment, is_variable)
            }
            Control::Return(_) => {
                let frame = self.registers.stack.frames(&self.runtime.heap, 0).next()?.frame;
                let is_assignment =
                    matches!(self.tree[frame.node].expression, Expression::Assign { .. });
                (frame.node, frame.environment, is_assignment)
            }
            Control::Apply(call) if self.is_test_and_set(call) => {
                // Even in the library each try is a step, or a deadlock would be one endless step.
                self.registers.in_library = false;
                return Some((call.site, call.environment));
            }
            Control::Apply(call) => (call.site, call.environment, true),
            Control::Halt => return None,
        };
        (is_shared && !self.tree[node].library).then_some((node, environment))
    }

    fn is_test_and_set(&self, call: Application) -> bool {
        let words = &self.registers.stack.words;
        let operator = words[words.len() - call.count as usize].as_primitive();
        operator.is_some_and(|primitive| primitive.get().name == "test-and-set!")
    }

    /// Sends the value that a move has found through the scheduler.
    pub(super) fn preempt(
        &mut self,
        (site, environment): (NodeId, Environment),
        next: Control,
    ) -> Control {
        let procedure = self.scheduler.map_or(Value::FALSE, |slot| slot.get());
        let (Control::Return(value), Some(scheduler)) = (next, Closure::of(procedure)) else {
            return next;
        };
        if self.runtime.dynamic.winds.is_null() {
            return next;
        }
        let start = self.registers.stack.words.len();
        self.registers.stack.words.extend([procedure, value]);
        // Calling the scheduler is not a step of the program, so it is given the fuel it will use.
        self.fuel += u64::from(!(self.tree[site].library && self.registers.in_library));
        self.apply_closure(Application { site, environment, count: 2 }, start, scheduler)
    }
}
