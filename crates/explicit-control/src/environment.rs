//! Environments: chains of frames that end in `#f`. Global variables live in the tree's slots.

use substep_runtime::fault::{Outcome, Problem};
use substep_runtime::{Dialect, Heap, Kind, Object, Symbol, Value};

use crate::RegisterMachine;
use crate::code::{Shape, Variable, number};

pub const GLOBAL: Value = Value::FALSE;

const PARENT: usize = 0;
const SHAPE: usize = 1;
const VALUES: usize = 2;

#[derive(Clone, Copy)]
pub struct Frame(Object);

impl Frame {
    pub fn shape(self) -> Shape {
        number(self.0.get(SHAPE))
    }

    pub fn get(self, index: usize) -> Value {
        self.0.get(VALUES + index)
    }
}

/// Innermost first.
pub fn frames(environment: Value) -> impl Iterator<Item = Frame> {
    let frame = |environment: Value| environment.as_kind(Kind::Frame).map(Frame);
    std::iter::successors(frame(environment), move |inner| frame(inner.0.get(PARENT)))
}

/// A frame has room from the start for what its body will define.
pub fn extend(heap: &mut Heap, parent: Value, shape: Shape, size: usize, given: &[Value]) -> Value {
    heap.padded_object(Kind::Frame, [parent, Value::index(shape)], given, size).into()
}

fn frame_of(shape: Shape, environment: Value) -> Frame {
    let found = frames(environment).find(|frame| frame.shape() == shape);
    found.expect("the expander has resolved every local variable")
}

impl RegisterMachine {
    pub(crate) fn name_of(&self, variable: Variable) -> Symbol {
        match variable {
            Variable::Local { shape, index } => self.code.shapes[shape][index],
            Variable::Global(global) => self.expander.tree()[global].name,
        }
    }

    fn content(&self, variable: Variable, environment: Value) -> Value {
        match variable {
            Variable::Local { shape, index } => frame_of(shape, environment).get(index),
            Variable::Global(global) => self.expander.tree()[global].slot.get(),
        }
    }

    pub(crate) fn lookup(&self, variable: Variable, environment: Value) -> Outcome {
        match (self.content(variable, environment), variable) {
            (Value::UNASSIGNED, Variable::Global(_)) => {
                Err(Problem::Unbound(self.name_of(variable)).into())
            }
            (value, _) if value.is_missing() => {
                Err(Problem::Unassigned(self.name_of(variable)).into())
            }
            (value, _) => Ok(value),
        }
    }

    pub(crate) fn define(&mut self, variable: Variable, value: Value, environment: Value) -> Value {
        let heap = &mut self.runtime.heap;
        match variable {
            Variable::Local { shape, index } => {
                heap.set(frame_of(shape, environment).0, VALUES + index, value);
            }
            Variable::Global(global) => heap.set_slot(self.expander.tree()[global].slot, value),
        }
        Value::UNSPECIFIED
    }

    /// MIT Scheme's `set!` gives what the variable held before.
    pub(crate) fn assign(&mut self, variable: Variable, value: Value, within: Value) -> Outcome {
        let previous = self.content(variable, within);
        if previous == Value::UNASSIGNED && matches!(variable, Variable::Global(_)) {
            return Err(Problem::Unbound(self.name_of(variable)).into());
        }
        self.define(variable, value, within);
        let has_value = self.runtime.settings.dialect == Dialect::Mit && !previous.is_missing();
        Ok(if has_value { previous } else { Value::UNSPECIFIED })
    }
}
