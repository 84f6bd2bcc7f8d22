//! Listing the live objects in an order that depends only on the step.
//!
//! Objects have no names, and their addresses change. But every replay of a step makes the same
//! list, so a place in it names an object.

use rustc_hash::FxHashSet;
use substep_runtime::layout::continuation;
use substep_runtime::{DynamicState, Heap, Kind, Value};

use crate::{Control, Frames, Machine};

#[derive(Default)]
pub(crate) struct Reachable {
    found: Vec<Value>,
    seen: FxHashSet<Value>,
    /// The pending frames that have been read, by address. Continuations share them.
    read: FxHashSet<*const Value>,
}

impl Machine {
    /// Every object that the program can still reach.
    pub fn reachable_objects(&self) -> Vec<Value> {
        let mut reachable = Reachable::default();
        reachable.add(self.runtime.heap.slot_values());
        reachable.add_dynamic(self.runtime.dynamic);
        reachable.add(self.place().map(|(_, environment)| environment.0));
        reachable.add(self.application().iter().copied());
        if let Control::Return(value) = self.control() {
            reachable.add([value]);
        }
        reachable.add_frames(self.frames());
        reachable.complete(&self.runtime.heap)
    }
}

impl Reachable {
    pub fn add(&mut self, values: impl IntoIterator<Item = Value>) {
        let is_new = |value: &Value| value.is_pointer() && self.seen.insert(*value);
        self.found.extend(values.into_iter().filter(is_new));
    }

    pub fn add_dynamic(&mut self, dynamic: DynamicState) {
        self.add([dynamic.winds, dynamic.handlers, dynamic.parameters]);
    }

    pub fn add_frames(&mut self, frames: Frames) {
        for pending in frames {
            if !self.read.insert(pending.values.as_ptr()) {
                return;
            }
            self.add([pending.frame.environment.0]);
            self.add(pending.values.iter().copied());
        }
    }

    /// What has been added, and all that it leads to.
    pub fn complete(mut self, heap: &Heap) -> Vec<Value> {
        let mut next = 0;
        while let Some(&value) = self.found.get(next) {
            next += 1;
            if let Some(pair) = value.as_pair() {
                self.add([pair.car(), pair.cdr()]);
            } else if let Some(k) = value.as_kind(Kind::Continuation) {
                // How a stack is cut into segments depends on when collections happened.
                self.add(k.fields().take(continuation::STACK));
                self.add_frames(Frames::of_continuation(heap, k));
            } else if let Some(object) = value.as_object().filter(|it| it.kind().holds_values()) {
                self.add(object.fields());
            }
        }
        self.found
    }
}
