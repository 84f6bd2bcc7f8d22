//! The numeric tower, off the heap. [`operations`] is the way in for values.

mod arithmetic;
mod elementary;
pub mod operations;
mod parse;
mod ratio;
mod real;
mod rounding;
mod store;
mod text;

pub(crate) use elementary::float_power;
pub use ratio::Ratio;
pub(crate) use ratio::gcd;
pub use real::Real;
pub use rounding::Rounding;

/// Any Scheme number. `==` compares representations, so `1` differs from `1.0`.
#[derive(Clone, PartialEq, Debug)]
pub enum Number {
    Real(Real),
    /// The real and the imaginary part, each exact or not. The second is never an exact zero.
    Complex(Box<[Real; 2]>),
}

impl Number {
    pub fn rectangular(real: Real, imaginary: Real) -> Number {
        if imaginary.is_exact_zero() {
            return Number::Real(real);
        }
        Number::Complex(Box::new([real, imaginary]))
    }

    pub fn polar(magnitude: Real, angle: Real) -> Number {
        if angle.is_exact_zero() || magnitude.is_exact_zero() {
            return Number::Real(magnitude);
        }
        let (magnitude, angle) = (magnitude.to_f64(), angle.to_f64());
        Number::rectangular((magnitude * angle.cos()).into(), (magnitude * angle.sin()).into())
    }

    /// The real and the imaginary part.
    pub fn into_parts(self) -> [Real; 2] {
        match self {
            Number::Real(real) => [real, Real::ZERO],
            Number::Complex(parts) => *parts,
        }
    }

    /// The one part of a real number, or the two of any other.
    pub fn parts(&self) -> &[Real] {
        match self {
            Number::Real(real) => std::slice::from_ref(real),
            Number::Complex(parts) => &parts[..],
        }
    }

    pub fn is_exact(&self) -> bool {
        self.parts().iter().all(Real::is_exact)
    }

    /// The number, if it is an exact integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self {
            Number::Real(Real::Integer(integer)) => integer.try_into().ok(),
            _ => None,
        }
    }

    pub fn to_inexact(&self) -> Number {
        match self {
            Number::Real(real) => real.to_f64().into(),
            Number::Complex(parts) => {
                Number::rectangular(parts[0].to_f64().into(), parts[1].to_f64().into())
            }
        }
    }

    /// `None` if a part is infinite or not a number.
    pub fn to_exact(self) -> Option<Number> {
        let [real, imaginary] = self.into_parts();
        Some(Number::rectangular(real.to_exact()?, imaginary.to_exact()?))
    }
}

impl<T: Into<Real>> From<T> for Number {
    fn from(real: T) -> Number {
        Number::Real(real.into())
    }
}
