//! Stepping over and out: running until a value is returned to a frame that is pending now.

use substep_stepper::pending_frames;
use substep_stepper::scopes::{CallScopes, current_environment, is_library};

use super::Outcome;
use super::run::Run;

/// A galloping search for the return: each run is twice as long as the last. After one that goes
/// too far, it goes back and starts again with a shorter one.
pub(super) struct Finish {
    depth: usize,
    /// No such return has happened up to this moment.
    from: u64,
    length: u64,
    is_under_way: bool,
}

impl Finish {
    /// Until the next redex has become a value.
    pub fn over(run: &Run) -> Finish {
        Finish::at(run, pending_frames(run.machine()).len())
    }

    /// Until the call whose body holds the next redex has returned.
    pub fn out(run: &Run) -> Finish {
        let (machine, tree) = (run.machine(), run.machine().expander.tree());
        let scopes = CallScopes::of(tree);
        let call = scopes.call_of(current_environment(machine));
        // Frames of the library above the call's own are part of it; those beneath are not.
        let is_in_library = machine.place().is_some_and(|(_, place)| is_library(tree, place));
        let inside = (machine.frames().map(|pending| pending.frame.environment))
            .skip_while(|&environment| is_in_library && is_library(tree, environment));
        let beneath = inside.skip_while(|&environment| scopes.call_of(environment) == call).count();
        Finish::at(run, beneath.min(pending_frames(machine).len()))
    }

    fn at(run: &Run, depth: usize) -> Finish {
        Finish { depth, from: run.moment(), length: 1, is_under_way: false }
    }

    pub fn work(&mut self, run: &mut Run) -> Option<Outcome> {
        if run.is_at_end && run.moment() == self.from {
            return Some(Outcome::Found(self.from));
        }
        if !self.is_under_way {
            if !run.travel(self.from) {
                return None;
            }
            (self.is_under_way, run.lowest_return) = (true, usize::MAX);
        }
        run.run_towards(self.from + self.length);
        if run.is_within_step {
            return None;
        }
        self.is_under_way = false;
        run.save_if_wanted(u64::MAX);
        let taken = run.moment() - self.from;
        if run.lowest_return > self.depth {
            (self.from, self.length) = (run.moment(), 2 * taken);
        } else if taken > 1 {
            self.length = taken.div_ceil(16);
        } else {
            return Some(Outcome::Found(run.moment()));
        }
        None
    }
}
