//! Fractions in lowest terms.
//!
//! dashu has a ratio type, but the only way to make one is to reduce it, which would cost a large
//! gcd each time a ratio is read from the heap. Sums and products here follow Knuth (volume 2,
//! section 4.5.1) and take gcds of the smaller factors only.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::Relaxed;

#[derive(Clone, PartialEq, Debug)]
pub struct Ratio {
    pub(crate) numerator: IBig,
    /// Positive, and with no factor of the numerator.
    pub(crate) denominator: IBig,
}

/// The greatest common divisor; of two zeros, zero.
pub(crate) fn gcd(a: &IBig, b: &IBig) -> IBig {
    if a.is_zero() && b.is_zero() { IBig::ZERO } else { a.gcd(b).into() }
}

fn without(factor: &IBig, multiple: IBig) -> IBig {
    if factor.is_one() { multiple } else { multiple / factor }
}

impl Ratio {
    /// `None` if the denominator is zero.
    pub fn new(numerator: IBig, denominator: IBig) -> Option<Ratio> {
        if denominator.is_zero() {
            return None;
        }
        let common = gcd(&numerator, &denominator) * denominator.sign();
        Some(Ratio {
            numerator: without(&common, numerator),
            denominator: without(&common, denominator),
        })
    }

    pub fn from_f64(x: f64) -> Option<Ratio> {
        let (numerator, denominator) = Relaxed::try_from(x).ok()?.into_parts();
        Ratio::new(numerator, denominator.into())
    }

    pub fn to_f64(&self) -> f64 {
        let denominator = (&self.denominator).unsigned_abs();
        Relaxed::from_parts(self.numerator.clone(), denominator).to_f64().value()
    }

    pub fn reciprocal(self) -> Option<Ratio> {
        let sign = self.numerator.sign();
        (!self.numerator.is_zero()).then(|| Ratio {
            numerator: self.denominator * sign,
            denominator: self.numerator * sign,
        })
    }

    pub fn compare(&self, other: &Ratio) -> Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

impl From<IBig> for Ratio {
    fn from(numerator: IBig) -> Ratio {
        Ratio { numerator, denominator: IBig::ONE }
    }
}

impl Neg for Ratio {
    type Output = Ratio;

    fn neg(self) -> Ratio {
        Ratio { numerator: -self.numerator, denominator: self.denominator }
    }
}

impl Add for Ratio {
    type Output = Ratio;

    fn add(self, other: Ratio) -> Ratio {
        let shared = gcd(&self.denominator, &other.denominator);
        let own = without(&shared, self.denominator);
        let others = without(&shared, other.denominator.clone());
        let sum = self.numerator * others + other.numerator * &own;
        let common = gcd(&sum, &shared);
        Ratio {
            numerator: without(&common, sum),
            denominator: own * without(&common, other.denominator),
        }
    }
}

impl Sub for Ratio {
    type Output = Ratio;

    fn sub(self, other: Ratio) -> Ratio {
        self + -other
    }
}

impl Mul for Ratio {
    type Output = Ratio;

    fn mul(self, other: Ratio) -> Ratio {
        let first = gcd(&self.numerator, &other.denominator);
        let second = gcd(&other.numerator, &self.denominator);
        Ratio {
            numerator: without(&first, self.numerator) * without(&second, other.numerator),
            denominator: without(&second, self.denominator) * without(&first, other.denominator),
        }
    }
}
