//! Roots, powers, logarithms and angles: exact where that is easy, and complex where they must be.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use dashu_base::{BitTest, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use num_complex::Complex64;

use super::{Number, Ratio, Real};

impl From<Complex64> for Number {
    fn from(z: Complex64) -> Number {
        Number::rectangular(z.re.into(), z.im.into())
    }
}

/// MinGW's `pow` multiplies repeatedly for a whole exponent, and so gets the last digits wrong.
pub(crate) fn float_power(base: f64, exponent: f64) -> f64 {
    #[cfg(windows)]
    return libm::pow(base, exponent);
    #[cfg(not(windows))]
    base.powf(exponent)
}

impl Real {
    /// The root of an exact number that is not negative, if the root is exact too.
    fn exact_root(&self, degree: usize) -> Option<Real> {
        let root = |power: &IBig| {
            let power = power.as_ubig()?;
            if *power <= UBig::ONE {
                return Some(IBig::from(power.clone()));
            }
            let root = (degree < power.bit_len()).then(|| power.nth_root(degree))?;
            (root.pow(degree) == *power).then(|| root.into())
        };
        match self {
            Real::Integer(integer) => root(integer).map(Real::Integer),
            Real::Ratio(ratio) => Some(Real::Ratio(Ratio {
                numerator: root(&ratio.numerator)?,
                denominator: root(&ratio.denominator)?,
            })),
            Real::Float(_) => None,
        }
    }

    /// Of a number that is not negative. An exact one may be beyond the range of floats.
    fn sqrt(&self) -> Real {
        if let Some(root) = self.exact_root(2) {
            return root;
        }
        match (self, self.to_f64()) {
            (Real::Integer(integer), f64::INFINITY) => {
                integer.unsigned_abs().sqrt().to_f64().value()
            }
            (Real::Ratio(_), f64::INFINITY | 0.0) => (self.ln() / 2.0).exp(),
            (_, x) => x.sqrt(),
        }
        .into()
    }

    /// As for [`Real::sqrt`].
    fn ln(&self) -> f64 {
        let of_integer = |integer: &IBig| {
            let excess = integer.bit_len().saturating_sub(1000);
            (integer >> excess).to_f64().value().ln() + excess as f64 * LN_2
        };
        match (self, self.to_f64()) {
            (Real::Integer(integer), f64::INFINITY) => of_integer(integer),
            (Real::Ratio(ratio), f64::INFINITY | 0.0) => {
                of_integer(&ratio.numerator) - of_integer(&ratio.denominator)
            }
            (_, x) => x.ln(),
        }
    }

    /// The angle of the point (`x`, `self`).
    pub fn atan2(&self, x: &Real) -> Real {
        if self.is_exact_zero() && x.is_exact() {
            return if x.is_negative() { PI.into() } else { Real::ZERO };
        }
        self.to_f64().atan2(x.to_f64()).into()
    }
}

impl Number {
    pub fn to_complex64(&self) -> Complex64 {
        let part = |index| self.parts().get(index).map_or(0.0, Real::to_f64);
        Complex64::new(part(0), part(1))
    }

    pub fn magnitude(self) -> Real {
        match self {
            Number::Real(real) => real.abs(),
            Number::Complex(parts) if parts.iter().all(Real::is_exact) => {
                let [a, b] = parts.map(|part| part.clone() * part);
                (a + b).sqrt()
            }
            inexact => inexact.to_complex64().norm().into(),
        }
    }

    pub fn angle(self) -> Real {
        let [real, imaginary] = self.into_parts();
        imaginary.atan2(&real)
    }

    pub fn sqrt(self) -> Number {
        match self {
            Number::Real(real) if real.is_negative() => {
                Number::rectangular(Real::ZERO, real.abs().sqrt())
            }
            Number::Real(real) => real.sqrt().into(),
            complex => complex.clone().exact_sqrt().unwrap_or_else(|| complex.inexact_sqrt()),
        }
    }

