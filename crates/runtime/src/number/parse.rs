//! The syntax of numbers (R7RS section 7.1.1).

use dashu_int::IBig;

use super::{Number, Ratio, Real};

/// `#e1e999999999` would fill the memory before the program has started.
const LARGEST_EXACT_EXPONENT: u64 = 100_000;

/// What the prefixes of a number have settled.
#[derive(Clone, Copy)]
struct Notation {
    radix: u32,
    /// `None` leaves it to the digits.
    exact: Option<bool>,
}

impl Number {
    /// Reads the whole of `text`, in `radix` (2 to 36) unless a prefix names another.
    pub fn parse(text: &str, radix: u32) -> Option<Number> {
        let first = text.chars().next()?;
        if !text.is_ascii() || !(first.is_digit(radix) || "+-.#".contains(first)) {
            return None;
        }
        let text = text.to_ascii_lowercase();
        let (notation, digits) = prefixes(&text, radix)?;
        notation.complex(digits)
    }
}

fn prefixes(mut text: &str, default_radix: u32) -> Option<(Notation, &str)> {
    let (mut radix, mut exact) = (None, None);
    while let Some(rest) = text.strip_prefix('#') {
        let (letter, rest) = rest.split_at_checked(1)?;
        let repeated = match letter {
            "b" => radix.replace(2).is_some(),
            "o" => radix.replace(8).is_some(),
            "d" => radix.replace(10).is_some(),
            "x" => radix.replace(16).is_some(),
            "e" | "i" => exact.replace(letter == "e").is_some(),
            _ => return None,
        };
        if repeated {
            return None;
        }
        text = rest;
    }
    Some((Notation { radix: radix.unwrap_or(default_radix), exact }, text))
}

impl Notation {
    fn complex(self, text: &str) -> Option<Number> {
        if let Some(real) = self.real(text) {
            return Some(Number::Real(real));
        }
        if let Some((magnitude, angle)) = text.split_once('@') {
            let number = Number::polar(self.real(magnitude)?, self.real(angle)?);
            return if self.exact == Some(true) { number.to_exact() } else { Some(number) };
        }
        // The imaginary part starts at the last sign, or the one before if that is an exponent's.
        let text = text.strip_suffix('i')?;
        text.rmatch_indices(['+', '-']).take(2).find_map(|(start, sign)| {
            let (real, imaginary) = text.split_at(start);
            let imaginary = match imaginary.len() {
                1 => self.real(&format!("{sign}1"))?,
                _ => self.real(imaginary)?,
            };
            let real = if real.is_empty() { Real::ZERO } else { self.real(real)? };
            Some(Number::rectangular(real, imaginary))
        })
    }

    fn real(self, text: &str) -> Option<Real> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        let may_be_special = digits.len() < text.len() && self.exact != Some(true);
        let magnitude = match digits {
            "inf.0" if may_be_special => f64::INFINITY.into(),
            "nan.0" if may_be_special => f64::NAN.into(),
            _ => self.fraction(digits).or_else(|| self.decimal(digits))?,
        };
        Some(if text.starts_with('-') { -magnitude } else { magnitude })
    }

    fn integer(self, digits: &str) -> Option<IBig> {
        let plain = digits.chars().all(|digit| digit.is_digit(self.radix));
        plain.then(|| IBig::from_str_radix(digits, self.radix).ok())?
    }

    /// An integer, or two with a slash between them.
    fn fraction(self, text: &str) -> Option<Real> {
        let value: Real = match text.split_once('/') {
            Some((above, below)) => Ratio::new(self.integer(above)?, self.integer(below)?)?.into(),
            None => self.integer(text)?.into(),
        };
        Some(value.exact_if(self.exact != Some(false)))
    }

    /// Digits with a point or, in radix 10, an exponent.
    fn decimal(self, text: &str) -> Option<Real> {
        let (mantissa, exponent) = match text.split_once(['e', 's', 'f', 'd', 'l']) {
            Some(split) if self.radix == 10 => split,
            _ => (text, "0"),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = self.integer(&format!("{whole}{fraction}"))?;
        let exact = self.exact == Some(true);
        if self.radix == 10 && !exact {
            return format!("{mantissa}e{exponent}").parse().ok().map(Real::Float);
        }
        let exponent = i64::from(exponent.parse::<i32>().ok()?);
        if exponent.unsigned_abs() > LARGEST_EXACT_EXPONENT {
            return None;
        }
        let exponent = exponent - fraction.len() as i64;
        let scale = IBig::from(self.radix).pow(exponent.unsigned_abs() as usize);
        let value: Real =
            if exponent < 0 { Ratio::new(digits, scale)?.into() } else { (digits * scale).into() };
        Some(value.exact_if(exact))
    }
}
