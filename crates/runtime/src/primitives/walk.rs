//! Walking along a list that may turn out to be circular, and building one from the front.

use crate::fault::Outcome;
use crate::{Fault, Heap, Pair, Value};

/// The pairs of a chain. On a ring it stops, some way into the second lap or later.
pub(super) struct Pairs {
    list: Value,
    /// In the end the terminator, or a pair if the chain is circular.
    pub rest: Value,
    /// Brent's method: a pair that was passed, moved on at each power of two.
    landmark: Value,
    passed: usize,
}

pub(super) fn pairs(list: Value) -> Pairs {
    Pairs { list, rest: list, landmark: Value::NULL, passed: 0 }
}

impl Pairs {
    /// Whether the walk, now over, was along a proper list.
    #[inline]
    pub fn finish(&self) -> Outcome<()> {
        if self.rest.is_null() { Ok(()) } else { Err(Fault::wrong_type("a list", self.list)) }
    }

    /// The terminator of the walk, now over, unless it went round a ring.
    pub fn terminator(&self) -> Outcome {
        if self.rest.is_pair() {
            Err(Fault::wrong_type("a list", self.list))
        } else {
            Ok(self.rest)
        }
    }
}

impl Iterator for Pairs {
    type Item = Pair;

    #[inline]
    fn next(&mut self) -> Option<Pair> {
        let pair = self.rest.as_pair().filter(|_| self.rest != self.landmark)?;
        self.passed += 1;
        if self.passed & (self.passed - 1) == 0 {
            self.landmark = self.rest;
        }
        self.rest = pair.cdr();
        Some(pair)
    }
}

pub(super) struct ListBuilder {
    first: Value,
    last: Option<Pair>,
}

impl ListBuilder {
    pub fn new() -> ListBuilder {
        ListBuilder { first: Value::NULL, last: None }
    }

    #[inline]
    pub fn push(&mut self, heap: &mut Heap, element: Value) {
        let pair = heap.cons(element, Value::NULL);
        self.attach(heap, pair, pair.as_pair());
    }

    /// Goes on with an existing chain, whose last pair is `last`.
    #[inline]
    pub fn attach(&mut self, heap: &mut Heap, chain: Value, last: Option<Pair>) {
        match std::mem::replace(&mut self.last, last) {
            Some(previous) => heap.set_cdr(previous, chain),
            None => self.first = chain,
        }
    }

    #[inline]
    pub fn finish(mut self, heap: &mut Heap, tail: Value) -> Value {
        self.attach(heap, tail, None);
        self.first
    }
}
