//! Real numbers. A result is exact if all the operands are, or if an exact zero settles it.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::{BitTest, Sign};
use dashu_int::IBig;

use super::Ratio;

#[derive(Clone, PartialEq, Debug)]
pub enum Real {
    Integer(IBig),
    /// Its denominator is not 1.
    Ratio(Ratio),
    Float(f64),
}

/// Two operands, raised to the same level of the tower.
enum Operands {
    Integers(IBig, IBig),
    Ratios(Ratio, Ratio),
    Floats(f64, f64),
}

fn operands(a: Real, b: Real) -> Operands {
    match (a, b) {
        (Real::Integer(a), Real::Integer(b)) => Operands::Integers(a, b),
        (Real::Integer(a), Real::Ratio(b)) => Operands::Ratios(a.into(), b),
        (Real::Ratio(a), Real::Integer(b)) => Operands::Ratios(a, b.into()),
        (Real::Ratio(a), Real::Ratio(b)) => Operands::Ratios(a, b),
        (a, b) => Operands::Floats(a.to_f64(), b.to_f64()),
    }
}

impl Real {
    pub const ZERO: Real = Real::Integer(IBig::ZERO);
    pub const ONE: Real = Real::Integer(IBig::ONE);

    pub fn is_exact(&self) -> bool {
        !matches!(self, Real::Float(_))
    }

    pub fn is_exact_zero(&self) -> bool {
        matches!(self, Real::Integer(integer) if integer.is_zero())
    }

    pub fn is_finite(&self) -> bool {
        !matches!(self, Real::Float(x) if !x.is_finite())
    }

    pub fn is_nan(&self) -> bool {
        matches!(self, Real::Float(x) if x.is_nan())
    }

    pub fn is_zero(&self) -> bool {
        self.is_exact_zero() || *self == Real::Float(0.0)
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Real::Integer(integer) => integer.sign() == Sign::Negative,
            Real::Ratio(ratio) => ratio.numerator.sign() == Sign::Negative,
            Real::Float(x) => *x < 0.0,
        }
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        match self {
            Real::Integer(integer) => integer.to_f64().value(),
            Real::Ratio(ratio) => ratio.to_f64(),
            Real::Float(x) => *x,
        }
    }

    /// The exact value as a fraction, unless it is infinite or not a number.
    pub fn to_ratio(self) -> Option<Ratio> {
        match self {
            Real::Integer(integer) => Some(integer.into()),
            Real::Ratio(ratio) => Some(ratio),
            Real::Float(x) => Ratio::from_f64(x),
        }
    }

    pub fn to_exact(self) -> Option<Real> {
        self.to_ratio().map(Real::from)
    }

    /// The number as it is if `exact`, or else the nearest float.
    pub fn exact_if(self, exact: bool) -> Real {
        if exact { self } else { self.to_f64().into() }
    }

    /// About how many bits an exact number takes.
    pub fn size_in_bits(&self) -> usize {
        match self {
            Real::Integer(integer) => integer.bit_len(),
            Real::Ratio(ratio) => ratio.numerator.bit_len() + ratio.denominator.bit_len(),
            Real::Float(_) => 0,
        }
    }

    pub fn abs(self) -> Real {
        match self {
            Real::Float(x) => x.abs().into(),
            exact if exact.is_negative() => -exact,
            exact => exact,
        }
    }

    /// `None` if both are exact and the divisor is zero.
    pub fn divide(self, divisor: Real) -> Option<Real> {
        if self.is_exact_zero() && !divisor.is_exact_zero() && !divisor.is_nan() {
            return Some(self);
        }
        Some(match operands(self, divisor) {
            Operands::Integers(a, b) => Ratio::new(a, b)?.into(),
            Operands::Ratios(a, b) => (a * b.reciprocal()?).into(),
            Operands::Floats(a, b) => (a / b).into(),
        })
    }

    /// Compares exact values, never rounded ones, which keeps `=` and `<` transitive.
    pub fn compare(&self, other: &Real) -> Option<Ordering> {
        match (self, other) {
            (Real::Integer(a), Real::Integer(b)) => Some(a.cmp(b)),
            (Real::Float(a), Real::Float(b)) => a.partial_cmp(b),
            (Real::Float(a), _) if !a.is_finite() => a.partial_cmp(&0.0),
            (_, Real::Float(b)) if !b.is_finite() => 0.0.partial_cmp(b),
            _ => Some(self.clone().to_ratio()?.compare(&other.clone().to_ratio()?)),
        }
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident) => {
        impl $operator for Real {
            type Output = Real;

            fn $method(self, other: Real) -> Real {
                match operands(self, other) {
                    Operands::Integers(a, b) => a.$method(b).into(),
                    Operands::Ratios(a, b) => a.$method(b).into(),
                    Operands::Floats(a, b) => a.$method(b).into(),
                }
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);

impl Mul for Real {
    type Output = Real;

    fn mul(self, other: Real) -> Real {
        let cancels = |zero: &Real, factor: &Real| zero.is_exact_zero() && factor.is_finite();
        if cancels(&self, &other) || cancels(&other, &self) {
            return Real::ZERO;
        }
        match operands(self, other) {
            Operands::Integers(a, b) => (a * b).into(),
            Operands::Ratios(a, b) => (a * b).into(),
            Operands::Floats(a, b) => (a * b).into(),
        }
    }
}

impl Neg for Real {
    type Output = Real;

    fn neg(self) -> Real {
        match self {
            Real::Integer(integer) => Real::Integer(-integer),
            Real::Ratio(ratio) => Real::Ratio(-ratio),
            Real::Float(x) => Real::Float(-x),
        }
    }
}

impl From<i64> for Real {
    fn from(integer: i64) -> Real {
        Real::Integer(integer.into())
    }
}

impl From<IBig> for Real {
    fn from(integer: IBig) -> Real {
        Real::Integer(integer)
    }
}

impl From<Ratio> for Real {
    fn from(ratio: Ratio) -> Real {
        if ratio.denominator.is_one() { Real::Integer(ratio.numerator) } else { Real::Ratio(ratio) }
    }
}

impl From<f64> for Real {
    fn from(x: f64) -> Real {
        Real::Float(x)
    }
}
