//! `eqv?` and `equal?`. `eq?` is `==` on [`Value`].

#![allow(unsafe_code)]

use rustc_hash::FxHashMap;

use crate::hash_table::{Equivalence, Table, visible_hash};
use crate::structure::is_transparent;
use crate::{Heap, Kind, Object, Value};

#[inline]
pub fn eqv(heap: &Heap, a: Value, b: Value) -> bool {
    a == b || same_kind(a, b).is_some_and(|(a, b)| same_number(heap, a, b))
}

#[inline]
fn same_kind(a: Value, b: Value) -> Option<(Object, Object)> {
    let (a, b) = (a.as_object()?, b.as_object()?);
    (a.kind() == b.kind() && a.len() == b.len()).then_some((a, b))
}

fn same_number(heap: &Heap, a: Object, b: Object) -> bool {
    match a.kind() {
        Kind::Float => Value::from(a).as_float() == Value::from(b).as_float(),
        Kind::Bignum => heap.words(a) == heap.words(b),
        Kind::Ratio | Kind::Complex => a.fields().zip(b.fields()).all(|(a, b)| eqv(heap, a, b)),
        _ => false,
    }
}

/// Ends on cyclic data too, and uses little Rust stack on deep data.
#[inline]
pub fn equal(heap: &Heap, a: Value, b: Value) -> bool {
    a == b || may_be_equal(a, b) && equal_objects(heap, a, b)
}

/// Of two values that are not the same one.
#[inline]
fn may_be_equal(a: Value, b: Value) -> bool {
    a.is_pointer() && a.tag() == b.tag()
}

fn equal_objects(heap: &Heap, a: Value, b: Value) -> bool {
    equal_if_small(heap, a, b, &mut { SMALL }).unwrap_or_else(|| Comparison::new(heap).run(a, b))
}

/// Compares lists and strings of up to `left` pairs in all, which needs no memory of its own.
fn equal_if_small(heap: &Heap, mut a: Value, mut b: Value, left: &mut u32) -> Option<bool> {
    while let (Some(first), Some(second)) = (a.as_pair(), b.as_pair()) {
        *left = left.checked_sub(1)?;
        let (x, y) = (first.car(), second.car());
        if x != y && !(may_be_equal(x, y) && equal_if_small(heap, x, y, left)?) {
            return Some(false);
        }
        (a, b) = (first.cdr(), second.cdr());
    }
    if a == b || !may_be_equal(a, b) {
        return Some(a == b);
    }
    let (a, b) = (a.as_kind(Kind::String)?, b.as_kind(Kind::String)?);
    Some(heap.characters(a) == heap.characters(b))
}

const SMALL: u32 = 200;

/// This many containers are compared without a record, which is all that most data needs.
const UNNOTED_RUN: u32 = 1000;
/// Then meetings are recorded. After this many new ones in a row, recording pauses again.
const NOTED_RUN: u32 = 20;

/// Tables that are keys of tables, nested more deeply than this, are taken to differ.
const DEEPEST_KEY: u32 = 100;

/// After Adams and Dybvig, "Efficient Nondestructive Equality Checking for Trees and Graphs":
/// two containers that meet again are taken to be equal, and only some meetings are noted.
struct Comparison<'a> {
    heap: &'a Heap,
    waiting: Vec<(Value, Value)>,
    /// A union-find forest of the containers taken to be equal.
    parents: FxHashMap<Value, Value>,
    /// Counts down through an unnoted run and then a noted one.
    countdown: u32,
    /// How many comparisons of keys this one is inside.
    depth: u32,
}

