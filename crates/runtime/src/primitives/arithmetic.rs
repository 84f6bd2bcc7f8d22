//! The four operations, and comparing numbers.

use std::cmp::Ordering;

use crate::fault::Outcome;
use crate::number::operations::{add, compare, divide, equals, multiply, number, real, subtract};
use crate::primitive::MANY;
use crate::{Dialect, Heap, Primitive, Runtime, Value};

const ZERO: Value = Value::fixnum(0);
const ONE: Value = Value::fixnum(1);

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("+", 0, MANY, |runtime, given| fold(&mut runtime.heap, given, ZERO, add)),
    Primitive::pure("*", 0, MANY, |runtime, given| fold(&mut runtime.heap, given, ONE, multiply)),
    Primitive::pure("-", 1, MANY, |runtime, given| match *given {
        [only] => negate(&mut runtime.heap, only),
        _ => fold_inverse(runtime, given, subtract, add),
    }),
    Primitive::pure("/", 1, MANY, |runtime, given| match *given {
        [only] => divide(&mut runtime.heap, ONE, only),
        _ => fold_inverse(runtime, given, divide, multiply),
    }),
    Primitive::pure("1+", 1, 1, |runtime, given| add(&mut runtime.heap, given[0], ONE)),
    Primitive::pure("-1+", 1, 1, |runtime, given| subtract(&mut runtime.heap, given[0], ONE)),
    Primitive::pure("inc", 1, 1, |runtime, given| add(&mut runtime.heap, given[0], ONE)),
    Primitive::pure("dec", 1, 1, |runtime, given| subtract(&mut runtime.heap, given[0], ONE)),
    Primitive::pure("square", 1, 1, |runtime, given| {
        multiply(&mut runtime.heap, given[0], given[0])
    }),
    Primitive::pure("cube", 1, 1, |runtime, given| {
        fold(&mut runtime.heap, &[given[0]; 3], ONE, multiply)
    }),
    Primitive::pure("abs", 1, 1, abs),
    Primitive::pure("=", 1, MANY, |runtime, given| chain(&runtime.heap, given, equals)),
    Primitive::pure("<", 1, MANY, |runtime, given| ordered(runtime, given, Ordering::is_lt)),
    Primitive::pure(">", 1, MANY, |runtime, given| ordered(runtime, given, Ordering::is_gt)),
    Primitive::pure("<=", 1, MANY, |runtime, given| ordered(runtime, given, Ordering::is_le)),
    Primitive::pure(">=", 1, MANY, |runtime, given| ordered(runtime, given, Ordering::is_ge)),
    Primitive::pure("zero?", 1, 1, |runtime, given| {
        Ok(equals(&runtime.heap, given[0], ZERO)?.into())
    }),
    Primitive::pure("positive?", 1, 1, |runtime, given| {
        ordered(runtime, &[given[0], ZERO], Ordering::is_gt)
    }),
    Primitive::pure("negative?", 1, 1, |runtime, given| {
        ordered(runtime, &[given[0], ZERO], Ordering::is_lt)
    }),
    Primitive::pure("max", 1, MANY, |runtime, given| extreme(runtime, given, Ordering::Greater)),
    Primitive::pure("min", 1, MANY, |runtime, given| extreme(runtime, given, Ordering::Less)),
];

#[inline]
fn fold(
    heap: &mut Heap,
    given: &[Value],
    identity: Value,
    operation: impl Fn(&mut Heap, Value, Value) -> Outcome,
) -> Outcome {
    match *given {
        [a, b] => operation(heap, a, b),
        [] => Ok(identity),
        [only] => number(heap, only).map(|_| only),
        [first, ref rest @ ..] => {
            rest.iter().try_fold(first, |total, &next| operation(heap, total, next))
        }
    }
}

/// `-` and `/`. MIT Scheme takes `(- a b c)` as `(- a (+ b c))`, which can change the last digit.
#[inline]
fn fold_inverse(
    runtime: &mut Runtime,
    given: &[Value],
    operation: impl Fn(&mut Heap, Value, Value) -> Outcome,
    inverse: impl Fn(&mut Heap, Value, Value) -> Outcome,
) -> Outcome {
    let heap = &mut runtime.heap;
    if given.len() > 2 && runtime.settings.dialect == Dialect::Mit {
        let rest = fold(heap, &given[1..], ZERO, inverse)?;
        return operation(heap, given[0], rest);
    }
    fold(heap, given, ZERO, operation)
}

fn negate(heap: &mut Heap, value: Value) -> Outcome {
    match (value.as_fixnum(), value.as_float()) {
        (Some(n), _) => Ok(heap.integer(-n)),
        (_, Some(x)) => Ok(heap.float(-x)),
        _ => Ok((-number(heap, value)?).to_value(heap)),
    }
}

fn abs(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    match (given[0].as_fixnum(), given[0].as_float()) {
        (Some(n), _) => Ok(heap.integer(n.abs())),
        (_, Some(x)) => Ok(heap.float(x.abs())),
        _ => Ok(real(heap, given[0])?.abs().to_value(heap)),
    }
}

/// Whether each neighbouring two are related. Every argument is checked, whatever the answer.
#[inline]
fn chain(
    heap: &Heap,
    given: &[Value],
    related: impl Fn(&Heap, Value, Value) -> Outcome<bool>,
) -> Outcome {
    let holds = match *given {
        [a, b] => related(heap, a, b),
        [only] => related(heap, only, only).map(|_| true),
        _ => given.windows(2).try_fold(true, |all, two| Ok(related(heap, two[0], two[1])? && all)),
    };
    holds.map(Value::from)
}

#[inline]
fn ordered(runtime: &Runtime, given: &[Value], wanted: impl Fn(Ordering) -> bool) -> Outcome {
    chain(&runtime.heap, given, |heap, a, b| Ok(compare(heap, a, b)?.is_some_and(&wanted)))
}

/// Inexact if any argument is. A NaN loses to every number.
fn extreme(runtime: &mut Runtime, given: &[Value], better: Ordering) -> Outcome {
    if given.iter().all(|value| value.as_fixnum().is_some()) {
        let choose =
            |a: Value, b: Value| if b.as_fixnum().cmp(&a.as_fixnum()) == better { b } else { a };
        return Ok(given.iter().copied().fold(given[0], choose));
    }
    let heap = &mut runtime.heap;
    let mut best = given[0];
    for &candidate in given {
        let is_nan = best.as_float().is_some_and(f64::is_nan);
        if compare(heap, candidate, best)? == Some(better) || is_nan {
            best = candidate;
        }
    }
    if best.as_float().is_none() && given.iter().any(|value| value.as_float().is_some()) {
        return Ok(heap.float(real(heap, best)?.to_f64()));
    }
    Ok(best)
}
