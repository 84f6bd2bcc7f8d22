//! Reading back a stretch of the steps that a search finds, for a view that lists them.

use substep_stepper::{Detail, Rule, Snapshot};

use crate::run::Run;
use crate::search::{Backward, Forward};
use crate::{Outcome, Search};

/// A list stops after looking at this many steps, so that it ends even if the run does not.
const MOST_LOOKED_AT: u64 = 1 << 20;

#[derive(Default)]
pub struct List {
    pub steps: Vec<(u64, Rule, Snapshot)>,
    /// Of the steps after `start`, up to and including `end`, those are all that are found.
    pub start: u64,
    pub end: u64,
    pub reaches_end_of_run: bool,
}

pub(super) struct Listing {
    search: Search,
    count: usize,
    stage: Stage,
    pub list: List,
}

enum Stage {
    FindingStart(Backward),
    Travelling,
    Reading(Forward),
}

impl Listing {
    /// The first `count` steps after this one.
    pub fn after(step: u64, search: Search, count: usize) -> Listing {
        let list =
            List { start: step, end: step.saturating_add(MOST_LOOKED_AT), ..List::default() };
        Listing { search, count, stage: Stage::Travelling, list }
    }

    /// The last `count` steps up to this one.
    pub fn up_to(step: u64, search: Search, count: usize) -> Listing {
        let list =
            List { start: step.saturating_sub(MOST_LOOKED_AT), end: step, ..List::default() };
        let backward = Backward::new(search.clone(), list.start..step, count);
        Listing { search, count: usize::MAX, stage: Stage::FindingStart(backward), list }
    }

    /// Says whether the list is whole.
    pub fn work(&mut self, run: &mut Run) -> bool {
        match &mut self.stage {
            Stage::FindingStart(backward) => {
                let Some(outcome) = backward.work(run) else { return false };
                if let Outcome::Found(first) = outcome {
                    self.list.start = first - 1;
                }
                self.stage = Stage::Travelling;
            }
            Stage::Travelling if run.travel(self.list.start) => {
                self.stage = Stage::Reading(Forward::new(run, self.search.clone()));
            }
            Stage::Travelling => {}
            Stage::Reading(forward) => {
                if let Some(Outcome::Found(step)) = forward.work(run, self.list.end)
                    && let Some(rule) = run.stepper.latest_rule()
                {
                    self.list.steps.push((step, rule, run.stepper.snapshot(Detail::Elided)));
                }
                if run.is_at_end
                    || run.moment() >= self.list.end
                    || self.list.steps.len() == self.count
                {
                    (self.list.end, self.list.reaches_end_of_run) =
                        (run.stepper.steps(), run.is_at_end);
                    return true;
                }
            }
        }
        false
    }
}
