//! Hash tables, wholly in the heap.
//!
//! Entries sit in one vector in the order they were added, so no program can see a hash. Each
//! bucket is a chain through that vector, from newer entries to older.
//!
//! Some keys are hashed by address, and the collector moves them. A table notices this at its next
//! use. A minor collection can have moved only the keys added since the one before, and those are
//! at the front of their chains, so only they are taken off and put back.

mod key;
#[cfg(test)]
mod tests;

use key::USES_ADDRESS;
pub use key::{Equivalence, visible_hash, visible_hash_ignoring_case};

use crate::{Heap, Kind, Object, Value};

// The fields of a table.
const EQUIVALENCE: usize = 0;
const ENTRIES: usize = 1;
const BUCKETS: usize = 2;
const COUNT: usize = 3;
/// How many entries have been filled, deleted ones included.
const USED: usize = 4;
/// Whether any key has been hashed by address.
const HAS_ADDRESSES: usize = 5;
/// The heap's counts of collections when the hashes were last known to be right.
const COLLECTIONS: usize = 6;
const MAJOR_COLLECTIONS: usize = 7;
/// The entries before this one have old keys, which only a major collection moves.
const SETTLED: usize = 8;
const FLAVOUR: usize = 9;
const FIELD_COUNT: usize = 10;

// The fields of an entry.
const KEY: usize = 0;
const VALUE: usize = 1;
const HASH: usize = 2;
const NEXT: usize = 3;
const ENTRY_SIZE: usize = 4;

const DELETED: Value = Value::UNASSIGNED;
const END_OF_CHAIN: Value = Value::FALSE;
const LEAST_CAPACITY: usize = 8;

/// The keys and values, oldest first.
pub fn entries(_heap: &Heap, table: Object) -> Vec<(Value, Value)> {
    Table(table).entries()
}

/// The oldest `most` keys and values, and whether there are more.
pub fn first_entries(table: Object, most: usize) -> (Vec<(Value, Value)>, bool) {
    let table = Table(table);
    let entry = |entry| (table.read(entry, KEY), table.read(entry, VALUE));
    (table.live(0).take(most).map(entry).collect(), table.count() > most)
}

/// The name of the procedure that makes an empty table like this one.
pub fn constructor(table: Object) -> &'static str {
    match Table(table).equivalence() {
        _ if is_1d(table) => "make-1d-table",
        Equivalence::Eq => "make-strong-eq-hash-table",
        Equivalence::Eqv => "make-strong-eqv-hash-table",
        Equivalence::Equal => "make-equal-hash-table",
        Equivalence::String => "make-string-hash-table",
        Equivalence::StringIgnoringCase => "make-string-ci-hash-table",
    }
}

/// The name of the procedure that adds an entry to this table.
pub fn setter(table: Object) -> &'static str {
    match Table(table).flavour() {
        Flavour::Scheme => "hash-table-set!",
        Flavour::OneDimensional => "1d-table/put!",
        Flavour::Mutable | Flavour::Immutable => "%racket:hash-set!",
        Flavour::Set | Flavour::MutableSet => "%racket:set-add!",
    }
}

pub(crate) fn is_1d(table: Object) -> bool {
    Table(table).flavour() == Flavour::OneDimensional
}

/// What a table is to the program. Racket's are all compared by their contents.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Flavour {
    Scheme,
    /// One of MIT Scheme's one-dimensional tables, which are a type apart.
    OneDimensional,
    Mutable,
    Immutable,
    Set,
    MutableSet,
}

impl Flavour {
    const ALL: [Flavour; 6] = [
        Flavour::Scheme,
        Flavour::OneDimensional,
        Flavour::Mutable,
        Flavour::Immutable,
        Flavour::Set,
        Flavour::MutableSet,
    ];

    pub fn is_racket(self) -> bool {
        !matches!(self, Flavour::Scheme | Flavour::OneDimensional)
    }

    pub fn is_immutable(self) -> bool {
        matches!(self, Flavour::Immutable | Flavour::Set)
    }

    pub fn is_set(self) -> bool {
        matches!(self, Flavour::Set | Flavour::MutableSet)
    }
}

#[derive(Clone, Copy)]
pub struct Table(Object);

impl From<Table> for Value {
    fn from(table: Table) -> Value {
        table.0.into()
    }
}

impl Table {
    pub fn new(heap: &mut Heap, equivalence: Equivalence) -> Table {
        Table::flavoured(heap, equivalence, Flavour::Scheme)
    }

