//! Rounding to an integer, dividing integers, and finding a simple fraction near a number.

use std::cmp::Ordering;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{Ratio, Real};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rounding {
    Floor,
    Ceiling,
    Truncate,
    /// Halves go to the even neighbour.
    Nearest,
}

impl Rounding {
    #[inline]
    pub fn of_float(self, x: f64) -> f64 {
        match self {
            Rounding::Floor => x.floor(),
            Rounding::Ceiling => x.ceil(),
            Rounding::Truncate => x.trunc(),
            Rounding::Nearest => x.round_ties_even(),
        }
    }

    /// The rounded quotient, and what is left over. The divisor is not zero.
    pub fn divide(self, dividend: IBig, divisor: &IBig) -> (IBig, IBig) {
        let (quotient, remainder) = dashu_base::DivRem::div_rem(dividend, divisor);
        let positive = remainder.sign() == divisor.sign();
        let away_from_zero = match self {
            _ if remainder.is_zero() => false,
            Rounding::Floor => !positive,
            Rounding::Ceiling => positive,
            Rounding::Truncate => false,
            Rounding::Nearest => {
                let against_half = ((&remainder).unsigned_abs() << 1).cmp(&divisor.unsigned_abs());
                against_half.is_gt() || against_half.is_eq() && quotient.bit(0)
            }
        };
        match (away_from_zero, positive) {
            (false, _) => (quotient, remainder),
            (true, true) => (quotient + 1, remainder - divisor),
            (true, false) => (quotient - 1, remainder + divisor),
        }
    }
}

impl Real {
    pub fn round(self, rounding: Rounding) -> Real {
        match self {
            Real::Integer(_) => self,
            Real::Ratio(ratio) => rounding.divide(ratio.numerator, &ratio.denominator).0.into(),
            Real::Float(x) => rounding.of_float(x).into(),
        }
    }

    /// The simplest fraction that is no further from this number than `tolerance`.
    pub fn rationalize(self, tolerance: Real) -> Real {
        let exact = self.is_exact() && tolerance.is_exact();
        let (Some(centre), Some(radius)) = (self.clone().to_ratio(), tolerance.clone().to_ratio())
        else {
            return match (self.is_finite(), tolerance.is_finite()) {
                (true, _) if !tolerance.is_nan() => 0.0.into(),
                (_, true) => self,
                _ => f64::NAN.into(),
            };
        };
        let [low, high] = [centre.clone() - radius.clone(), centre + radius]
            .map(|end| RBig::from_parts_signed(end.numerator, end.denominator));
        // dashu leaves the ends out of the interval, and the report counts them in.
        let candidates = [RBig::simplest_in(low.clone(), high.clone()), low, high];
        let simplest = candidates.into_iter().min_by(simpler).unwrap_or_default();
        let (numerator, denominator) = simplest.into_parts();
        Real::from(Ratio { numerator, denominator: denominator.into() }).exact_if(exact)
    }
}

fn simpler(a: &RBig, b: &RBig) -> Ordering {
    let size = |ratio: &RBig| (ratio.denominator().clone(), ratio.numerator().unsigned_abs());
    size(a).cmp(&size(b))
}
