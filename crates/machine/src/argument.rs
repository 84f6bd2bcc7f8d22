//! What a parameter holds in place of a value, under the variants: an alias or a thunk. Looking the
//! parameter up sees through either, so programs never get hold of one.

use substep_expander::tree::{GlobalId, NodeId, Tree};
use substep_runtime::{Heap, Kind, Object, Symbol, Value};

use crate::Environment;

/// A variable itself, rather than its value.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Place {
    Local(Environment, u32),
    Global(GlobalId),
}

impl Place {
    /// The innermost variable with this name, among those that the user wrote.
    pub fn named(
        tree: &Tree,
        name: Symbol,
        within: Environment,
        skip_undefined: bool,
    ) -> Option<Place> {
        within.chain().find_map(|frame| {
            let variables = tree[frame.scope()].variables.iter().map(|&variable| &tree[variable]);
            let mut named =
                variables.rev().filter(|variable| variable.name == name && !variable.introduced);
            let variable =
                named.find(|v| !(skip_undefined && frame.get(v.index) == Value::UNASSIGNED))?;
            Some(Place::Local(frame, variable.index))
        })
    }

    #[inline]
    pub fn get(self, tree: &Tree) -> Value {
        match self {
            Place::Local(frame, index) => frame.get(index),
            Place::Global(global) => tree[global].slot.get(),
        }
    }

    #[inline]
    pub(crate) fn set(self, tree: &Tree, heap: &mut Heap, value: Value) {
        match self {
            Place::Local(frame, index) => frame.set(heap, index, value),
            Place::Global(global) => heap.set_slot(tree[global].slot, value),
        }
    }

    /// Whether it is a local variable that no `set!` names.
    pub(crate) fn is_constant(self, tree: &Tree) -> bool {
        let Place::Local(frame, index) = self else { return false };
        !tree[tree[frame.scope()].variables[index as usize]].assigned
    }

    pub(crate) fn alias(self, heap: &mut Heap) -> Value {
        let (frame, number) = match self {
            Place::Local(frame, index) => (frame, index),
            Place::Global(global) => (Environment::GLOBAL, global.0),
        };
        heap.object(Kind::Alias, &[frame.0, Value::fixnum(number.into())]).into()
    }

    /// The variable that a value is an alias of.
    pub fn aliased_by(value: Value) -> Option<Place> {
        let alias = value.as_kind(Kind::Alias)?;
        let (frame, number) = (Environment(alias.get(0)), alias.get(1).as_index()? as u32);
        let is_global = frame == Environment::GLOBAL;
        Some(if is_global { Place::Global(GlobalId(number)) } else { Place::Local(frame, number) })
    }

    pub fn past_alias(self, tree: &Tree) -> Place {
        Place::aliased_by(self.get(tree)).unwrap_or(self)
    }
}

/// An operand and the caller's environment; or, by need and once evaluated, just its value.
#[derive(Clone, Copy)]
pub struct Thunk(Object);

impl Thunk {
    const CODE: usize = 0;
    const ENVIRONMENT: usize = 1;
    const VALUE: usize = 2;

    pub(crate) fn allocate(heap: &mut Heap, code: NodeId, environment: Environment) -> Value {
        heap.object(Kind::Thunk, &[Value::fixnum(code.0.into()), environment.0, Value::UNASSIGNED])
            .into()
    }

    pub fn of(value: Value) -> Option<Thunk> {
        value.as_kind(Kind::Thunk).map(Thunk)
    }

    pub fn code(self) -> NodeId {
        NodeId(self.0.get(Thunk::CODE).as_index().unwrap_or_default() as u32)
    }

    pub fn environment(self) -> Environment {
        Environment(self.0.get(Thunk::ENVIRONMENT))
    }

    pub fn value(self) -> Option<Value> {
        Some(self.0.get(Thunk::VALUE)).filter(|value| !value.is_missing())
    }

    /// As with a promise, the first value stands if the operand returns twice.
    pub(crate) fn remember(self, heap: &mut Heap, value: Value) -> Value {
        let value = self.value().unwrap_or(value);
        heap.set(self.0, Thunk::VALUE, value);
        heap.set(self.0, Thunk::ENVIRONMENT, Environment::GLOBAL.0);
        value
    }
}
