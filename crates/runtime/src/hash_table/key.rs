//! How a table compares and hashes its keys.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::Table;
use crate::equivalence::{equal, eqv};
use crate::structure::is_transparent;
use crate::{Heap, Kind, Object, Value};

/// How many parts of a key are hashed. A key may be cyclic, so there has to be an end.
const MOST_PARTS: usize = 128;

/// The bit of a hash that says an address went into it, so that a collection can spoil it.
pub(super) const USES_ADDRESS: usize = 1;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Equivalence {
    Eq,
    Eqv,
    Equal,
    String,
    StringIgnoringCase,
}

impl Equivalence {
    pub(super) const ALL: [Equivalence; 5] = [
        Equivalence::Eq,
        Equivalence::Eqv,
        Equivalence::Equal,
        Equivalence::String,
        Equivalence::StringIgnoringCase,
    ];

    /// The name of the Scheme predicate.
    pub fn predicate(self) -> &'static str {
        match self {
            Equivalence::Eq => "eq?",
            Equivalence::Eqv => "eqv?",
            Equivalence::Equal => "equal?",
            Equivalence::String => "string=?",
            Equivalence::StringIgnoringCase => "string-ci=?",
        }
    }

    pub fn of_predicate(predicate: Value) -> Option<Equivalence> {
        let name = predicate.as_primitive()?.get().name;
        Equivalence::ALL.into_iter().find(|equivalence| equivalence.predicate() == name)
    }

    #[inline]
    pub(super) fn holds(self, heap: &Heap, a: Value, b: Value) -> bool {
        match self {
            Equivalence::Eq => a == b,
            Equivalence::Eqv => eqv(heap, a, b),
            Equivalence::Equal | Equivalence::String => equal(heap, a, b),
            Equivalence::StringIgnoringCase => {
                a == b || folded(heap, a).is_some_and(|a| Some(a) == folded(heap, b))
            }
        }
    }

    /// Small enough for a fixnum.
    #[inline]
    pub(super) fn hash(self, heap: &Heap, key: Value) -> usize {
        let mut digest = Digest::new(heap, false);
        match self {
            _ if !key.is_pointer() => digest.add_identity(key),
            Equivalence::Eq | Equivalence::Eqv if !key.is_number() => digest.add_identity(key),
            Equivalence::StringIgnoringCase => folded(heap, key).hash(&mut digest.hasher),
            _ => digest.add_structure(key),
        }
        digest.finish() << 1 | usize::from(digest.uses_address)
    }
}

fn folded(heap: &Heap, key: Value) -> Option<String> {
    let characters = heap.characters(key.as_kind(Kind::String)?).iter();
    Some(characters.flat_map(|c| c.to_uppercase()).flat_map(char::to_lowercase).collect())
}

/// A hash for programs to see: the same for `equal?` values, and the same in every run.
pub fn visible_hash(heap: &Heap, value: Value) -> usize {
    let mut digest = Digest::new(heap, true);
    digest.add_structure(value);
    digest.finish()
}

/// As [`visible_hash`], but the same for strings that differ only in case.
pub fn visible_hash_ignoring_case(heap: &Heap, string: Value) -> usize {
    let mut digest = Digest::new(heap, true);
    folded(heap, string).hash(&mut digest.hasher);
    digest.finish()
}

struct Digest<'a> {
    heap: &'a Heap,
    hasher: FxHasher,
    /// Leave out addresses and the numbers of symbols.
    visible: bool,
    uses_address: bool,
    parts_left: usize,
}

impl Digest<'_> {
    fn new(heap: &Heap, visible: bool) -> Digest<'_> {
        let hasher = FxHasher::default();
        Digest { heap, hasher, visible, uses_address: false, parts_left: MOST_PARTS }
    }

    fn finish(&self) -> usize {
        self.hasher.finish() as usize & 0x3fff_ffff
    }

    #[inline]
    fn add_identity(&mut self, value: Value) {
        if !self.visible {
            self.uses_address |= value.is_pointer();
            self.hasher.write_u64(value.bits());
        } else if let Some(symbol) = value.as_symbol() {
            symbol.name().hash(&mut self.hasher);
        } else if !value.is_pointer() && !value.is_procedure() {
            self.hasher.write_u64(value.bits());
        }
    }

    /// Recurs no deeper than [`MOST_PARTS`].
    fn add_structure(&mut self, mut value: Value) {
        while self.parts_left > 0 {
            self.parts_left -= 1;
            let Some(pair) = value.as_pair() else {
                return match value.as_object() {
                    Some(object) => self.add_object(object),
                    None => self.add_identity(value),
                };
            };
            self.add_structure(pair.car());
            value = pair.cdr();
        }
    }

    /// Objects that `equal?` takes to be the same must add the same here.
    fn add_object(&mut self, object: Object) {
        use Kind::*;
        match object.kind() {
            String => self.heap.characters(object).hash(&mut self.hasher),
            Bytevector => self.heap.bytes(object).hash(&mut self.hasher),
            Bignum => self.heap.words(object).hash(&mut self.hasher),
            Float => Value::from(object).as_float().map(f64::to_bits).hash(&mut self.hasher),
            Record if is_transparent(object) => {
                let fields = object.fields().skip(1).take(self.parts_left);
                fields.for_each(|field| self.add_structure(field));
            }
            HashTable if Table(object).flavour().is_racket() => {
                Table(object).count().hash(&mut self.hasher);
            }
            Vector | Box | MutablePair | Ratio | Complex => {
                object.fields().take(self.parts_left).for_each(|field| self.add_structure(field));
            }
            Closure | NativeClosure | Continuation | Parameter | RecordProcedure | Record
            | RecordType | Promise | Stream | Values | HashTable | Port | Condition
            | Environment | LibraryObject | Frame | Segment | Alias | Thunk => {
                self.add_identity(object.into())
            }
        }
    }
}