impl Comparison<'_> {
    fn new(heap: &Heap) -> Comparison<'_> {
        let countdown = UNNOTED_RUN + NOTED_RUN;
        Comparison { heap, waiting: Vec::new(), parents: FxHashMap::default(), countdown, depth: 0 }
    }

    fn run(mut self, a: Value, b: Value) -> bool {
        let mut next = Some((a, b));
        while let Some((a, b)) = next {
            if !self.compare_spines(a, b) {
                return false;
            }
            next = self.waiting.pop();
        }
        true
    }

    fn compare_spines(&mut self, mut a: Value, mut b: Value) -> bool {
        while let (Some(first), Some(second)) = (a.as_pair(), b.as_pair()) {
            if a == b || self.met_before(a, b) {
                return true;
            }
            if !self.compare_later(first.car(), second.car()) {
                return false;
            }
            (a, b) = (first.cdr(), second.cdr());
        }
        a == b || same_kind(a, b).is_some_and(|(a, b)| self.compare_objects(a, b))
    }

    fn compare_objects(&mut self, a: Object, b: Object) -> bool {
        use Kind::*;
        match a.kind() {
            String => self.heap.characters(a) == self.heap.characters(b),
            Bytevector => self.heap.bytes(a) == self.heap.bytes(b),
            Record if !is_transparent(a) => false,
            HashTable => self.met_before(a.into(), b.into()) || self.compare_tables(a, b),
            Vector | Box | MutablePair | Record => {
                self.met_before(a.into(), b.into())
                    || a.fields().zip(b.fields()).all(|(a, b)| self.compare_later(a, b))
            }
            Float | Bignum | Ratio | Complex => same_number(self.heap, a, b),
            // These are equal only if they are the same object, which the caller has ruled out.
            Closure | NativeClosure | Continuation | Parameter | RecordProcedure | RecordType
            | Promise | Stream | Values | Port | Condition | Environment | LibraryObject
            | Frame | Segment | Alias | Thunk => false,
        }
    }

    /// Racket's hashes are equal if they have the same keys, with equal values.
    fn compare_tables(&mut self, a: Object, b: Object) -> bool {
        let [Some(a), Some(b)] = [a, b].map(|table| Table::from_value(table.into())) else {
            return false;
        };
        let outline = |table: Table| (table.flavour(), table.equivalence(), table.count());
        if !a.flavour().is_racket() || outline(a) != outline(b) || self.depth > DEEPEST_KEY {
            return false;
        }
        let (heap, depth) = (self.heap, self.depth + 1);
        let mut others: FxHashMap<usize, Vec<(Value, Value)>> = FxHashMap::default();
        for entry in b.entries() {
            others.entry(visible_hash(heap, entry.0)).or_default().push(entry);
        }
        let is_same_key = |key: Value, other: Value| match a.equivalence() {
            Equivalence::Equal => Comparison { depth, ..Comparison::new(heap) }.run(key, other),
            _ => eqv(heap, key, other),
        };
        a.entries().into_iter().all(|(key, value)| {
            let mut rivals = others.get(&visible_hash(heap, key)).into_iter().flatten();
            rivals
                .find(|other| is_same_key(key, other.0))
                .is_some_and(|other| self.compare_later(value, other.1))
        })
    }

    /// Queues the two for comparison, unless their words alone settle it. False if they differ.
    #[inline]
    fn compare_later(&mut self, a: Value, b: Value) -> bool {
        let undecided = a != b && a.is_pointer() && a.tag() == b.tag();
        if undecided {
            self.waiting.push((a, b));
        }
        undecided || a == b
    }

    #[inline]
    fn met_before(&mut self, a: Value, b: Value) -> bool {
        self.countdown -= 1;
        self.countdown < NOTED_RUN && self.note_meeting(a, b)
    }

    fn note_meeting(&mut self, a: Value, b: Value) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        if a == b {
            self.countdown = NOTED_RUN;
            return true;
        }
        self.parents.insert(a, b);
        if self.countdown == 0 {
            self.countdown = UNNOTED_RUN + NOTED_RUN;
        }
        false
    }

    /// Shortens the path as it goes.
    fn root(&mut self, mut member: Value) -> Value {
        while let Some(&parent) = self.parents.get(&member) {
            if let Some(&grandparent) = self.parents.get(&parent) {
                self.parents.insert(member, grandparent);
            }
            member = parent;
        }
        member
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(heap: &mut Heap, elements: &[Value]) -> Value {
        let last = heap.cons(elements[elements.len() - 1], Value::NULL);
        let first = heap.list_ending(&elements[..elements.len() - 1], last);
        heap.set_cdr(last.as_pair().unwrap(), first);
        first
    }

    #[test]
    fn rings_are_equal_if_they_unroll_alike() {
        // SAFETY: the test keeps no value longer than its heap.
        let heap = &mut unsafe { Heap::new(1 << 30, false) };
        let mut zeros = vec![Value::fixnum(0); 5003];
        let (long, short) = (ring(heap, &zeros), ring(heap, &zeros[..4999]));
        assert!(equal(heap, long, short));
        zeros[5002] = Value::TRUE;
        let flawed = ring(heap, &zeros);
        assert!(!equal(heap, flawed, short));
    }

    #[test]
    fn deep_and_heavily_shared_data_is_compared() {
        // SAFETY: the test keeps no value longer than its heap.
        let heap = &mut unsafe { Heap::new(1 << 30, false) };
        let mut tower = |leaf| (0..1_000_000).fold(leaf, |below, _| heap.cons(below, below));
        let towers = [Value::TRUE, Value::TRUE, Value::FALSE].map(&mut tower);
        assert!(equal(heap, towers[0], towers[1]));
        assert!(!equal(heap, towers[0], towers[2]));
    }
}
