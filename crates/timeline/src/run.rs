//! A recorded run, and the two moves that all others are made of: running forward for a short
//! while, and returning to a checkpoint.
//!
//! Places in a run are *moments*. Moment 0 is before the first step and moment `n` is after step
//! `n`. One more follows the last step: the end, when the last definitions have been made or the
//! error has happened.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

use substep_machine::Machine;
use substep_runtime::{Error, ErrorKind, Slot, Value};
use substep_stepper::{Event, Explanation, Filter, Stepper};

use super::Profile;
use super::checkpoints::{Checkpoint, Checkpoints, LEAST_NEAR_GAP};
use super::recording::{Position, Recording, replaying};

/// About a millisecond's work.
const MOST_STEPS_AT_ONCE: u64 = 1 << 16;
const USUAL_MEMORY: usize = 512 << 20;

pub(super) struct Ending {
    pub last_step: u64,
    pub error: Option<Error>,
}

pub(super) struct Run {
    pub stepper: Stepper,
    pub recording: Rc<RefCell<Recording>>,
    pub checkpoints: Checkpoints,
    pub profile: Profile,
    /// The last step that has ever been completed.
    pub frontier: u64,
    pub ending: Option<Ending>,
    pub is_at_end: bool,
    /// Whether the machine was interrupted in the middle of a step.
    pub is_within_step: bool,
    /// The fewest frames that were pending at any return since this was last reset.
    pub lowest_return: usize,
    /// Where a search keeps values while the machine runs. Going back empties them.
    pub kept: [Slot; 2],
    /// The explanation of the step that was last arrived at, or is about to be.
    pub explanation: Option<Explanation>,
    /// What the stepper is given each time it runs. It may go by the calls under way.
    filter: Filter,
}

impl Run {
    pub fn new(mut stepper: Stepper) -> Run {
        let runtime = &mut stepper.machine().runtime;
        let world = mem::take(&mut runtime.host);
        let recording = Rc::new(RefCell::new(Recording::new(world)));
        runtime.host = replaying(&recording);
        let kept = [(); 2].map(|()| runtime.heap.slot(Value::FALSE));
        let most_bytes = USUAL_MEMORY.min(runtime.settings.max_heap / 2);
        // SAFETY: only the timeline's unsafe methods lead here, and it keeps values in slots.
        let bookmark = unsafe { stepper.bookmark() };
        let start = Checkpoint { step: 0, bookmark, position: Position::default(), is_near: false };
        Run {
            stepper,
            recording,
            checkpoints: Checkpoints::new(start, most_bytes),
            profile: Profile::default(),
            frontier: 0,
            ending: None,
            is_at_end: false,
            is_within_step: false,
            lowest_return: usize::MAX,
            kept,
            explanation: None,
            filter: Filter::default(),
        }
    }

    pub fn machine(&self) -> &Machine {
        self.stepper.state()
    }

    /// The latest moment that has been reached in full.
    pub fn moment(&self) -> u64 {
        let is_counted_early = self.is_within_step && !self.stepper.is_in_stepless_form();
        self.stepper.steps() + u64::from(self.is_at_end) - u64::from(is_counted_early)
    }

    /// Says whether the run has had to go back to its start, since what it knew of calls is of no
    /// use to this filter.
    pub fn follow_calls(&mut self, Filter { over, only, outline, .. }: &Filter) -> bool {
        let was = std::mem::take(&mut self.filter);
        self.filter = Filter {
            over: over.clone(),
            only: only.clone(),
            outline: *outline,
            ..Filter::default()
        };
        let is_same = (over, only, *outline) == (&was.over, &was.only, was.outline);
        let starts_again = !is_same && self.filter.selects_by_calls();
        if starts_again {
            self.checkpoints.keep_only_the_first();
            self.restore(0);
        }
        starts_again
    }

    pub fn keep(&mut self, values: [Value; 2]) {
        for (slot, value) in self.kept.into_iter().zip(values) {
            self.stepper.machine().runtime.heap.set_slot(slot, value);
        }
    }

    /// Does a little towards being at a moment, or at the end if that comes first. Says whether
    /// it is there.
    pub fn travel(&mut self, target: u64) -> bool {
        let target = self.ending.as_ref().map_or(target, |it| target.min(it.last_step + 1));
        let (here, best) = (self.moment(), self.checkpoints.before(target));
        if here == target && !self.is_within_step {
            return true;
        }
        // Restoring a word of a checkpoint is quicker than taking a step, so a checkpoint that is
        // far enough ahead is worth jumping to.
        if here >= target || best.step > here + best.words() / 2 {
            self.restore(target);
        } else {
            let left = target - here;
            self.run_towards(if left > LEAST_NEAR_GAP { target - left / 8 } else { target });
            self.save_if_wanted(target);
        }
        self.moment() == target && !self.is_within_step
    }

