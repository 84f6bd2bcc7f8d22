//! The machine's registers.

use substep_expander::tree::NodeId;
use substep_runtime::Value;

use crate::stack::Stack;
use crate::suffixes::Suffixes;
use crate::{Changes, Environment};

/// What the machine does next.
#[derive(Clone, Copy, Debug, Default)]
pub enum Control {
    Evaluate(NodeId, Environment),
    /// Give a value to the top frame, or to the user if there is none.
    Return(Value),
    Apply(Application),
    /// Leave the cycle. Between forms, there is nothing to do.
    #[default]
    Halt,
}

/// A procedure and its arguments lie on top of the stack, above the frames.
#[derive(Clone, Copy, Debug)]
pub struct Application {
    /// The expression that led to the call, and its environment.
    pub site: NodeId,
    pub environment: Environment,
    /// How many values, the procedure included.
    pub count: u32,
}

/// All of the machine's state that is not in the heap.
#[derive(Clone, Default)]
pub(crate) struct Registers {
    pub control: Control,
    pub stack: Stack,
    /// Whether the last rule was used in library code, so that more of that is the same step.
    pub in_library: bool,
    /// Frames are numbered as they are made, so that the oldest can keep its names.
    pub frames_made: u32,
    /// Under dynamic scope, the environment of the program's call that library code is serving.
    pub caller: Environment,
    /// If the latest run was a single step, the environment of its redex.
    pub previous: Environment,
    pub suffixes: Suffixes,
    pub changes: Changes,
    /// A list of the objects that the program has quoted.
    pub literals: Option<Value>,
    /// How many times a primitive with an effect, `eval` or `load` has been called.
    pub effects: u64,
    pub steps: u64,
    /// The step from which the limit on steps counts.
    pub renewed_at: u64,
    /// How many collections there have been since a step was last taken.
    pub collections_in_step: u64,
    /// Whether this form has been said to recur very deeply.
    pub has_warned: bool,
    /// The most frames that were pending when a procedure was entered.
    pub max_depth: usize,
    /// The least depth at which a value was returned in the latest run.
    pub lowest_return: usize,
    pub lowest_value: Option<Value>,
}

impl Registers {
    /// The value is about to be given to the top frame.
    #[inline]
    pub fn note_return(&mut self, value: Value) {
        if self.stack.depth < self.lowest_return {
            (self.lowest_return, self.lowest_value) = (self.stack.depth, Some(value));
        }
    }
}
