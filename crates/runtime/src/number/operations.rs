//! Arithmetic on values, for primitives and engines alike. Fixnums and floats never leave their
//! registers; everything else goes through [`Number`].

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use num_complex::Complex64;

use super::{Number, Real};
use crate::fault::{Outcome, Problem};
use crate::{Fault, Heap, Kind, Value};

pub(crate) fn number(heap: &Heap, value: Value) -> Outcome<Number> {
    Number::from_value(heap, value).ok_or_else(|| Fault::wrong_type("a number", value))
}

pub(crate) fn real(heap: &Heap, value: Value) -> Outcome<Real> {
    let expected = || if value.is_number() { "a real number" } else { "a number" };
    Real::from_value(heap, value).ok_or_else(|| Fault::wrong_type(expected(), value))
}

/// A float, or a fixnum that a float holds without loss.
#[inline]
pub(crate) fn as_f64(value: Value) -> Option<f64> {
    match value.as_fixnum() {
        Some(n) => (n.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS).then_some(n as f64),
        None => value.as_float(),
    }
}

/// Both as floats, if the result of combining them is to be one.
#[inline]
fn floats(a: Value, b: Value) -> Option<(f64, f64)> {
    if a.both_fixnums(b).is_some() { None } else { as_f64(a).zip(as_f64(b)) }
}

const ZERO: Value = Value::fixnum(0);

#[inline]
pub fn add(heap: &mut Heap, a: Value, b: Value) -> Outcome {
    if let Some(sum) = a.fixnum_add(b) {
        return Ok(sum);
    }
    match floats(a, b) {
        Some((a, b)) => Ok(heap.float(a + b)),
        None => add_others(heap, a, b),
    }
}

#[inline]
pub fn subtract(heap: &mut Heap, a: Value, b: Value) -> Outcome {
    if let Some(difference) = a.fixnum_subtract(b) {
        return Ok(difference);
    }
    match floats(a, b) {
        Some((a, b)) => Ok(heap.float(a - b)),
        None => with_complex(heap, a, b, Complex64::sub, |a, b| Some(a - b)),
    }
}

/// An exact zero times any finite number is an exact zero.
#[inline]
pub fn multiply(heap: &mut Heap, a: Value, b: Value) -> Outcome {
    if let Some(product) = a.fixnum_multiply(b) {
        return Ok(product);
    }
    match floats(a, b) {
        Some((x, y)) if a != ZERO && b != ZERO => Ok(heap.float(x * y)),
        _ => multiply_others(heap, a, b),
    }
}

#[inline]
pub fn divide(heap: &mut Heap, a: Value, b: Value) -> Outcome {
    if let Some((a, b)) = a.both_fixnums(b)
        && a.checked_rem(b) == Some(0)
    {
        return Ok(heap.integer(a / b));
    }
    match floats(a, b) {
        Some((x, y)) if a != ZERO => Ok(heap.float(x / y)),
        _ => in_general(heap, a, b, Number::divide),
    }
}

#[inline(never)]
fn add_others(heap: &mut Heap, a: Value, b: Value) -> Outcome {
    match heap.add_bignums(a, b).filter(|&sum| is_well_within_limit(heap, sum)) {
        Some(sum) => Ok(sum),
        None => with_complex(heap, a, b, Complex64::add, |a, b| Some(a + b)),
    }
}

#[inline(never)]
fn multiply_others(heap: &mut Heap, a: Value, b: Value) -> Outcome {
    let product = heap.scale_bignum(a, b).or_else(|| heap.scale_bignum(b, a));
    match product.filter(|&product| is_well_within_limit(heap, product)) {
        Some(product) => Ok(product),
        None => with_complex(heap, a, b, Complex64::mul, |a, b| Some(a * b)),
    }
}

/// Nearer to the limit on digits, the general way finds out exactly.
fn is_well_within_limit(heap: &Heap, bignum: Value) -> bool {
    bignum.as_object().is_some_and(|it| heap.check_number(it.len() * u64::BITS as usize).is_ok())
}

/// Complex numbers with two inexact parts need no [`Number`] either.
#[inline(never)]
fn with_complex(
    heap: &mut Heap,
    a: Value,
    b: Value,
    inexact: impl Fn(Complex64, Complex64) -> Complex64,
    operation: fn(Number, Number) -> Option<Number>,
) -> Outcome {
    let parts = |value: Value| {
        let complex = value.as_kind(Kind::Complex)?;
        Some(Complex64::new(complex.get(0).as_float()?, complex.get(1).as_float()?))
    };
    let (Some(x), Some(y)) = (parts(a), parts(b)) else { return in_general(heap, a, b, operation) };
    let result = inexact(x, y);
    let parts = [heap.float(result.re), heap.float(result.im)];
    Ok(heap.object(Kind::Complex, &parts).into())
}

#[inline(never)]
fn in_general(
    heap: &mut Heap,
    a: Value,
    b: Value,
    operation: fn(Number, Number) -> Option<Number>,
) -> Outcome {
    let (a, b) = (number(heap, a)?, number(heap, b)?);
    let result = operation(a, b).ok_or(Problem::DivisionByZero)?;
    // The result is at most about twice the size of the operands, which passed this check.
    heap.check_number(result.size_in_bits())?;
    Ok(result.to_value(heap))
}

/// `None` if either is a NaN.
#[inline]
pub fn compare(heap: &Heap, a: Value, b: Value) -> Outcome<Option<Ordering>> {
    if let Some((a, b)) = a.both_fixnums(b) {
        return Ok(Some(a.cmp(&b)));
    }
    match floats(a, b) {
        Some((a, b)) => Ok(a.partial_cmp(&b)),
        None => compare_in_general(heap, a, b),
    }
}

#[inline(never)]
fn compare_in_general(heap: &Heap, a: Value, b: Value) -> Outcome<Option<Ordering>> {
    Ok(real(heap, a)?.compare(&real(heap, b)?))
}

/// Scheme's `=`.
#[inline]
pub fn equals(heap: &Heap, a: Value, b: Value) -> Outcome<bool> {
    if a.both_fixnums(b).is_some() {
        return Ok(a == b);
    }
    match floats(a, b) {
        Some((a, b)) => Ok(a == b),
        None => Ok(number(heap, a)?.equals(number(heap, b)?)),
    }
}