    /// As [`Run::travel`], but by way of the moment before, where the step's explanation is begun.
    pub fn arrive(&mut self, target: u64) -> bool {
        let is_step = target > 0 && self.ending.as_ref().is_none_or(|it| target <= it.last_step);
        if is_step && self.explanation.as_ref().is_none_or(|it| it.step != target) {
            if !self.travel(target - 1) || self.is_at_end {
                return self.is_at_end && !self.is_within_step && self.moment() <= target;
            }
            self.explanation = Some(Explanation::of_next_step(&self.stepper));
        }
        self.travel(target)
    }

    /// Forgets what an unfinished move has left behind.
    pub fn abandon_move(&mut self) {
        if self.is_within_step {
            self.restore(self.moment());
        }
        self.keep([Value::FALSE; 2]);
    }

    fn restore(&mut self, moment: u64) {
        let checkpoint = self.checkpoints.before(moment);
        // SAFETY: only the timeline's unsafe methods lead here, and it keeps values in slots.
        unsafe { self.stepper.return_to(&checkpoint.bookmark) };
        self.recording.borrow_mut().position.clone_from(&checkpoint.position);
        (self.is_at_end, self.is_within_step) = (false, false);
        self.keep([Value::FALSE; 2]);
    }

    /// Makes a checkpoint here if one is due, on the way to `target`.
    pub fn save_if_wanted(&mut self, target: u64) {
        let step = self.stepper.steps();
        let is_spread = self.checkpoints.wants_spread(step);
        if (is_spread || self.checkpoints.wants_near(step, target))
            && !(self.is_at_end || self.is_within_step)
            && self.checkpoints.has_room_for(self.machine().runtime.heap.statistics().live_bytes)
        {
            // SAFETY: only the timeline's unsafe methods lead here, and it keeps values in slots.
            let (bookmark, position) =
                (unsafe { self.stepper.bookmark() }, self.recording.borrow().position.clone());
            self.checkpoints.add(Checkpoint { step, bookmark, position, is_near: !is_spread });
        }
    }

    /// Runs on for a short while, and no further than `target`, which lies ahead.
    pub fn run_towards(&mut self, target: u64) {
        let from = self.moment();
        let column_end = self.profile.end_of_column(from.max(self.frontier) + 1);
        let last = target.min(from + MOST_STEPS_AT_ONCE).min(column_end);
        let last = if from < self.frontier { last.min(self.frontier) } else { last };
        self.recording.borrow_mut().polls = 0;
        if self.is_within_step {
            // SAFETY: only the timeline's unsafe methods lead here, and it keeps values in slots.
            unsafe { self.stepper.resume() };
            self.after_running(false);
        } else {
            self.stepper.machine().forget_max_depth();
        }
        // The last step is taken by itself, so that its rule and its redex are known.
        self.advance(true, last - 1);
        self.advance(false, last);
        self.note_depth(last - from == 1);
    }

    fn advance(&mut self, at_full_speed: bool, last: u64) {
        let follows_calls = self.filter.selects_by_calls();
        while self.stepper.steps() < last && !self.is_at_end && !self.is_within_step {
            let until = if follows_calls { self.stepper.steps() + 1 } else { last };
            (self.filter.none, self.filter.until) = (at_full_speed && !follows_calls, Some(until));
            // SAFETY: only the timeline's unsafe methods lead here, and it keeps values in slots.
            match unsafe { self.stepper.advance(&self.filter) } {
                Event::Error { error, .. } if error.kind == ErrorKind::Interrupted => {
                    self.after_running(true);
                }
                Event::Error { error, .. } => self.end(Some(error)),
                Event::End if self.stepper.steps() < until => self.end(None),
                Event::Value { .. } => self.lowest_return = 0,
                _ => self.after_running(false),
            }
        }
        self.filter.none = false;
    }

    fn after_running(&mut self, was_interrupted: bool) {
        self.is_within_step = was_interrupted || self.stepper.is_interrupted();
        self.lowest_return = self.lowest_return.min(self.machine().lowest_return());
    }

    fn end(&mut self, error: Option<Error>) {
        let is_failure = |error: &Error| error.kind != ErrorKind::Exit(0);
        let (last_step, error) = (self.stepper.steps(), error.filter(is_failure));
        self.ending = Some(Ending { last_step, error });
        (self.is_at_end, self.lowest_return) = (true, 0);
        self.stepper.forget_latest_step();
    }

    fn note_depth(&mut self, is_single_step: bool) {
        let step = self.stepper.steps();
        if step > self.frontier && !self.is_within_step {
            let peak = if is_single_step { 0 } else { self.machine().max_depth() };
            self.profile.record(step, peak.max(self.machine().frames().len()));
            self.frontier = step;
        }
        // Just when memory runs out depends on the collector, so a replay may get further.
        self.ending.take_if(|ending| ending.last_step < step);
    }
}
