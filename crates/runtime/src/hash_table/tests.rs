// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use super::*;

/// Keys of both sorts come and go between minor and major collections, beside a plain vector.
#[test]
#[allow(unsafe_code)]
fn a_table_agrees_with_a_list_of_entries_across_collections() {
    let heap = &mut unsafe { Heap::new(1 << 30, true) };
    let table = Table::new(heap, Equivalence::Eqv);
    let slot = heap.slot(table.into());
    let mut expected: Vec<(Value, Value)> = Vec::new();
    for turn in 0..3000_usize {
        let table = Table::from_value(slot.get()).unwrap();
        let number = Value::index(turn);
        let key = if turn % 3 == 0 { number } else { heap.cons(number, number) };
        table.set(heap, key, number);
        expected.push((key, number));
        if turn % 5 < 2 {
            let (key, _) = expected.remove(turn * 7919 % expected.len());
            assert!(table.delete(heap, key));
            assert_eq!(table.get(heap, key), None);
        }
        if turn % 50 == 0 {
            assert_eq!(table.entries(), expected);
            assert!(expected.iter().all(|&(key, value)| table.get(heap, key) == Some(value)));
        }
        if turn % 4 == 0 {
            // SAFETY: the table is in a slot, and the keys are visited.
            unsafe {
                heap.collect(&mut |visit| expected.iter_mut().for_each(|(key, _)| visit(key)))
            };
        }
    }
    assert!(heap.statistics().major_collections > 1);
}

#[test]
fn equal_keys_share_an_entry() {
    let heap = &mut unsafe { Heap::new(1 << 30, false) };
    let table = Table::new(heap, Equivalence::Equal);
    for turn in 0..2 {
        let parts = [heap.string("key"), heap.float(1e300), heap.integer(i64::MAX)];
        let key = heap.list(&parts);
        table.set(heap, key, Value::fixnum(turn));
    }
    assert_eq!((table.count(), table.entries()[0].1), (1, Value::fixnum(1)));
}
