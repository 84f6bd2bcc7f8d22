//! The four operations and equality, on numbers that may be complex.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use super::{Number, Real};

impl Number {
    /// Applies an operation to the real parts, and to the imaginary parts if there are any.
    fn partwise(self, other: Number, operation: fn(Real, Real) -> Real) -> Number {
        match (self, other) {
            (Number::Real(a), Number::Real(b)) => operation(a, b).into(),
            (first, second) => {
                let ([a, b], [c, d]) = (first.into_parts(), second.into_parts());
                Number::rectangular(operation(a, c), operation(b, d))
            }
        }
    }

    /// `None` if an exact number is divided by an exact zero.
    pub fn divide(self, divisor: Number) -> Option<Number> {
        let (dividend, divisor) = match divisor {
            Number::Real(divisor) => (self, divisor),
            Number::Complex(parts) => {
                let [c, d] = *parts;
                let norm = c.clone() * c.clone() + d.clone() * d.clone();
                (self * Number::rectangular(c, -d), norm)
            }
        };
        if let Number::Real(dividend) = dividend {
            return dividend.divide(divisor).map(Number::Real);
        }
        let [a, b] = dividend.into_parts();
        Some(Number::rectangular(a.divide(divisor.clone())?, b.divide(divisor)?))
    }

    /// Scheme's `=`.
    pub fn equals(self, other: Number) -> bool {
        let mut parts = self.into_parts().into_iter().zip(other.into_parts());
        parts.all(|(a, b)| a.compare(&b) == Some(Ordering::Equal))
    }

    pub fn size_in_bits(&self) -> usize {
        self.parts().iter().map(Real::size_in_bits).sum()
    }
}

impl Add for Number {
    type Output = Number;

    fn add(self, other: Number) -> Number {
        self.partwise(other, Real::add)
    }
}

impl Sub for Number {
    type Output = Number;

    fn sub(self, other: Number) -> Number {
        self.partwise(other, Real::sub)
    }
}

impl Mul for Number {
    type Output = Number;

    fn mul(self, other: Number) -> Number {
        match (self, other) {
            (Number::Real(a), Number::Real(b)) => (a * b).into(),
            (Number::Real(factor), Number::Complex(parts))
            | (Number::Complex(parts), Number::Real(factor)) => {
                let [a, b] = parts.map(|part| part * factor.clone());
                Number::rectangular(a, b)
            }
            (Number::Complex(first), Number::Complex(second)) => {
                let ([a, b], [c, d]) = (*first, *second);
                let real = a.clone() * c.clone() - b.clone() * d.clone();
                Number::rectangular(real, a * d + b * c)
            }
        }
    }
}

impl Neg for Number {
    type Output = Number;

    fn neg(self) -> Number {
        let [real, imaginary] = self.into_parts();
        Number::rectangular(-real, -imaginary)
    }
}
