//! Telling the kinds of number apart, and converting between them and to and from text.

use super::expect;
use crate::fault::Outcome;
use crate::number::Rounding::{self, Ceiling, Floor, Nearest, Truncate};
use crate::number::operations::{as_f64, number, real};
use crate::number::{Ratio, Real};
use crate::{Fault, Kind, Number, Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("number?", 1, 1, |_, given| Ok(given[0].is_number().into())),
    Primitive::pure("complex?", 1, 1, |_, given| Ok(given[0].is_number().into())),
    Primitive::pure("real?", 1, 1, |_, given| {
        Ok((given[0].is_number() && !given[0].is(Kind::Complex)).into())
    }),
    Primitive::pure("rational?", 1, 1, |_, given| {
        Ok((is_exact_rational(given[0]) || given[0].as_float().is_some_and(f64::is_finite)).into())
    }),
    Primitive::pure("integer?", 1, 1, |_, given| {
        let is_whole = |x: f64| x.fract() == 0.0;
        Ok((given[0].is_exact_integer() || given[0].as_float().is_some_and(is_whole)).into())
    }),
    Primitive::pure("exact-rational?", 1, 1, |_, given| Ok(is_exact_rational(given[0]).into())),
    Primitive::pure("exact-integer?", 1, 1, |_, given| Ok(given[0].is_exact_integer().into())),
    Primitive::pure("exact-nonnegative-integer?", 1, 1, |runtime, given| {
        Ok(runtime.heap.load_integer(given[0]).is_some_and(|n| n >= 0.into()).into())
    }),
    Primitive::pure("exact-positive-integer?", 1, 1, |runtime, given| {
        Ok(runtime.heap.load_integer(given[0]).is_some_and(|n| n > 0.into()).into())
    }),
    Primitive::pure("exact?", 1, 1, |runtime, given| test(runtime, given, Number::is_exact)),
    Primitive::pure("inexact?", 1, 1, |runtime, given| test(runtime, given, |z| !z.is_exact())),
    Primitive::pure("finite?", 1, 1, |runtime, given| {
        test(runtime, given, |z| z.parts().iter().all(Real::is_finite))
    }),
    Primitive::pure("infinite?", 1, 1, |runtime, given| {
        test(runtime, given, |z| z.parts().iter().any(|part| !part.is_finite() && !part.is_nan()))
    }),
    Primitive::pure("nan?", 1, 1, |runtime, given| {
        test(runtime, given, |z| z.parts().iter().any(Real::is_nan))
    }),
    Primitive::pure("exact", 1, 1, exact),
    Primitive::pure("inexact->exact", 1, 1, exact),
    Primitive::pure("inexact", 1, 1, inexact),
    Primitive::pure("exact->inexact", 1, 1, inexact),
    Primitive::pure("floor", 1, 1, |runtime, given| round(runtime, given, Floor)),
    Primitive::pure("ceiling", 1, 1, |runtime, given| round(runtime, given, Ceiling)),
    Primitive::pure("truncate", 1, 1, |runtime, given| round(runtime, given, Truncate)),
    Primitive::pure("round", 1, 1, |runtime, given| round(runtime, given, Nearest)),
    Primitive::pure("floor->exact", 1, 1, |runtime, given| round_exact(runtime, given, Floor)),
    Primitive::pure("ceiling->exact", 1, 1, |runtime, given| round_exact(runtime, given, Ceiling)),
    Primitive::pure("truncate->exact", 1, 1, |runtime, given| {
        round_exact(runtime, given, Truncate)
    }),
    Primitive::pure("round->exact", 1, 1, |runtime, given| round_exact(runtime, given, Nearest)),
    Primitive::pure("numerator", 1, 1, |runtime, given| {
        fraction_part(runtime, given, |ratio| ratio.numerator.into())
    }),
    Primitive::pure("denominator", 1, 1, |runtime, given| {
        fraction_part(runtime, given, |ratio| ratio.denominator.into())
    }),
    Primitive::pure("rationalize", 2, 2, |runtime, given| {
        of_two_reals(runtime, given, |x, tolerance| x.rationalize(tolerance).into())
    }),
    Primitive::pure("make-rectangular", 2, 2, |runtime, given| {
        of_two_reals(runtime, given, Number::rectangular)
    }),
    Primitive::pure("make-polar", 2, 2, |runtime, given| {
        of_two_reals(runtime, given, Number::polar)
    }),
    Primitive::pure("real-part", 1, 1, |runtime, given| complex_part(runtime, given, 0)),
    Primitive::pure("imag-part", 1, 1, |runtime, given| complex_part(runtime, given, 1)),
    Primitive::pure("number->string", 1, 2, |runtime, given| {
        let text = number(&runtime.heap, given[0])?
            .to_text(expect::radix(given.get(1))?, runtime.settings.dialect);
        Ok(runtime.heap.string(&text))
    }),
    Primitive::pure("string->number", 1, 2, |runtime, given| {
        let text = runtime.heap.text(expect::string(given[0])?);
        let radix = expect::radix(given.get(1))?;
        let digits = text.trim_start_matches(['+', '-', '0']).chars().filter(|c| c.is_digit(radix));
        runtime.heap.check_number((digits.count() as f64 * f64::from(radix).log2()) as usize)?;
        let parsed = Number::parse(&text, radix);
        Ok(parsed.map_or(Value::FALSE, |number| number.to_value(&mut runtime.heap)))
    }),
];

