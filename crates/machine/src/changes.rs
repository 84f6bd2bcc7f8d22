//! What the program has changed, for a view to point out.

use substep_runtime::heap::Visit;
use substep_runtime::{Kind, Primitive, Value};

use crate::Place;

/// One step of library code may change any number of places. Only so many are kept.
const MOST_KEPT: usize = 32;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Change {
    /// A variable has been given its value by a definition.
    Defined(Place),
    Assigned(Place),
    /// An object has been changed, or a promise has been forced.
    Mutated(Value),
}

#[derive(Clone, Default)]
pub struct Changes {
    /// How many changes there have been, and how many there had been before the latest run. The
    /// first definition of a global does not count.
    pub count: u64,
    pub count_before: u64,
    /// How many changes may have altered which objects point to which.
    pub relinkings: u64,
    /// If the latest run was a single step, the changes that it made.
    pub latest: Vec<Change>,
    pub(crate) is_single_step: bool,
}

impl Changes {
    pub(crate) fn begin_run(&mut self, is_single_step: bool) {
        self.latest.clear();
        self.count_before = self.count;
        self.is_single_step = is_single_step;
    }

    #[inline]
    pub(crate) fn note(&mut self, change: Change, relinks: bool) {
        self.count += 1;
        self.relinkings += u64::from(relinks);
        if self.is_single_step && self.latest.len() < MOST_KEPT {
            self.latest.push(change);
        }
    }

    #[inline]
    pub(crate) fn note_variable(&mut self, change: Change, previous: Value, value: Value) {
        let is_link = |value: Value| value.is_pointer() && !value.is_number();
        self.note(change, is_link(value) || is_link(previous));
    }

    /// A primitive that changes an object takes that object as its first argument. Any other
    /// primitive changes at most a port.
    pub(crate) fn note_call(&mut self, primitive: &Primitive, arguments: &[Value]) {
        if !primitive.mutates.is_empty() || primitive.name.ends_with('!') {
            arguments.iter().take(1).for_each(|&object| self.note(Change::Mutated(object), true));
        } else if let Some(&port) = arguments.iter().find(|value| value.is(Kind::Port)) {
            self.note(Change::Mutated(port), false);
        }
    }

    pub(crate) fn visit(&mut self, visit: Visit) {
        for change in &mut self.latest {
            match change {
                Change::Mutated(object) => visit(object),
                Change::Defined(place) | Change::Assigned(place) => {
                    if let Place::Local(frame, _) = place {
                        visit(&mut frame.0);
                    }
                }
            }
        }
    }
}
