//! Bringing back frames that are no longer needed, by replaying the last steps and holding on to
//! every frame that they make.

use substep_machine::Environment;
use substep_runtime::Value;
use substep_stepper::scopes::current_environment;

use super::run::Run;

const RECALLED_STEPS: u64 = 2000;
const MOST_RECALLED: usize = 100;

pub(super) struct Recall {
    end: u64,
    has_begun: bool,
}

impl Recall {
    pub fn new(run: &Run) -> Recall {
        Recall { end: run.moment(), has_begun: false }
    }

    /// Says whether it is back where it began, with a list of the frames in the first kept slot.
    pub fn work(&mut self, run: &mut Run) -> bool {
        if !self.has_begun {
            self.has_begun = run.travel(self.end.saturating_sub(RECALLED_STEPS));
            run.keep([Value::NULL; 2]);
            return false;
        }
        if run.moment() >= self.end || run.is_at_end {
            return true;
        }
        // A body that takes no step is over before its frame can be seen, so a copy stands in.
        let copy = run.stepper.machine().frame_of_next_call().filter(|_| !run.is_within_step);
        hold(run, copy);
        run.run_towards(run.moment() + 1);
        hold(run, Some(current_environment(run.machine())));
        false
    }
}

/// The frames that are being held, oldest first.
pub(super) fn held(run: &Run) -> Vec<Environment> {
    run.kept[0].get().elements().map(Environment).collect()
}

/// Holds the frames of an environment. Each replaces any held frame with the same serial number.
fn hold(run: &mut Run, environment: Option<Environment>) {
    let new = environment.into_iter().flat_map(Environment::chain).take(MOST_RECALLED);
    if new.clone().all(|frame| run.kept[0].get().elements().any(|held| held == frame.0)) {
        return;
    }
    let mut frames: Vec<Environment> = new.chain(held(run)).collect();
    frames.sort_by_key(|frame| frame.stamp());
    frames.dedup_by_key(|frame| frame.stamp());
    let newest = frames[frames.len().saturating_sub(MOST_RECALLED)..].iter().map(|frame| frame.0);
    let list = run.stepper.machine().runtime.heap.list(&newest.collect::<Vec<_>>());
    run.keep([list, Value::NULL]);
}
