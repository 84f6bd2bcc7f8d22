//! Dividing integers, which may be inexact, and their divisors and bits.

use dashu_base::{Abs, BitTest, SquareRootRem};
use dashu_int::IBig;

use crate::fault::{Outcome, Problem};
use crate::number::Rounding::{self, Ceiling, Floor, Nearest, Truncate};
use crate::number::{Real, gcd};
use crate::primitive::MANY;
use crate::{Dialect, Fault, Heap, Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("quotient", 2, 2, |runtime, given| quotient(runtime, given, Truncate)),
    Primitive::pure("remainder", 2, 2, |runtime, given| remainder(runtime, given, Truncate)),
    Primitive::pure("modulo", 2, 2, |runtime, given| remainder(runtime, given, Floor)),
    Primitive::pure("floor/", 2, 2, |runtime, given| both(runtime, given, Floor)),
    Primitive::pure("floor-quotient", 2, 2, |runtime, given| quotient(runtime, given, Floor)),
    Primitive::pure("floor-remainder", 2, 2, |runtime, given| remainder(runtime, given, Floor)),
    Primitive::pure("truncate/", 2, 2, |runtime, given| both(runtime, given, Truncate)),
    Primitive::pure("truncate-quotient", 2, 2, |runtime, given| quotient(runtime, given, Truncate)),
    Primitive::pure("truncate-remainder", 2, 2, |runtime, given| {
        remainder(runtime, given, Truncate)
    }),
    Primitive::pure("integer-floor", 2, 2, |runtime, given| quotient(runtime, given, Floor)),
    Primitive::pure("integer-ceiling", 2, 2, |runtime, given| quotient(runtime, given, Ceiling)),
    Primitive::pure("integer-round", 2, 2, |runtime, given| quotient(runtime, given, Nearest)),
    Primitive::pure("integer-truncate", 2, 2, |runtime, given| quotient(runtime, given, Truncate)),
    Primitive::pure("even?", 1, 1, |runtime, given| Ok((!is_odd(&runtime.heap, given[0])?).into())),
    Primitive::pure("odd?", 1, 1, |runtime, given| Ok(is_odd(&runtime.heap, given[0])?.into())),
    Primitive::pure("gcd", 0, MANY, |runtime, given| match small_gcd(given) {
        Some(divisor) => Ok(runtime.heap.integer(divisor as i64)),
        None => fold(runtime, given, IBig::ZERO, gcd),
    }),
    Primitive::pure("lcm", 0, MANY, |runtime, given| fold(runtime, given, IBig::ONE, lcm)),
    Primitive::pure("exact-integer-sqrt", 1, 1, exact_integer_sqrt),
    Primitive::pure("bitwise-and", 0, MANY, |runtime, given| {
        bitwise(runtime, given, -1, |a, b| a & b, |a, b| a & b)
    }),
    Primitive::pure("bitwise-ior", 0, MANY, |runtime, given| {
        bitwise(runtime, given, 0, |a, b| a | b, |a, b| a | b)
    }),
    Primitive::pure("bitwise-xor", 0, MANY, |runtime, given| {
        bitwise(runtime, given, 0, |a, b| a ^ b, |a, b| a ^ b)
    }),
    Primitive::pure("bitwise-not", 1, 1, |runtime, given| {
        bitwise(runtime, given, -1, |a, b| a ^ b, |a, b| a ^ b)
    }),
    Primitive::pure("arithmetic-shift", 2, 2, arithmetic_shift),
    Primitive::pure("bit-count", 1, 1, |runtime, given| {
        let bits = significant_bits(&runtime.heap, given[0])?;
        Ok(Value::index(bits.into_parts().1.count_ones()))
    }),
    Primitive::pure("integer-length", 1, 1, |runtime, given| {
        Ok(Value::index(significant_bits(&runtime.heap, given[0])?.bit_len()))
    }),
];

fn exact_integer(heap: &Heap, value: Value) -> Outcome<IBig> {
    heap.load_integer(value).ok_or_else(|| Fault::wrong_type("an exact integer", value))
}

/// An exact integer, or the value of a float that is a whole number.
fn integer(heap: &Heap, value: Value) -> Outcome<IBig> {
    let whole = match value.as_float() {
        Some(x) if x.fract() == 0.0 && x.abs() < 1e18 => Some(IBig::from(x as i64)),
        Some(x) if x.fract() == 0.0 => IBig::try_from(x).ok(),
        _ => heap.load_integer(value),
    };
    whole.ok_or_else(|| Fault::wrong_type("an integer", value))
}

/// The result of an operation on `given`, which is exact if they all are.
fn result(heap: &mut Heap, given: &[Value], integer: IBig) -> Value {
    Real::from(integer).exact_if(given.iter().all(|value| value.is_exact_integer())).to_value(heap)
}

