//! Finding the way to a continuation through the extents of `dynamic-wind`.
//!
//! The library crosses one wind at a time, and asks for the next each time, since a thunk may jump
//! elsewhere. A list of winds leads only outward, so the way in is worked out once and remembered.

use rustc_hash::FxHashMap;

use crate::{Heap, Value};

/// A list that is no longer than this is simply searched.
const SHORT: usize = 16;

#[derive(Default)]
pub(crate) struct Route {
    /// The winds that it leads to, and the number of collections when that was their address.
    goal: Option<(Value, u64)>,
    /// For each tail of the goal, the one that is longer by one wind.
    inward: FxHashMap<Value, Value>,
}

impl Route {
    /// The tail of `there` that lies just inside `here`, or `#f` if `there` is not inside `here`.
    pub fn next_inward(&mut self, heap: &Heap, here: Value, there: Value) -> Value {
        let outer = |winds: &Value| winds.as_pair().map(|pair| pair.cdr());
        let tails = std::iter::successors(Some(there), outer);
        let steps = tails.clone().skip(1).zip(tails);
        let goal = Some((there, heap.statistics().collections));
        if self.goal != goal {
            let found = steps.clone().take(SHORT).find(|&(outside, _)| outside == here);
            if found.is_some() || outer(&here) == Some(there) || steps.clone().nth(SHORT).is_none()
            {
                return found.map_or(Value::FALSE, |(_, inside)| inside);
            }
            self.goal = goal;
            self.inward.clear();
            self.inward.extend(steps);
        }
        self.inward.get(&here).copied().unwrap_or(Value::FALSE)
    }
}
