//! Writing numbers. A float gets the fewest digits that read back as the same float.

use dashu_base::{BitTest, DivRem};
use dashu_int::IBig;

use super::{Number, Ratio, Real};
use crate::Dialect;

impl Number {
    /// The number in `radix` (2 to 36), with no prefix.
    pub fn to_text(&self, radix: u32, dialect: Dialect) -> String {
        let text = |part: &Real| real_text(part, radix, dialect);
        let [real, imaginary] = match self {
            Number::Real(real) => return text(real),
            Number::Complex(parts) => &**parts,
        };
        let real = if real.is_exact_zero() { String::new() } else { text(real) };
        match text(imaginary).as_str() {
            "1" => format!("{real}+i"),
            "-1" => format!("{real}-i"),
            signed if signed.starts_with(['+', '-']) => format!("{real}{signed}i"),
            unsigned => format!("{real}+{unsigned}i"),
        }
    }
}

fn real_text(real: &Real, radix: u32, dialect: Dialect) -> String {
    match real {
        Real::Integer(integer) => integer_text(integer, radix),
        Real::Ratio(Ratio { numerator, denominator }) => {
            format!("{}/{}", integer_text(numerator, radix), integer_text(denominator, radix))
        }
        Real::Float(x) => float_text(*x, radix, dialect),
    }
}

fn integer_text(integer: &IBig, radix: u32) -> String {
    integer.in_radix(radix as _).to_string()
}

fn float_text(x: f64, radix: u32, dialect: Dialect) -> String {
    let sign = if x.is_sign_negative() { "-" } else { "" };
    if x.is_nan() {
        let shows_sign = dialect == Dialect::Mit && x.is_sign_negative();
        return if shows_sign { "-nan.0" } else { "+nan.0" }.into();
    }
    let Some(digits) = Digits::of(x.abs(), radix) else {
        return if x < 0.0 { "-inf.0" } else { "+inf.0" }.into();
    };
    if radix == 10 && digits.wants_exponent(dialect) {
        format!("{sign}{}", digits.scientific())
    } else {
        format!("{sign}{}", digits.positional(dialect))
    }
}

/// A magnitude as `0.digits` times the radix to the power `point`.
struct Digits {
    digits: String,
    point: isize,
}

impl Digits {
    /// `None` for an infinity.
    fn of(x: f64, radix: u32) -> Option<Digits> {
        if radix != 10 && x != 0.0 {
            return Some(Digits::in_radix(Ratio::from_f64(x)?, radix));
        }
        let text = format!("{x:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        Some(Digits {
            digits: mantissa.replace('.', ""),
            point: exponent.parse::<isize>().ok()? + 1,
        })
    }

    /// Long division, until it comes out even or has given more bits than a float holds.
    fn in_radix(Ratio { numerator, denominator }: Ratio, radix: u32) -> Digits {
        let (mut quotient, mut remainder) = numerator.div_rem(&denominator);
        let mut places = 0;
        while !remainder.is_zero() && quotient.bit_len() < 64 {
            let digit;
            (digit, remainder) = (remainder * radix).div_rem(&denominator);
            quotient = quotient * radix + digit;
            places += 1;
        }
        let digits = integer_text(&quotient, radix);
        Digits { point: digits.len() as isize - places, digits }
    }

    fn wants_exponent(&self, dialect: Dialect) -> bool {
        match dialect {
            Dialect::R7rs => !(-6..=21).contains(&self.point),
            Dialect::Mit => self.point > 18 || self.digits.len() as isize - self.point > 17,
        }
    }

    fn scientific(&self) -> String {
        let (first, rest) = self.digits.split_at(1);
        let point = if rest.is_empty() { "" } else { "." };
        format!("{first}{point}{rest}e{}", self.point - 1)
    }

    fn positional(&self, dialect: Dialect) -> String {
        let zero = if dialect == Dialect::Mit { "" } else { "0" };
        let (digits, distance) = (&self.digits, self.point.unsigned_abs());
        if self.point <= 0 {
            format!("{zero}.{}{digits}", "0".repeat(distance))
        } else if distance >= digits.len() {
            format!("{digits}{}.{zero}", "0".repeat(distance - digits.len()))
        } else {
            format!("{}.{}", &digits[..distance], &digits[distance..])
        }
    }
}