    pub fn flavoured(heap: &mut Heap, equivalence: Equivalence, flavour: Flavour) -> Table {
        let table = Table(heap.object(Kind::HashTable, &[Value::FALSE; FIELD_COUNT]));
        table.set_number(heap, EQUIVALENCE, equivalence as usize);
        table.set_number(heap, FLAVOUR, flavour as usize);
        table.clear(heap);
        table
    }

    pub(crate) fn new_1d(heap: &mut Heap) -> Table {
        Table::flavoured(heap, Equivalence::Eqv, Flavour::OneDimensional)
    }

    /// A table with the same entries. Nothing is hashed again.
    pub fn copy(self, heap: &mut Heap) -> Table {
        let mut duplicate = |object: Object| {
            heap.object_with(object.kind(), object.len(), |index| object.get(index))
        };
        let [table, entries, buckets] =
            [self.0, self.vector(ENTRIES), self.vector(BUCKETS)].map(&mut duplicate);
        heap.set(table, ENTRIES, entries.into());
        heap.set(table, BUCKETS, buckets.into());
        Table(table)
    }

    pub fn flavour(self) -> Flavour {
        Flavour::ALL[self.number(FLAVOUR)]
    }

    pub fn from_value(value: Value) -> Option<Table> {
        value.as_kind(Kind::HashTable).map(Table)
    }

    pub fn equivalence(self) -> Equivalence {
        Equivalence::ALL[self.number(EQUIVALENCE)]
    }

    pub fn count(self) -> usize {
        self.number(COUNT)
    }

    /// The keys and values, oldest first.
    pub fn entries(self) -> Vec<(Value, Value)> {
        self.live(0).map(|entry| (self.read(entry, KEY), self.read(entry, VALUE))).collect()
    }

    pub fn get(self, heap: &mut Heap, key: Value) -> Option<Value> {
        self.find(heap, key).1.map(|entry| self.read(entry, VALUE))
    }

    pub fn set(self, heap: &mut Heap, key: Value, value: Value) {
        match self.find(heap, key) {
            (_, Some(entry)) => self.write(heap, entry, VALUE, value),
            (hash, None) => {
                if self.number(USED) == self.vector(BUCKETS).len() {
                    self.repack(heap);
                }
                self.push(heap, key, value, hash);
            }
        }
    }

    /// Whether the key was there.
    pub fn delete(self, heap: &mut Heap, key: Value) -> bool {
        let Some(entry) = self.find(heap, key).1 else { return false };
        self.unlink(heap, entry);
        self.write(heap, entry, KEY, DELETED);
        self.write(heap, entry, VALUE, DELETED);
        self.set_number(heap, COUNT, self.count() - 1);
        let used = self.live(0).next_back().map_or(0, |last| last + 1);
        self.set_number(heap, USED, used);
        self.set_number(heap, SETTLED, self.number(SETTLED).min(used));
        true
    }

    pub fn clear(self, heap: &mut Heap) {
        self.start_afresh(heap, LEAST_CAPACITY);
    }

    /// The key's hash, and its entry if it has one.
    #[inline]
    fn find(self, heap: &mut Heap, key: Value) -> (usize, Option<usize>) {
        let equivalence = self.equivalence();
        let hash = equivalence.hash(heap, key);
        if hash & USES_ADDRESS != 0 {
            self.follow_moved_keys(heap);
        }
        let found = self.chain(hash).find(|&entry| {
            self.hash(entry) == hash && equivalence.holds(heap, self.read(entry, KEY), key)
        });
        (hash, found)
    }

    fn follow_moved_keys(self, heap: &mut Heap) {
        let statistics = heap.statistics();
        let [all, major] = [statistics.collections, statistics.major_collections]
            .map(|count| Value::fixnum(count as i64));
        if self.0.get(COLLECTIONS) == all {
            return;
        }
        if self.0.get(HAS_ADDRESSES).is_true() {
            let only_minor = self.0.get(MAJOR_COLLECTIONS) == major;
            self.rehash(heap, if only_minor { self.number(SETTLED) } else { 0 });
        }
        heap.set(self.0, COLLECTIONS, all);
        heap.set(self.0, MAJOR_COLLECTIONS, major);
        self.set_number(heap, SETTLED, self.number(USED));
    }

