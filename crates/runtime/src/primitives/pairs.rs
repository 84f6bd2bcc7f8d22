//! Making, changing and taking apart pairs.

use super::expect;
use crate::fault::Outcome;
use crate::{Fault, Primitive, Runtime, Types, Value};

/// `cadr` and its kin: the name is the program.
macro_rules! composition {
    ($name:literal) => {
        Primitive::pure($name, 1, 1, |_, given| follow($name, given[0]))
    };
}

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("pair?", 1, 1, |_, given| Ok(given[0].is_pair().into())),
    Primitive::pure("null?", 1, 1, |_, given| Ok(given[0].is_null().into())),
    Primitive::pure("cons", 2, 2, |runtime, given| Ok(runtime.heap.cons(given[0], given[1]))),
    Primitive::pure("car", 1, 1, |_, given| Ok(expect::pair(given[0])?.car())),
    Primitive::pure("cdr", 1, 1, |_, given| Ok(expect::pair(given[0])?.cdr())),
    Primitive::effect("set-car!", 2, 2, set_car).mutating(Types::PAIR),
    Primitive::effect("set-cdr!", 2, 2, set_cdr).mutating(Types::PAIR),
    Primitive::effect("test-and-set!", 1, 1, test_and_set).mutating(Types::PAIR),
    composition!("caar"),
    composition!("cadr"),
    composition!("cdar"),
    composition!("cddr"),
    composition!("caaar"),
    composition!("caadr"),
    composition!("cadar"),
    composition!("caddr"),
    composition!("cdaar"),
    composition!("cdadr"),
    composition!("cddar"),
    composition!("cdddr"),
    composition!("caaaar"),
    composition!("caaadr"),
    composition!("caadar"),
    composition!("caaddr"),
    composition!("cadaar"),
    composition!("cadadr"),
    composition!("caddar"),
    composition!("cadddr"),
    composition!("cdaaar"),
    composition!("cdaadr"),
    composition!("cdadar"),
    composition!("cdaddr"),
    composition!("cddaar"),
    composition!("cddadr"),
    composition!("cdddar"),
    composition!("cddddr"),
    Primitive::pure("first", 1, 1, |_, given| nth(given[0], 0)),
    Primitive::pure("second", 1, 1, |_, given| nth(given[0], 1)),
    Primitive::pure("third", 1, 1, |_, given| nth(given[0], 2)),
    Primitive::pure("fourth", 1, 1, |_, given| nth(given[0], 3)),
    Primitive::pure("fifth", 1, 1, |_, given| nth(given[0], 4)),
    Primitive::pure("sixth", 1, 1, |_, given| nth(given[0], 5)),
    Primitive::pure("seventh", 1, 1, |_, given| nth(given[0], 6)),
    Primitive::pure("eighth", 1, 1, |_, given| nth(given[0], 7)),
    Primitive::pure("ninth", 1, 1, |_, given| nth(given[0], 8)),
    Primitive::pure("tenth", 1, 1, |_, given| nth(given[0], 9)),
];

fn set_car(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    runtime.heap.set_car(expect::pair(given[0])?, given[1]);
    Ok(Value::UNSPECIFIED)
}

/// Whether the cell's `car` was true already. It is afterwards.
fn test_and_set(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let was_set = expect::pair(given[0])?.car().is_true();
    if !was_set {
        set_car(runtime, &[given[0], Value::TRUE])?;
    }
    Ok(was_set.into())
}

fn set_cdr(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    runtime.heap.set_cdr(expect::pair(given[0])?, given[1]);
    Ok(Value::UNSPECIFIED)
}

#[inline(always)]
fn follow(name: &str, mut value: Value) -> Outcome {
    for &letter in name.as_bytes()[1..name.len() - 1].iter().rev() {
        let pair =
            value.as_pair().ok_or_else(|| Fault::wrong_type("a pair at each step", value))?;
        value = if letter == b'a' { pair.car() } else { pair.cdr() };
    }
    Ok(value)
}

fn nth(list: Value, index: usize) -> Outcome {
    let expected = if list.is_pair() || list.is_null() { "a longer list" } else { "a list" };
    list.elements().nth(index).ok_or_else(|| Fault::wrong_type(expected, list))
}