    /// By the report, a root on the imaginary axis lies above zero, even that of `-1.0-0.0i`.
    fn inexact_sqrt(&self) -> Number {
        let root = self.to_complex64().sqrt();
        Complex64::new(root.re, if root.re == 0.0 { root.im.abs() } else { root.im }).into()
    }

    fn exact_sqrt(self) -> Option<Number> {
        let magnitude = self.clone().magnitude();
        let [real, imaginary] = self.into_parts();
        let root_of_half = |twice: Real| twice.divide(2.into())?.exact_root(2);
        let across = root_of_half(magnitude.clone() + real.clone())?;
        let up = root_of_half(magnitude - real)?;
        Some(Number::rectangular(across, if imaginary.is_negative() { -up } else { up }))
    }

    pub fn ln(self) -> Number {
        let magnitude = self.clone().magnitude();
        let real = if magnitude == Real::ONE { Real::ZERO } else { magnitude.ln().into() };
        match self {
            Number::Real(positive) if !positive.is_negative() => real.into(),
            other => Number::rectangular(real, other.angle()),
        }
    }

    pub fn exp(self) -> Number {
        let [real, imaginary] = self.into_parts();
        let magnitude = if real.is_exact_zero() { Real::ONE } else { real.to_f64().exp().into() };
        Number::polar(magnitude, imaginary)
    }

    /// A real number beyond 1 lies on the branch cut, and takes the side that the report's
    /// formula gives it.
    pub fn asin(self) -> Number {
        match self.to_complex64() {
            Complex64 { re: x, .. } if matches!(self, Number::Real(_)) => {
                Complex64::new(FRAC_PI_2.copysign(x), -x.abs().acosh().copysign(x)).into()
            }
            z => z.asin().into(),
        }
    }

    /// `self` to a power that is not an exact integer. `None` if that divides by zero.
    pub fn general_power(self, exponent: Number) -> Option<Number> {
        if let (Number::Real(base), Number::Real(exponent)) = (&self, &exponent) {
            if let Real::Ratio(Ratio { numerator, denominator }) = exponent
                && numerator.is_one()
                && let Some(root) = denominator.try_into().ok().and_then(|n| base.exact_root(n))
            {
                return Some(root.into());
            }
            let (x, y) = (base.to_f64(), exponent.to_f64());
            let overflows = base.is_exact() && x.is_infinite();
            if !overflows && (!base.is_negative() || y == y.trunc()) {
                return Some(float_power(x, y).into());
            }
        }
        if self.parts().iter().all(Real::is_zero) {
            return (exponent.to_complex64().re > 0.0).then_some(self);
        }
        Some((self.ln() * exponent).exp())
    }

    /// `None` if that divides by zero. The caller has checked that the result fits in memory.
    pub fn integer_power(self, exponent: &IBig) -> Option<Number> {
        let times = exponent.unsigned_abs();
        let power = match (self, usize::try_from(&times)) {
            (Number::Real(Real::Integer(base)), Ok(times)) => base.pow(times).into(),
            (Number::Real(Real::Ratio(base)), Ok(times)) => {
                let [numerator, denominator] =
                    [base.numerator, base.denominator].map(|part| part.pow(times));
                Ratio { numerator, denominator }.into()
            }
            (base, _) => base.repeated_squaring(&times),
        };
        if *exponent < IBig::ZERO { Number::from(1).divide(power) } else { Some(power) }
    }

    /// MIT Scheme raises floats this way too, and so gives the same last digits.
    fn repeated_squaring(mut self, times: &UBig) -> Number {
        let mut product = Number::from(Real::ONE.exact_if(self.is_exact()));
        for bit in 0..times.bit_len() {
            if bit > 0 {
                self = self.clone() * self;
            }
            if times.bit(bit) {
                product = product * self.clone();
            }
        }
        product
    }
}
