//! MIT Scheme's one two-dimensional table: a hash table of hash tables, both by `eqv?`.

use crate::fault::Outcome;
use crate::hash_table::{Equivalence, Table};
use crate::{Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::effect("2d-put!", 3, 3, put).comparing_identity(),
    Primitive::effect("2d-remove!", 2, 2, |runtime, given| {
        if let Some(row) = row(runtime, given[0]) {
            row.delete(&mut runtime.heap, given[1]);
        }
        Ok(Value::UNSPECIFIED)
    })
    .comparing_identity(),
    Primitive::pure("2d-get", 2, 2, |runtime, given| {
        let found = row(runtime, given[0]).and_then(|row| row.get(&mut runtime.heap, given[1]));
        Ok(found.unwrap_or(Value::FALSE))
    })
    .comparing_identity(),
    Primitive::pure("2d-get-alist-x", 1, 1, |runtime, given| {
        let entries = row(runtime, given[0]).map(Table::entries).unwrap_or_default();
        Ok(newest_first(runtime, entries))
    })
    .comparing_identity(),
    Primitive::pure("2d-get-alist-y", 1, 1, column).comparing_identity(),
];

impl Runtime {
    /// The arguments of the calls of `2d-put!` that would fill the two-dimensional table as it is.
    pub fn associations(&self) -> Vec<[Value; 3]> {
        let cells = |(x, row): (Value, Table)| {
            row.entries().into_iter().map(move |(y, value)| [x, y, value])
        };
        rows(self).into_iter().flat_map(cells).collect()
    }
}

fn rows(runtime: &Runtime) -> Vec<(Value, Table)> {
    let rows =
        Table::from_value(runtime.associations.get()).map(Table::entries).unwrap_or_default();
    rows.into_iter().filter_map(|(x, row)| Some((x, Table::from_value(row)?))).collect()
}

fn row(runtime: &mut Runtime, x: Value) -> Option<Table> {
    Table::from_value(Table::from_value(runtime.associations.get())?.get(&mut runtime.heap, x)?)
}

fn put(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let existing = row(runtime, given[0]);
    let heap = &mut runtime.heap;
    let rows = Table::from_value(runtime.associations.get());
    let [rows, row] =
        [rows, existing].map(|table| table.unwrap_or_else(|| Table::new(heap, Equivalence::Eqv)));
    heap.set_slot(runtime.associations, rows.into());
    rows.set(heap, given[0], row.into());
    row.set(heap, given[1], given[2]);
    Ok(Value::UNSPECIFIED)
}

fn column(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let rows = rows(runtime).into_iter();
    let entries = rows.filter_map(|(x, row)| Some((x, row.get(&mut runtime.heap, given[0])?)));
    let entries = entries.collect();
    Ok(newest_first(runtime, entries))
}

fn newest_first(runtime: &mut Runtime, entries: Vec<(Value, Value)>) -> Value {
    entries.into_iter().fold(Value::NULL, |rest, (key, value)| {
        let entry = runtime.heap.cons(key, value);
        runtime.heap.cons(entry, rest)
    })
}
