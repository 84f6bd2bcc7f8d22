//! Moving numbers into and out of the heap. A `Ratio` object holds its numerator and denominator,
//! and a `Complex` one its real and imaginary parts.

use dashu_int::IBig;

use super::{Number, Ratio, Real};
use crate::value::{FIXNUM_TAG, FLOAT_TAG};
use crate::{Heap, Kind, Object, Value};

impl Value {
    #[inline]
    pub fn is_number(self) -> bool {
        matches!(self.tag(), FIXNUM_TAG | FLOAT_TAG)
            || matches!(
                self.as_object().map(Object::kind),
                Some(Kind::Float | Kind::Bignum | Kind::Ratio | Kind::Complex)
            )
    }

    #[inline]
    pub fn is_exact_integer(self) -> bool {
        self.tag() == FIXNUM_TAG || self.is(Kind::Bignum)
    }
}

impl Heap {
    /// An exact integer, whether or not it fits in a fixnum.
    #[inline]
    pub fn integer(&mut self, integer: i64) -> Value {
        Value::try_fixnum(integer).unwrap_or_else(|| self.store_bignum(&integer.into()))
    }

    pub(crate) fn store_integer(&mut self, integer: &IBig) -> Value {
        let small = i64::try_from(integer).ok().and_then(Value::try_fixnum);
        small.unwrap_or_else(|| self.store_bignum(integer))
    }

    pub(crate) fn load_integer(&self, value: Value) -> Option<IBig> {
        match value.as_fixnum() {
            Some(small) => Some(small.into()),
            None => Some(self.load_bignum(value.as_kind(Kind::Bignum)?)),
        }
    }
}

impl Real {
    pub fn from_value(heap: &Heap, value: Value) -> Option<Real> {
        if let Some(integer) = heap.load_integer(value) {
            return Some(integer.into());
        }
        let Some(ratio) = value.as_kind(Kind::Ratio) else {
            return value.as_float().map(Real::Float);
        };
        let numerator = heap.load_integer(ratio.get(0))?;
        Some(Real::Ratio(Ratio { numerator, denominator: heap.load_integer(ratio.get(1))? }))
    }

    pub fn to_value(&self, heap: &mut Heap) -> Value {
        match self {
            Real::Integer(integer) => heap.store_integer(integer),
            Real::Ratio(Ratio { numerator, denominator }) => {
                let parts = [numerator, denominator].map(|part| heap.store_integer(part));
                heap.object(Kind::Ratio, &parts).into()
            }
            Real::Float(x) => heap.float(*x),
        }
    }
}

impl Number {
    pub fn from_value(heap: &Heap, value: Value) -> Option<Number> {
        let Some(complex) = value.as_kind(Kind::Complex) else {
            return Real::from_value(heap, value).map(Number::Real);
        };
        let part = |index| Real::from_value(heap, complex.get(index));
        Some(Number::rectangular(part(0)?, part(1)?))
    }

    pub fn to_value(&self, heap: &mut Heap) -> Value {
        match self {
            Number::Real(real) => real.to_value(heap),
            Number::Complex(parts) => {
                let parts = parts.each_ref().map(|part| part.to_value(heap));
                heap.object(Kind::Complex, &parts).into()
            }
        }
    }
}