/// The quotient and remainder of two fixnums, in the two common ways of rounding.
#[inline]
fn divide_fixnums(given: &[Value], rounding: Rounding) -> Option<(i64, i64)> {
    let (a, b) = (given[0].as_fixnum()?, given[1].as_fixnum()?);
    let (quotient, remainder) = (a.checked_div(b)?, a.checked_rem(b)?);
    match rounding {
        Floor if remainder != 0 && (remainder < 0) != (b < 0) => {
            Some((quotient - 1, remainder + b))
        }
        Floor | Truncate => Some((quotient, remainder)),
        Ceiling | Nearest => None,
    }
}

fn divide(heap: &Heap, given: &[Value], rounding: Rounding) -> Outcome<(IBig, IBig)> {
    let (dividend, divisor) = (integer(heap, given[0])?, integer(heap, given[1])?);
    if divisor.is_zero() {
        return Err(Problem::DivisionByZero.into());
    }
    Ok(rounding.divide(dividend, &divisor))
}

#[inline]
fn quotient(runtime: &mut Runtime, given: &[Value], rounding: Rounding) -> Outcome {
    let heap = &mut runtime.heap;
    match divide_fixnums(given, rounding) {
        Some((quotient, _)) => Ok(heap.integer(quotient)),
        None => divide(heap, given, rounding).map(|(quotient, _)| result(heap, given, quotient)),
    }
}

#[inline]
fn remainder(runtime: &mut Runtime, given: &[Value], rounding: Rounding) -> Outcome {
    let heap = &mut runtime.heap;
    match divide_fixnums(given, rounding) {
        Some((_, remainder)) => Ok(Value::fixnum(remainder)),
        None => divide(heap, given, rounding).map(|(_, remainder)| result(heap, given, remainder)),
    }
}

fn both(runtime: &mut Runtime, given: &[Value], rounding: Rounding) -> Outcome {
    let heap = &mut runtime.heap;
    let (quotient, remainder) = divide(heap, given, rounding)?;
    let results = [quotient, remainder].map(|part| result(heap, given, part));
    Ok(heap.values(&results))
}

#[inline]
fn is_odd(heap: &Heap, value: Value) -> Outcome<bool> {
    value.as_fixnum().map_or_else(|| Ok(integer(heap, value)?.bit(0)), |n| Ok(n & 1 == 1))
}

fn fold(
    runtime: &mut Runtime,
    given: &[Value],
    mut total: IBig,
    operation: fn(&IBig, &IBig) -> IBig,
) -> Outcome {
    for &value in given {
        total = operation(&total, &integer(&runtime.heap, value)?);
    }
    // MIT Scheme gives back a lone argument with its sign, and exercise 2.94 can show that.
    if let (&[only], Dialect::Mit) = (given, runtime.settings.dialect) {
        return Ok(only);
    }
    Ok(result(&mut runtime.heap, given, total))
}

fn small_gcd(given: &[Value]) -> Option<u64> {
    let &[a, b] = given else { return None };
    let (a, b) = (a.as_fixnum()?.unsigned_abs(), b.as_fixnum()?.unsigned_abs());
    Some(if a == 0 || b == 0 { a | b } else { dashu_base::Gcd::gcd(a, b) })
}

fn lcm(a: &IBig, b: &IBig) -> IBig {
    if a.is_zero() { IBig::ZERO } else { (a / gcd(a, b) * b).abs() }
}

fn exact_integer_sqrt(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    let square = exact_integer(heap, given[0])?;
    let (root, rest) = square.as_ubig().ok_or_else(|| Fault::out_of_range(given[0]))?.sqrt_rem();
    let results = [root, rest].map(|part| heap.store_integer(&part.into()));
    Ok(heap.values(&results))
}

#[inline]
fn bitwise(
    runtime: &mut Runtime,
    given: &[Value],
    start: i64,
    on_fixnums: impl Fn(i64, i64) -> i64,
    in_general: fn(IBig, IBig) -> IBig,
) -> Outcome {
    let heap = &mut runtime.heap;
    given.iter().try_fold(Value::fixnum(start), |a, &b| match a.as_fixnum().zip(b.as_fixnum()) {
        Some((a, b)) => Ok(Value::fixnum(on_fixnums(a, b))),
        None => {
            Ok(heap.store_integer(&in_general(exact_integer(heap, a)?, exact_integer(heap, b)?)))
        }
    })
}

fn arithmetic_shift(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    let (bits, amount) = (exact_integer(heap, given[0])?, exact_integer(heap, given[1])?);
    let distance = usize::try_from((&amount).abs()).unwrap_or(usize::MAX);
    let shifted = if amount < IBig::ZERO || bits.is_zero() {
        &bits >> distance.min(bits.bit_len())
    } else {
        heap.check_number(bits.bit_len().saturating_add(distance))?;
        bits << distance
    };
    Ok(heap.store_integer(&shifted))
}

/// The bits of an integer that differ from its sign bit.
fn significant_bits(heap: &Heap, value: Value) -> Outcome<IBig> {
    exact_integer(heap, value).map(|bits| if bits < IBig::ZERO { !bits } else { bits })
}
