//! Racket's hashes and sets. One that is immutable is copied to be changed.

use crate::fault::Outcome;
use crate::hash_table::Equivalence::{self, Eq, Equal, Eqv};
use crate::hash_table::{Flavour, Table};
use crate::primitive::MANY;
use crate::primitives::expect;
use crate::{Fault, Heap, Primitive, Runtime, Types, Value};

/// A constructor that takes an optional list of pairs, or else keys and values in turn.
macro_rules! constructor {
    ($name:literal, $most:expr, $flavour:ident, $equivalence:expr, $entries:ident) => {
        Primitive::pure($name, 0, $most, |runtime, given| {
            Ok(make(&mut runtime.heap, Flavour::$flavour, $equivalence, $entries(given)?))
        })
        .comparing(if matches!($equivalence, Equal) { Types::OPAQUE } else { Types::all() })
    };
}

pub(in crate::primitives) const PRIMITIVES: &[Primitive] = &[
    constructor!("%racket:make-hash", 1, Mutable, Equal, listed),
    constructor!("%racket:make-hasheqv", 1, Mutable, Eqv, listed),
    constructor!("%racket:make-hasheq", 1, Mutable, Eq, listed),
    constructor!("%racket:make-immutable-hash", 1, Immutable, Equal, listed),
    constructor!("%racket:hash", MANY, Immutable, Equal, in_turn),
    constructor!("%racket:hasheqv", MANY, Immutable, Eqv, in_turn),
    constructor!("%racket:hasheq", MANY, Immutable, Eq, in_turn),
    constructor!("%racket:set", MANY, Set, Equal, members),
    constructor!("%racket:mutable-set", MANY, MutableSet, Equal, members),
    Primitive::pure("%racket:hash?", 1, 1, |_, given| Ok(any_hash(given[0]).is_ok().into())),
    Primitive::pure("%racket:set?", 1, 1, |_, given| Ok(immutable_set(given[0]).is_ok().into())),
    Primitive::pure("%racket:immutable?", 1, 1, |_, given| Ok(immutable(given[0]).is_ok().into())),
    Primitive::effect("%racket:hash-set!", 3, 3, |runtime, given| {
        mutable(given[0])?.set(&mut runtime.heap, given[1], given[2]);
        Ok(Value::UNSPECIFIED)
    }),
    Primitive::effect("%racket:hash-remove!", 2, 2, |runtime, given| {
        mutable(given[0])?.delete(&mut runtime.heap, given[1]);
        Ok(Value::UNSPECIFIED)
    }),
    Primitive::effect("%racket:hash-clear!", 1, 1, |runtime, given| {
        mutable(given[0])?.clear(&mut runtime.heap);
        Ok(Value::UNSPECIFIED)
    }),
    Primitive::effect("%racket:set-add!", 2, 2, |runtime, given| {
        mutable_set(given[0])?.set(&mut runtime.heap, given[1], Value::TRUE);
        Ok(Value::UNSPECIFIED)
    }),
    Primitive::effect("%racket:set-remove!", 2, 2, |runtime, given| {
        mutable_set(given[0])?.delete(&mut runtime.heap, given[1]);
        Ok(Value::UNSPECIFIED)
    }),
    Primitive::pure("%racket:hash-set", 3, 3, |runtime, given| {
        Ok(changed(runtime, immutable(given[0])?, given[1], Some(given[2])))
    }),
    Primitive::pure("%racket:hash-remove", 2, 2, |runtime, given| {
        Ok(changed(runtime, immutable(given[0])?, given[1], None))
    }),
    Primitive::pure("%racket:set-add", 2, 2, |runtime, given| {
        Ok(changed(runtime, immutable_set(given[0])?, given[1], Some(Value::TRUE)))
    }),
    Primitive::pure("%racket:set-remove", 2, 2, |runtime, given| {
        Ok(changed(runtime, immutable_set(given[0])?, given[1], None))
    }),
    Primitive::pure("%racket:hash-copy", 1, 1, |runtime, given| {
        let table = any_hash(given[0])?;
        Ok(make(&mut runtime.heap, Flavour::Mutable, table.equivalence(), table.entries()))
    }),
    Primitive::pure("%racket:hash-has-key?", 2, 2, |runtime, given| {
        Ok(any_hash(given[0])?.get(&mut runtime.heap, given[1]).is_some().into())
    }),
    Primitive::pure("%racket:hash->list", 1, 2, |runtime, given| {
        let (entries, heap) = (any_hash(given[0])?.entries(), &mut runtime.heap);
        let pairs: Vec<Value> = entries.iter().map(|&(key, value)| heap.cons(key, value)).collect();
        Ok(heap.list(&pairs))
    }),
];

type Entries = Vec<(Value, Value)>;

fn make(heap: &mut Heap, flavour: Flavour, equivalence: Equivalence, entries: Entries) -> Value {
    let table = Table::flavoured(heap, equivalence, flavour);
    entries.into_iter().for_each(|(key, value)| table.set(heap, key, value));
    table.into()
}

/// A copy of the table in which the key has this value, or has none.
fn changed(runtime: &mut Runtime, table: Table, key: Value, value: Option<Value>) -> Value {
    let heap = &mut runtime.heap;
    let copy = table.copy(heap);
    match value {
        Some(value) => copy.set(heap, key, value),
        None => _ = copy.delete(heap, key),
    }
    copy.into()
}

fn listed(given: &[Value]) -> Outcome<Entries> {
    let list = given.first().copied().unwrap_or(Value::NULL);
    expect::list(list)?;
    list.elements().map(|entry| expect::pair(entry).map(|pair| (pair.car(), pair.cdr()))).collect()
}

fn in_turn(given: &[Value]) -> Outcome<Entries> {
    match given.as_chunks() {
        (entries, []) => Ok(entries.iter().map(|&[key, value]| (key, value)).collect()),
        (_, key) => Err(Fault::other("a hash needs a value for each key, but has none for", key)),
    }
}

fn members(given: &[Value]) -> Outcome<Entries> {
    Ok(given.iter().map(|&member| (member, Value::TRUE)).collect())
}

fn table_of(value: Value, flavours: &[Flavour], expected: &'static str) -> Outcome<Table> {
    let table = Table::from_value(value).filter(|table| flavours.contains(&table.flavour()));
    table.ok_or_else(|| Fault::wrong_type(expected, value))
}

fn any_hash(value: Value) -> Outcome<Table> {
    table_of(value, &[Flavour::Mutable, Flavour::Immutable], "a hash")
}

fn mutable(value: Value) -> Outcome<Table> {
    table_of(value, &[Flavour::Mutable], "a mutable hash, such as make-hash gives")
}

fn immutable(value: Value) -> Outcome<Table> {
    table_of(value, &[Flavour::Immutable], "an immutable hash, such as hash gives")
}

fn mutable_set(value: Value) -> Outcome<Table> {
    table_of(value, &[Flavour::MutableSet], "a mutable set, such as mutable-set gives")
}

fn immutable_set(value: Value) -> Outcome<Table> {
    table_of(value, &[Flavour::Set], "an immutable set, such as set gives")
}
