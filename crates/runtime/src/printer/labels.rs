//! Which parts of a value need a label, as in `#0=(a . #0#)`.

use std::collections::hash_map::Entry;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::forced;
use crate::hash_table::Table;
use crate::{Kind, Value};

/// Sharing can make a walk of a small value all but endless.
const MOST_VISITS: usize = 1 << 27;

/// The labelled objects, each with its number once it has been printed.
#[derive(Default)]
pub(super) struct Labels {
    numbers: FxHashMap<Value, Option<usize>>,
    used: usize,
}

enum Step {
    Enter(Value),
    Leave(Value),
}

/// Whether the printer shows other values inside this one.
fn has_parts(value: Value) -> bool {
    use Kind::*;
    let Some(object) = value.as_object() else { return value.is_pair() };
    match object.kind() {
        Vector | Record | Box | MutablePair | Values | Promise => !object.is_empty(),
        HashTable => racket_table(value).is_some(),
        Closure | NativeClosure | Continuation | Parameter | RecordProcedure | RecordType
        | Stream | Ratio | Complex | Port | Condition | Environment | LibraryObject | Frame
        | Segment | Alias | Thunk | Float | Bignum | String | Bytevector => false,
    }
}

fn racket_table(value: Value) -> Option<Table> {
    Table::from_value(value).filter(|table| table.flavour().is_racket())
}

/// Calls `visit` on those parts that have parts themselves, last first.
pub(super) fn for_each_part(value: Value, visit: impl FnMut(Value)) {
    let keep = |part: &Value| has_parts(*part);
    if let Some(pair) = value.as_pair() {
        [pair.cdr(), pair.car()].into_iter().filter(keep).for_each(visit);
    } else if let Some(promise) = value.as_kind(Kind::Promise) {
        forced(promise).into_iter().filter(keep).for_each(visit);
    } else if let Some(table) = racket_table(value) {
        let parts = table.entries().into_iter().rev().flat_map(|(key, value)| [value, key]);
        parts.filter(keep).for_each(visit);
    } else if let Some(object) = value.as_object().filter(|_| has_parts(value)) {
        object.fields().rev().filter(keep).for_each(visit);
    }
}

/// A quick test that spares most values the table of visited objects, which is several times their
/// size. If the walk ends, there is no cycle. If it does not, it comes back to a landmark that is
/// moved at each power of two (Brent's method).
fn is_surely_acyclic(value: Value, most_parts: usize) -> bool {
    let (mut waiting, mut landmark) = (vec![value], None);
    for visits in 1..=most_parts.min(MOST_VISITS) {
        let Some(next) = waiting.pop() else { return true };
        if landmark == Some(next) {
            break;
        }
        if visits.is_power_of_two() {
            landmark = Some(next);
        }
        for_each_part(next, |part| waiting.push(part));
    }
    false
}

impl Labels {
    /// Labels what contains itself or, if `all_shared`, what appears twice. It looks no further
    /// than a text of `limit` bytes could show.
    pub(super) fn find(value: Value, all_shared: bool, limit: usize) -> Labels {
        let mut labels = Labels::default();
        if !has_parts(value) || (!all_shared && is_surely_acyclic(value, limit)) {
            return labels;
        }
        let mut is_inside: FxHashMap<Value, bool> = FxHashMap::default();
        let mut steps = vec![Step::Enter(value)];
        while let Some(step) = steps.pop().filter(|_| is_inside.len() <= limit) {
            match step {
                Step::Leave(value) => _ = is_inside.insert(value, false),
                Step::Enter(value) => match is_inside.entry(value) {
                    Entry::Occupied(seen) if *seen.get() || all_shared => {
                        labels.numbers.insert(value, None);
                    }
                    Entry::Occupied(_) => {}
                    Entry::Vacant(unseen) => {
                        unseen.insert(true);
                        steps.push(Step::Leave(value));
                        for_each_part(value, |part| steps.push(Step::Enter(part)));
                    }
                },
            }
        }
        labels
    }

    pub(super) fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    pub(super) fn has(&self, value: Value) -> bool {
        self.numbers.contains_key(&value)
    }

    /// Prints the value's label, if it has one. Says whether that stands for the whole value.
    pub(super) fn print(&mut self, value: Value, text: &mut String) -> bool {
        match self.numbers.get_mut(&value) {
            None => false,
            Some(Some(number)) => {
                _ = write!(text, "#{number}#");
                true
            }
            Some(unnumbered) => {
                _ = write!(text, "#{}=", unnumbered.insert(self.used));
                self.used += 1;
                false
            }
        }
    }
}
