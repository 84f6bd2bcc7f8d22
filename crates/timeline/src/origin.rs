//! Finding the step that made an object.
//!
//! Objects carry no timestamps, so that a run pays nothing for this. To learn whether an object
//! already existed at some earlier step, go there, keep hold of every object, and run on to see
//! whether it is one of those. The steps that are tried go further and further back, and then a
//! binary search closes in.

use substep_runtime::{Kind, Value};

use super::Outcome;
use super::run::Run;

pub(super) struct Origin {
    /// The earliest moment at which the object is known to exist, and its index in the list of
    /// live objects at that moment.
    present: u64,
    place: usize,
    /// The latest moment at which it is known not to.
    absent: Option<u64>,
    distance_back: u64,
    /// Whether the objects of the moment being tried are being held.
    is_holding: bool,
}

impl Origin {
    pub fn new(run: &Run, object: Value) -> Option<Origin> {
        let place = run.machine().reachable_objects().iter().position(|&other| other == object)?;
        Some(Origin {
            present: run.moment(),
            place,
            absent: None,
            distance_back: 1,
            is_holding: false,
        })
    }

    pub fn work(&mut self, run: &mut Run) -> Option<Outcome> {
        if self.present == self.absent.map_or(0, |absent| absent + 1) {
            return Some(Outcome::Found(self.present));
        }
        let tried = match self.absent {
            Some(absent) => absent.midpoint(self.present),
            None => self.present.saturating_sub(self.distance_back),
        };
        if !self.is_holding {
            self.is_holding = run.travel(tried);
            if self.is_holding {
                let objects = run.machine().reachable_objects();
                let held = run.stepper.machine().runtime.heap.object(Kind::Vector, &objects);
                run.keep([held.into(), Value::FALSE]);
            }
        } else if run.moment() < self.present && !run.is_at_end {
            run.run_towards(self.present);
        } else {
            self.judge(run, tried);
        }
        None
    }

    fn judge(&mut self, run: &mut Run, tried: u64) {
        let held = run.kept[0].get().as_object();
        run.keep([Value::FALSE; 2]);
        let object = run.machine().reachable_objects().get(self.place).copied();
        match held.and_then(|held| held.fields().position(|other| Some(other) == object)) {
            Some(place) => (self.present, self.place) = (tried, place),
            None => self.absent = Some(tried),
        }
        (self.distance_back, self.is_holding) = (self.distance_back.saturating_mul(4), false);
    }
}