    /// Hashes the addresses in the entries from `first` on again.
    fn rehash(self, heap: &mut Heap, first: usize) {
        self.live(first).rev().for_each(|entry| self.unlink(heap, entry));
        for entry in self.live(first) {
            let mut hash = self.hash(entry);
            if hash & USES_ADDRESS != 0 {
                hash = self.equivalence().hash(heap, self.read(entry, KEY));
            }
            self.link(heap, entry, hash);
        }
    }

    /// Drops the deleted entries, and leaves room for as many again as there are.
    fn repack(self, heap: &mut Heap) {
        let (old, used) = (self.vector(ENTRIES), self.number(USED));
        self.start_afresh(heap, (2 * self.count()).next_power_of_two().max(LEAST_CAPACITY));
        for start in (0..used).map(|entry| entry * ENTRY_SIZE) {
            let [key, value, hash] = [KEY, VALUE, HASH].map(|field| old.get(start + field));
            if key != DELETED {
                self.push(heap, key, value, hash.as_index().unwrap_or(0));
            }
        }
    }

    /// `capacity` is a power of two.
    fn start_afresh(self, heap: &mut Heap, capacity: usize) {
        let entries = heap.object_with(Kind::Vector, capacity * ENTRY_SIZE, |_| DELETED);
        let buckets = heap.object_with(Kind::Vector, capacity, |_| END_OF_CHAIN);
        heap.set(self.0, ENTRIES, entries.into());
        heap.set(self.0, BUCKETS, buckets.into());
        heap.set(self.0, HAS_ADDRESSES, Value::FALSE);
        [COUNT, USED, SETTLED].into_iter().for_each(|field| self.set_number(heap, field, 0));
    }

    fn push(self, heap: &mut Heap, key: Value, value: Value, hash: usize) {
        let entry = self.number(USED);
        self.write(heap, entry, KEY, key);
        self.write(heap, entry, VALUE, value);
        self.link(heap, entry, hash);
        self.set_number(heap, USED, entry + 1);
        self.set_number(heap, COUNT, self.count() + 1);
        if hash & USES_ADDRESS != 0 {
            heap.set(self.0, HAS_ADDRESSES, Value::TRUE);
        }
    }

    fn link(self, heap: &mut Heap, entry: usize, hash: usize) {
        let (buckets, bucket) = self.bucket(hash);
        self.write(heap, entry, HASH, Value::index(hash));
        self.write(heap, entry, NEXT, buckets.get(bucket));
        heap.set(buckets, bucket, Value::index(entry));
    }

    fn unlink(self, heap: &mut Heap, entry: usize) {
        let (hash, next) = (self.hash(entry), self.read(entry, NEXT));
        let (buckets, bucket) = self.bucket(hash);
        match self.chain(hash).take_while(|&other| other != entry).last() {
            Some(previous) => self.write(heap, previous, NEXT, next),
            None => heap.set(buckets, bucket, next),
        }
    }

    #[inline]
    fn bucket(self, hash: usize) -> (Object, usize) {
        let buckets = self.vector(BUCKETS);
        (buckets, (hash >> 1) & (buckets.len() - 1))
    }

    #[inline]
    fn chain(self, hash: usize) -> impl Iterator<Item = usize> {
        let (buckets, bucket) = self.bucket(hash);
        let first = buckets.get(bucket).as_index();
        std::iter::successors(first, move |&entry| self.read(entry, NEXT).as_index())
    }

    /// The entries from `first` on that have not been deleted.
    fn live(self, first: usize) -> impl DoubleEndedIterator<Item = usize> {
        (first..self.number(USED)).filter(move |&entry| self.read(entry, KEY) != DELETED)
    }

    #[inline]
    fn hash(self, entry: usize) -> usize {
        self.read(entry, HASH).as_index().unwrap_or(0)
    }

    #[inline]
    fn read(self, entry: usize, field: usize) -> Value {
        self.vector(ENTRIES).get(entry * ENTRY_SIZE + field)
    }

    #[inline]
    fn write(self, heap: &mut Heap, entry: usize, field: usize, value: Value) {
        heap.set(self.vector(ENTRIES), entry * ENTRY_SIZE + field, value);
    }

    #[inline]
    fn vector(self, field: usize) -> Object {
        self.0.get(field).as_object().expect("a table's vector")
    }

    #[inline]
    fn number(self, field: usize) -> usize {
        self.0.get(field).as_index().unwrap_or(0)
    }

    #[inline]
    fn set_number(self, heap: &mut Heap, field: usize, number: usize) {
        heap.set(self.0, field, Value::index(number));
    }
}
