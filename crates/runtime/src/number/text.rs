//! Writing numbers. A float gets the fewest digits that read back as the same float.

use dashu_base::{DivRem, FloatEncoding};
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
        if dialect.is_racket_family() {
            let real = if imaginary.is_exact() { text(real) } else { text(&real.to_f64().into()) };
            let imaginary = text(imaginary);
            let sign = if imaginary.starts_with(['+', '-']) { "" } else { "+" };
            return format!("{real}{sign}{imaginary}i");
        }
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
    let Some(digits) = Digits::of(x.abs(), radix, dialect) else {
        return if x < 0.0 { "-inf.0" } else { "+inf.0" }.into();
    };
    if radix == 10 && digits.wants_exponent(dialect) {
        format!("{sign}{}", digits.scientific(dialect))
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
    fn of(x: f64, radix: u32, dialect: Dialect) -> Option<Digits> {
        if x != 0.0 && (radix != 10 || dialect == Dialect::Mit) {
            return Digits::by_long_division(x, radix);
        }
        let text = format!("{x:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let point = exponent.parse::<isize>().ok()? + 1;
        Some(Digits { digits: mantissa.replace('.', ""), point })
    }

    /// Steele and White's method: stop once no other float is as near to the digits. Rust knows
    /// only radix 10, and unlike MIT Scheme it settles for digits exactly between two floats.
    fn by_long_division(x: f64, radix: u32) -> Option<Digits> {
        let (mantissa, exponent) = x.decode().ok()?;
        let closer_below = x - x.next_down() < x.next_up() - x && x < f64::MAX;
        // In quarters of the last bit: the number, and half the gaps to its two neighbours.
        let quarters = [4 * mantissa, if closer_below { 1 } else { 2 }, 2];
        let (twos, mut place) = (isize::from(exponent) - 2, x.log(radix.into()) as isize + 2);
        let power = |base: u32, exponent: isize| IBig::from(base).pow(exponent.max(0) as usize);
        let scale = power(2, twos) * power(radix, -place);
        let unit = power(2, -twos) * power(radix, place);
        let [mut rest, mut below, mut above] = quarters.map(|amount| amount * &scale);
        let mut digits = IBig::ZERO;
        while rest >= below && &rest + &above <= unit {
            let digit;
            (digit, rest) = (rest * radix).div_rem(&unit);
            (digits, below, above) = (digits * radix + digit, below * radix, above * radix);
            place -= 1;
        }
        let rounds_up = &rest + above > unit && (rest >= below || rest * 2 > unit);
        let digits = integer_text(&(digits + u8::from(rounds_up)), radix);
        let point = digits.len() as isize + place;
        Some(Digits { digits: digits.trim_end_matches('0').into(), point })
    }

    fn wants_exponent(&self, dialect: Dialect) -> bool {
        match dialect {
            Dialect::R7rs => !(-6..=21).contains(&self.point),
            Dialect::Racket | Dialect::Sicp => {
                self.point < -3 || self.point > 14 && self.point - self.digits.len() as isize > 3
            }
            Dialect::Mit => self.point > 18 || self.digits.len() as isize - self.point > 17,
        }
    }

    fn scientific(&self, dialect: Dialect) -> String {
        let ((first, rest), exponent) = (self.digits.split_at(1), self.point - 1);
        match dialect {
            // The report asks for a decimal point wherever there can be one.
            Dialect::R7rs => format!("{first}.{rest:0<1}e{exponent:+}"),
            Dialect::Racket | Dialect::Sicp if rest.is_empty() => format!("{first}e{exponent:+}"),
            Dialect::Racket | Dialect::Sicp => format!("{first}.{rest}e{exponent:+}"),
            Dialect::Mit if rest.is_empty() => format!("{first}e{exponent}"),
            Dialect::Mit => format!("{first}.{rest}e{exponent}"),
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_of_every_size_read_back_as_themselves() {
        let scattered =
            (1..3000_u64).map(|n| f64::from_bits(n.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
        let edges = [0.0, -0.0, 5e-324, f64::MIN_POSITIVE, 1.0, 1e23, f64::MAX, f64::INFINITY];
        for x in scattered.chain(edges).filter(|x| !x.is_nan()) {
            for (radix, dialect) in [(10, Dialect::R7rs), (10, Dialect::Mit), (3, Dialect::R7rs)] {
                let text = Number::from(x).to_text(radix, dialect);
                let back = Number::parse(&text, radix).map(|back| back.parts()[0].to_f64());
                assert_eq!(back.map(f64::to_bits), Some(x.to_bits()), "{text}");
            }
        }
    }
}