fn is_exact_rational(value: Value) -> bool {
    value.is_exact_integer() || value.is(Kind::Ratio)
}

fn test(runtime: &Runtime, given: &[Value], holds: fn(&Number) -> bool) -> Outcome {
    Ok(holds(&number(&runtime.heap, given[0])?).into())
}

fn exact(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    if let Some(x) = as_f64(given[0]).filter(|&x| x.abs() < 1e18 && x == x as i64 as f64) {
        return Ok(Value::fixnum(x as i64));
    }
    let exact = number(heap, given[0])?.to_exact();
    Ok(exact.ok_or_else(|| Fault::wrong_type("a finite number", given[0]))?.to_value(heap))
}

fn inexact(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let heap = &mut runtime.heap;
    match as_f64(given[0]) {
        Some(x) => Ok(heap.float(x)),
        None => Ok(number(heap, given[0])?.to_inexact().to_value(heap)),
    }
}

#[inline]
fn round(runtime: &mut Runtime, given: &[Value], rounding: Rounding) -> Outcome {
    let heap = &mut runtime.heap;
    match given[0].as_float() {
        Some(x) => Ok(heap.float(rounding.of_float(x))),
        None if given[0].is_exact_integer() => Ok(given[0]),
        None => Ok(real(heap, given[0])?.round(rounding).to_value(heap)),
    }
}

fn round_exact(runtime: &mut Runtime, given: &[Value], rounding: Rounding) -> Outcome {
    let rounded = round(runtime, given, rounding)?;
    exact(runtime, &[rounded])
}

fn fraction_part(runtime: &mut Runtime, given: &[Value], part: fn(Ratio) -> Real) -> Outcome {
    let fraction = real(&runtime.heap, given[0])?;
    let exact = fraction.is_exact();
    let ratio =
        fraction.to_ratio().ok_or_else(|| Fault::wrong_type("a finite number", given[0]))?;
    Ok(part(ratio).exact_if(exact).to_value(&mut runtime.heap))
}

fn complex_part(runtime: &mut Runtime, given: &[Value], index: usize) -> Outcome {
    if let Some(complex) = given[0].as_kind(Kind::Complex) {
        return Ok(complex.get(index));
    }
    Ok(number(&runtime.heap, given[0])?.into_parts()[index].to_value(&mut runtime.heap))
}

fn of_two_reals(runtime: &mut Runtime, given: &[Value], make: fn(Real, Real) -> Number) -> Outcome {
    let heap = &mut runtime.heap;
    Ok(make(real(heap, given[0])?, real(heap, given[1])?).to_value(heap))
}
