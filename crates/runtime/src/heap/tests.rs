// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use super::*;

fn collect(heap: &mut Heap, root: &mut Value) {
    // SAFETY: each test keeps only `root` and slots.
    unsafe { heap.collect(&mut |visit| visit(root)) }
}

#[test]
fn a_list_longer_than_the_nursery_survives_both_kinds_of_collection() {
    let mut heap = unsafe { Heap::new(1 << 30, false) };
    let mut list = Value::NULL;
    for n in 0..3_000_000 {
        list = heap.cons(Value::fixnum(n), list);
        if n % 700_000 == 0 {
            collect(&mut heap, &mut list);
        }
    }
    assert!(heap.statistics().major_collections > 0);
    assert!(list.elements().eq((0..3_000_000).rev().map(Value::fixnum)));
}

#[test]
fn old_objects_and_slots_keep_young_ones_alive() {
    let mut heap = unsafe { Heap::new(1 << 30, true) };
    let mut large: Value = heap.object_with(Kind::Vector, 10_000, |_| Value::FALSE).into();
    let slot = heap.slot(Value::NULL);
    for n in 0..600 {
        let text = heap.string(&n.to_string());
        heap.set(large.as_object().unwrap(), n, text);
        let boxed = heap.float(1e100);
        let longer = heap.cons(boxed, slot.get());
        heap.set_slot(slot, longer);
        collect(&mut heap, &mut large);
    }
    let texts = large.as_object().unwrap().fields().take(600);
    assert!(texts.map(|s| heap.text(s.as_object().unwrap())).eq((0..600).map(|n| n.to_string())));
    assert_eq!(slot.get().elements().filter(|x| x.as_float() == Some(1e100)).count(), 600);
}

#[test]
fn a_cycle_stays_a_cycle() {
    let mut heap = unsafe { Heap::new(1 << 30, true) };
    let mut ring = heap.cons(Value::TRUE, Value::NULL);
    heap.set_cdr(ring.as_pair().unwrap(), ring);
    collect(&mut heap, &mut ring);
    assert_eq!(ring.as_pair().unwrap().cdr(), ring);
    assert_eq!(ring.list_length(), None);
}

#[test]
fn garbage_is_given_back() {
    let mut heap = unsafe { Heap::new(64 << 20, false) };
    for _ in 0..200 {
        let mut kept = heap.bytevector(&vec![0; 4 << 20]);
        collect(&mut heap, &mut kept);
    }
    assert!(heap.statistics().peak_bytes < 40 << 20);
}
