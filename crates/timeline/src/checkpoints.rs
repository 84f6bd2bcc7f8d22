//! Which checkpoints to make and which to keep.
//!
//! *Spread* checkpoints are made on the first pass, and thinned so that they stay evenly spaced.
//! *Near* ones are made on the way to a step, closer and closer together, so that going back a
//! little from there replays only a little.

use substep_stepper::Bookmark;

use super::recording::Position;

const MOST_SPREAD: usize = 1024;
const MOST_NEAR: usize = 32;
const LEAST_SPREAD_GAP: u64 = 1 << 17;
pub(super) const LEAST_NEAR_GAP: u64 = 1 << 10;
/// Saving a word takes as long as a few steps, so this bounds the share of time spent on saving.
const STEPS_PER_SAVED_WORD: u64 = 32;

pub(super) struct Checkpoint {
    pub step: u64,
    pub bookmark: Bookmark,
    pub position: Position,
    pub is_near: bool,
}

impl Checkpoint {
    fn bytes(&self) -> usize {
        self.bookmark.bytes() + self.position.output.len()
    }

    pub fn words(&self) -> u64 {
        (self.bytes() / size_of::<u64>()) as u64
    }
}

pub(super) struct Checkpoints {
    /// In the order of their steps. The first is of step 0, and is always kept.
    all: Vec<Checkpoint>,
    pub most_bytes: usize,
    /// No spread checkpoint is wanted before this step.
    next_spread: u64,
    /// Checkpoints closer together than this would be thinned out again.
    thinned_gap: u64,
}

impl Checkpoints {
    pub fn new(start: Checkpoint, most_bytes: usize) -> Checkpoints {
        Checkpoints { all: vec![start], most_bytes, next_spread: LEAST_SPREAD_GAP, thinned_gap: 0 }
    }

    pub fn keep_only_the_first(&mut self) {
        self.all.truncate(1);
        (self.next_spread, self.thinned_gap) = (LEAST_SPREAD_GAP, 0);
    }

    pub fn bytes(&self) -> usize {
        self.all.iter().map(Checkpoint::bytes).sum()
    }

    /// The last one that is not after the step.
    pub fn before(&self, step: u64) -> &Checkpoint {
        &self.all[self.all.partition_point(|checkpoint| checkpoint.step <= step) - 1]
    }

    pub fn wants_spread(&self, step: u64) -> bool {
        step >= self.next_spread
    }

    pub fn wants_near(&self, step: u64, target: u64) -> bool {
        let last = self.before(step);
        let gap = step - last.step;
        gap >= LEAST_NEAR_GAP.max(last.words()) && gap / 3 >= target.saturating_sub(step)
    }

    /// Whether a heap of this size leaves room for other checkpoints.
    pub fn has_room_for(&self, bytes: usize) -> bool {
        bytes <= self.most_bytes / 2
    }

    pub fn add(&mut self, checkpoint: Checkpoint) {
        let step = checkpoint.step;
        if !checkpoint.is_near {
            let gap = (checkpoint.words() * STEPS_PER_SAVED_WORD).max(self.thinned_gap);
            self.next_spread = step + gap.max(LEAST_SPREAD_GAP);
        }
        let place = self.all.partition_point(|other| other.step <= step);
        self.all.insert(place, checkpoint);
        while let Some(index) = self.surplus_near(step).or_else(|| self.surplus_spread()) {
            self.all.remove(index);
        }
    }

    fn indexes(&self, near: bool) -> impl Iterator<Item = usize> {
        (0..self.all.len()).filter(move |&index| self.all[index].is_near == near)
    }

    /// The near checkpoint farthest from the cursor, if there are too many. They get a quarter of
    /// the memory, but the nearest is kept even if it takes more.
    fn surplus_near(&self, cursor: u64) -> Option<usize> {
        let bytes: usize = self.indexes(true).map(|index| self.all[index].bytes()).sum();
        let count = self.indexes(true).count();
        let is_over = count > MOST_NEAR || count > 1 && bytes > self.most_bytes / 4;
        let distance = |&index: &usize| self.all[index].step.abs_diff(cursor);
        self.indexes(true).max_by_key(distance).filter(|_| is_over)
    }

    /// The spread checkpoint whose loss leaves the smallest gap, if there are too many.
    fn surplus_spread(&mut self) -> Option<usize> {
        if self.indexes(false).count() <= MOST_SPREAD && self.bytes() <= self.most_bytes {
            return None;
        }
        let spread: Vec<usize> = self.indexes(false).collect();
        let gap = |three: &[usize]| self.all[three[2]].step - self.all[three[0]].step;
        let Some(three) = spread.windows(3).min_by_key(|three| gap(three)) else {
            return (self.all.len() > 1).then_some(1);
        };
        self.thinned_gap = gap(three) / 2;
        Some(three[1])
    }
}
