//! Roots, powers, logarithms and trigonometry.

use std::f64::consts::FRAC_PI_2;

use dashu_base::{EstimatedLog2, UnsignedAbs};
use dashu_int::IBig;

use crate::fault::{Outcome, Problem};
use crate::number::operations::{as_f64, divide, number, real};
use crate::number::{Real, float_power};
use crate::{Dialect, Heap, Number, Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("sqrt", 1, 1, sqrt),
    Primitive::pure("expt", 2, 2, expt),
    Primitive::pure("exp", 1, 1, |runtime, given| EXP.apply(&mut runtime.heap, given[0])),
    Primitive::pure("log", 1, 2, log),
    Primitive::pure("sin", 1, 1, |runtime, given| SIN.apply(&mut runtime.heap, given[0])),
    Primitive::pure("cos", 1, 1, |runtime, given| COS.apply(&mut runtime.heap, given[0])),
    Primitive::pure("tan", 1, 1, |runtime, given| TAN.apply(&mut runtime.heap, given[0])),
    Primitive::pure("asin", 1, 1, |runtime, given| ASIN.apply(&mut runtime.heap, given[0])),
    Primitive::pure("acos", 1, 1, |runtime, given| ACOS.apply(&mut runtime.heap, given[0])),
    Primitive::pure("atan", 1, 2, atan),
    Primitive::pure("magnitude", 1, 1, |runtime, given| {
        Ok(number(&runtime.heap, given[0])?.magnitude().to_value(&mut runtime.heap))
    }),
    Primitive::pure("angle", 1, 1, |runtime, given| {
        Ok(number(&runtime.heap, given[0])?.angle().to_value(&mut runtime.heap))
    }),
];

/// A function of one number.
struct Function {
    /// The one argument for which the result is exact, and that result.
    exact: (i64, i64),
    real: fn(f64) -> f64,
    /// For complex arguments, and for those to which `real` gives NaN.
    general: fn(Number) -> Number,
}

const EXP: Function = Function { exact: (0, 1), real: f64::exp, general: Number::exp };
const LOG: Function = Function { exact: (1, 0), real: f64::ln, general: Number::ln };
const SIN: Function =
    Function { exact: (0, 0), real: f64::sin, general: |z| z.to_complex64().sin().into() };
const COS: Function =
    Function { exact: (0, 1), real: f64::cos, general: |z| z.to_complex64().cos().into() };
const TAN: Function =
    Function { exact: (0, 0), real: f64::tan, general: |z| z.to_complex64().tan().into() };
const ASIN: Function = Function { exact: (0, 0), real: f64::asin, general: Number::asin };
const ACOS: Function =
    Function { exact: (1, 0), real: f64::acos, general: |z| Number::from(FRAC_PI_2) - z.asin() };
const ATAN: Function =
    Function { exact: (0, 0), real: f64::atan, general: |z| z.to_complex64().atan().into() };

impl Function {
    #[inline]
    fn apply(&self, heap: &mut Heap, argument: Value) -> Outcome {
        if argument == Value::fixnum(self.exact.0) {
            return Ok(Value::fixnum(self.exact.1));
        }
        let x = as_f64(argument).or_else(|| Some(Real::from_value(heap, argument)?.to_f64()));
        match x.map(|x| (x, (self.real)(x))) {
            Some((x, y)) if !y.is_nan() || !x.is_finite() => Ok(heap.float(y)),
            _ => Ok((self.general)(number(heap, argument)?).to_value(heap)),
        }
    }
}

fn sqrt(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    match given[0].as_float() {
        Some(x) if x >= 0.0 => Ok(heap.float(x.sqrt())),
        _ => Ok(number(heap, given[0])?.sqrt().to_value(heap)),
    }
}

fn log(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    // A ratio or a bignum may be beyond the range of floats, although its logarithm is not.
    let mut ln = |value| match as_f64(value) {
        Some(x) if x != f64::NEG_INFINITY => LOG.apply(heap, value),
        _ => Ok(number(heap, value)?.ln().to_value(heap)),
    };
    let natural = ln(given[0])?;
    match given.get(1) {
        Some(&base) => ln(base).and_then(|of_base| divide(heap, natural, of_base)),
        None => Ok(natural),
    }
}

fn atan(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    match *given {
        [y, x] => Ok(real(heap, y)?.atan2(&real(heap, x)?).to_value(heap)),
        _ => ATAN.apply(heap, given[0]),
    }
}

fn expt(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    if let Some(power) = fixnum_power(given) {
        return Ok(heap.integer(power));
    }
    let (base, exponent) = (number(heap, given[0])?, number(heap, given[1])?);
    let is_mit = runtime.settings.dialect == Dialect::Mit;
    let is_racket = runtime.settings.dialect.is_racket_family();
    let power = match exponent {
        _ if is_mit && let Some(power) = mit_power_of_zero(&base, &exponent) => Some(power),
        _ if is_racket && let Some(power) = racket_power(&base, &exponent) => Some(power),
        Number::Real(Real::Integer(exponent)) => {
            heap.check_number(power_size(&base, &exponent))?;
            base.integer_power(&exponent)
        }
        _ => base.general_power(exponent),
    };
    Ok(power.ok_or(Problem::DivisionByZero)?.to_value(heap))
}

fn fixnum_power(given: &[Value]) -> Option<i64> {
    given[0].as_fixnum()?.checked_pow(given[1].as_fixnum()?.try_into().ok()?)
}

/// MIT Scheme makes `(expt 0. 0)` and `(expt 0 2.)` exact.
fn mit_power_of_zero(base: &Number, exponent: &Number) -> Option<Number> {
    match (base, exponent) {
        (Number::Real(zero), Number::Real(exponent)) if zero.is_zero() => match exponent {
            _ if exponent.is_exact_zero() => Some(1.into()),
            _ => (exponent.to_f64() > 0.0).then(|| base.clone()),
        },
        _ => None,
    }
}

/// Racket keeps `(expt 2. 0)` and `(expt 1 .5)` exact, and raises a float in one operation.
fn racket_power(base: &Number, exponent: &Number) -> Option<Number> {
    let (Number::Real(base), Number::Real(exponent)) = (base, exponent) else { return None };
    match (base, exponent) {
        _ if exponent.is_exact_zero()
            || base.is_exact() && base.to_f64() == 1.0 && matches!(base, Real::Integer(_)) =>
        {
            Some(1.into())
        }
        (Real::Float(base), Real::Integer(_)) => Some(float_power(*base, exponent.to_f64()).into()),
        _ => None,
    }
}

/// A bound on the bits of a power.
fn power_size(base: &Number, exponent: &IBig) -> usize {
    let times = usize::try_from(exponent.unsigned_abs()).unwrap_or(usize::MAX);
    // Only 0, 1, -1, +i and -i take less than two bits, and their powers stay that small.
    let bits = base.size_in_bits();
    let logarithm = |integer: &IBig| f64::from(integer.log2_bounds().0);
    let bits_each = match base {
        _ if bits < 2 || !base.is_exact() => 0.0,
        Number::Real(Real::Integer(integer)) => logarithm(integer),
        _ => bits as f64,
    };
    (bits_each * times as f64) as usize
}
