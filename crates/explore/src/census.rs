//! Listing the live objects in an order that depends only on the step.
//!
//! Objects have no names, and their addresses change. But every replay of a step makes the same
//! list, so a place in it names an object.

use rustc_hash::FxHashSet;
use substep_machine::{Control, Frames, Machine};
use substep_runtime::layout::continuation;
use substep_runtime::{Kind, Value};

#[derive(Default)]
struct Census {
    found: Vec<Value>,
    seen: FxHashSet<Value>,
    /// The pending frames that have been read, by address. Continuations share them.
    read: FxHashSet<*const Value>,
}

pub(crate) fn census(machine: &Machine) -> Vec<Value> {
    let (heap, dynamic) = (&machine.runtime.heap, machine.runtime.dynamic);
    let mut census = Census::default();
    census.add(heap.slot_values());
    census.add([dynamic.winds, dynamic.handlers, dynamic.parameters]);
    census.add(machine.place().map(|(_, environment)| environment.0));
    census.add(machine.application().iter().copied());
    if let Control::Return(value) = machine.control() {
        census.add([value]);
    }
    census.add_frames(machine.frames());

    let mut next = 0;
    while let Some(&value) = census.found.get(next) {
        next += 1;
        if let Some(pair) = value.as_pair() {
            census.add([pair.car(), pair.cdr()]);
        } else if let Some(k) = value.as_kind(Kind::Continuation) {
            // How a stack is cut into segments depends on when collections happened.
            census.add(k.fields().take(continuation::STACK));
            census.add_frames(Frames::of_continuation(heap, k));
        } else if let Some(object) = value.as_object().filter(|it| it.kind().holds_values()) {
            census.add(object.fields());
        }
    }
    census.found
}

impl Census {
    fn add(&mut self, values: impl IntoIterator<Item = Value>) {
        let is_new = |value: &Value| value.is_pointer() && self.seen.insert(*value);
        self.found.extend(values.into_iter().filter(is_new));
    }

    fn add_frames(&mut self, frames: Frames) {
        for pending in frames {
            if !self.read.insert(pending.values.as_ptr()) {
                return;
            }
            self.add([pending.frame.environment.0]);
            self.add(pending.values.iter().copied());
        }
    }
}
