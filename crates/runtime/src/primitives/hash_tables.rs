//! The procedures on hash tables that call nothing back; the rest are in
//! `crates/library/scheme/tables.scm`.

use super::expect;
use crate::fault::Outcome;
use crate::hash_table::Equivalence::{self, Eq, Equal, Eqv};
use crate::hash_table::{Table, is_1d, visible_hash, visible_hash_ignoring_case};
use crate::primitive::MANY;
use crate::{Dialect, Fault, Heap, Kind, Primitive, PrimitiveId, Runtime, Value};

/// MIT Scheme's constructors take an initial size, which is of no use here.
macro_rules! constructor {
    ($name:literal, $equivalence:expr) => {
        Primitive::pure($name, 0, 1, |runtime, _| {
            Ok(Table::new(&mut runtime.heap, $equivalence).into())
        })
    };
}

// A table that uses `equal?` still tells procedures and records apart by identity.
pub(super) const PRIMITIVES: &[Primitive] = &[
    constructor!("make-strong-eq-hash-table", Eq).comparing_identity(),
    constructor!("make-strong-eqv-hash-table", Eqv).comparing_identity(),
    constructor!("make-equal-hash-table", Equal).comparing_identity(),
    constructor!("make-string-hash-table", Equivalence::String),
    constructor!("make-string-ci-hash-table", Equivalence::StringIgnoringCase),
    Primitive::pure("make-hash-table", 0, MANY, |runtime, given| {
        Ok(Table::new(&mut runtime.heap, equivalence(given)?).into())
    })
    .comparing_identity(),
    Primitive::pure("alist->hash-table", 1, MANY, from_alist).comparing_identity(),
    Primitive::pure("hash-table-copy", 1, 2, copy),
    Primitive::pure("make-1d-table", 0, 0, |runtime, _| {
        let table = Table::new_1d(&mut runtime.heap);
        Ok(table.into())
    })
    .comparing_identity(),
    Primitive::pure("hash-table?", 1, 1, |_, given| {
        Ok(given[0].as_kind(Kind::HashTable).is_some_and(|table| !is_1d(table)).into())
    }),
    Primitive::pure("1d-table?", 1, 1, |_, given| {
        Ok(given[0].as_kind(Kind::HashTable).is_some_and(is_1d).into())
    }),
    Primitive::pure("hash-table-equivalence-function", 1, 1, |_, given| {
        let predicate = PrimitiveId::named(table(given[0])?.equivalence().predicate());
        Ok(predicate.map_or(Value::FALSE, Value::from))
    }),
    Primitive::pure("hash-table-size", 1, 1, |_, given| Ok(Value::index(table(given[0])?.count()))),
    Primitive::pure("hash-table-empty?", 1, 1, |_, given| {
        Ok((table(given[0])?.count() == 0).into())
    }),
    Primitive::pure("hash-table-contains?", 2, 2, |runtime, given| {
        Ok(look_up(runtime, given)?.is_some().into())
    }),
    Primitive::pure("%hash-table-ref", 2, 2, |runtime, given| {
        look_up(runtime, given)?.ok_or_else(|| Fault::other("the table has no key", &given[1..]))
    }),
    Primitive::pure("hash-table-ref/default", 3, 3, |runtime, given| {
        Ok(look_up(runtime, given)?.unwrap_or(given[2]))
    }),
    Primitive::effect("hash-table-set!", 3, 3, |runtime, given| {
        table(given[0])?.set(&mut runtime.heap, given[1], given[2]);
        Ok(Value::UNSPECIFIED)
    }),
    Primitive::effect("hash-table-delete!", 2, 2, |runtime, given| {
        Ok(Value::fixnum(table(given[0])?.delete(&mut runtime.heap, given[1]).into()))
    }),
    Primitive::effect("hash-table-clear!", 1, 1, |runtime, given| {
        table(given[0])?.clear(&mut runtime.heap);
        Ok(Value::UNSPECIFIED)
    }),
    Primitive::pure("hash-table-keys", 1, 1, |runtime, given| {
        list(runtime, given, |_, key, _| key)
    }),
    Primitive::pure("hash-table-values", 1, 1, |runtime, given| {
        list(runtime, given, |_, _, value| value)
    }),
    Primitive::pure("hash-table->alist", 1, 1, |runtime, given| list(runtime, given, Heap::cons)),
    Primitive::pure("equal-hash", 1, 2, |runtime, given| hash(runtime, given, visible_hash)),
    Primitive::pure("string-ci-hash", 1, 2, |runtime, given| {
        hash(runtime, given, visible_hash_ignoring_case)
    }),
];

#[inline]
fn table(value: Value) -> Outcome<Table> {
    Table::from_value(value).ok_or_else(|| Fault::wrong_type("a hash table", value))
}

/// What SRFI 69's optional arguments ask for. The table has its own hash function for each.
fn equivalence(options: &[Value]) -> Outcome<Equivalence> {
    let Some(&predicate) = options.first().filter(|option| option.is_procedure()) else {
        return Ok(Equal);
    };
    let known = "one of eq?, eqv?, equal?, string=? and string-ci=? as its procedure";
    Equivalence::of_predicate(predicate).ok_or_else(|| Fault::wrong_type(known, predicate))
}

#[inline]
fn look_up(runtime: &mut Runtime, given: &[Value]) -> Outcome<Option<Value>> {
    Ok(table(given[0])?.get(&mut runtime.heap, given[1]))
}

/// The first entry for a key is the one that counts, as for `assoc`.
fn from_alist(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    let table = Table::new(heap, equivalence(&given[1..])?);
    expect::list(given[0])?;
    for entry in given[0].elements() {
        let entry = expect::pair(entry)?;
        if table.get(heap, entry.car()).is_none() {
            table.set(heap, entry.car(), entry.cdr());
        }
    }
    Ok(table.into())
}

fn copy(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    Ok(table(given[0])?.copy(&mut runtime.heap).into())
}

/// Oldest first, but newest first in the MIT dialect: that is MIT Scheme's order for a table that
/// was given small integers in ascending order.
fn list(
    runtime: &mut Runtime,
    given: &[Value],
    element: fn(&mut Heap, Value, Value) -> Value,
) -> Outcome {
    let mut entries = table(given[0])?.entries();
    if runtime.settings.dialect != Dialect::Mit {
        entries.reverse();
    }
    Ok(entries.into_iter().fold(Value::NULL, |rest, (key, value)| {
        let element = element(&mut runtime.heap, key, value);
        runtime.heap.cons(element, rest)
    }))
}

fn hash(runtime: &Runtime, given: &[Value], function: fn(&Heap, Value) -> usize) -> Outcome {
    let bound =
        given.get(1).map_or(Ok(usize::MAX), |&bound| expect::within(bound, 1..usize::MAX))?;
    Ok(Value::index(function(&runtime.heap, given[0]) % bound))
}
