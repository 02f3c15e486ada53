//! Rational numbers of any size, and their decimal spelling.

use crate::base::error::{Result, bail, error};
use crate::base::{limits, text};
use dashu_base::{BitTest, Gcd};
pub use dashu_int::{IBig, UBig};
pub use dashu_ratio::RBig as Rational;

/// A decimal with more places than this is too long to read, and is left as a fraction.
const MOST_PLACES: usize = 40;

pub fn ratio(numerator: i64, denominator: i64) -> Rational {
    Rational::from_parts_signed(numerator.into(), denominator.into())
}

pub fn to_f64(q: &Rational) -> f64 {
    q.to_f64().value()
}

/// The number as a machine integer, if it is one.
pub fn to_i64(q: &Rational) -> Option<i64> {
    if q.is_int() {
        q.numerator().try_into().ok()
    } else {
        None
    }
}

/// The binary digits of the numerator and the denominator together.
pub fn bits(q: &Rational) -> usize {
    q.numerator().bit_len() + q.denominator().bit_len()
}

pub fn least_common_multiple(a: UBig, b: &UBig) -> UBig {
    let divisor = (&a).gcd(b);
    a / divisor * b
}

pub fn common_denominator<'a>(numbers: impl IntoIterator<Item = &'a Rational>) -> UBig {
    numbers
        .into_iter()
        .map(Rational::denominator)
        .fold(UBig::ONE, least_common_multiple)
}

/// Reads `-12`, `.5`, `5.` or `1.5e-3` exactly as typed.
pub fn parse_decimal(typed: &str) -> Result<Rational> {
    parse_long_decimal(typed, limits::EXPONENT)
}

/// Reads like [`parse_decimal`], with another limit on digits and exponents.
pub fn parse_long_decimal(typed: &str, limit: i64) -> Result<Rational> {
    let malformed = || error!("`{}` is not a number", text::excerpt(typed));
    let (mantissa, exponent) = match typed.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, exponent.parse::<i64>().map_err(|_| malformed())?),
        None => (typed, 0),
    };
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = [whole, fraction].concat();
    if digits.is_empty() || !digits.bytes().all(|b| b.is_ascii_digit()) {
        return Err(malformed());
    }
    if exponent.unsigned_abs().max(digits.len() as u64) > limit as u64 {
        bail!(Limit: "`{}` is past the limit of {limit} on digits and exponents", text::excerpt(typed));
    }
    let mut value: IBig = digits.parse().map_err(|_| malformed())?;
    if mantissa.starts_with('-') {
        value = -value;
    }
    let shift = exponent - fraction.len() as i64;
    let power = UBig::from(10u8).pow(shift.unsigned_abs() as usize);
    Ok(if shift < 0 {
        Rational::from_parts(value, power)
    } else {
        Rational::from(value * power)
    })
}

/// How many decimal places write the number exactly, if at most [`MOST_PLACES`] do.
pub fn decimal_places(q: &Rational) -> Option<usize> {
    (0..=MOST_PLACES).find(|&places| (UBig::from(10u8).pow(places) % q.denominator()).is_zero())
}

/// The number as an exact decimal, if it has a short one.
pub fn decimal(q: &Rational) -> Option<String> {
    let places = decimal_places(q)?;
    Some(with_point(
        &(q * UBig::from(10u8).pow(places)).round(),
        places,
    ))
}

/// An integer's digits, with the point so many places from their end.
pub fn with_point(digits: &IBig, places: usize) -> String {
    let scaled = digits.to_string();
    let (sign, digits) = scaled
        .strip_prefix('-')
        .map_or(("", &*scaled), |digits| ("-", digits));
    let digits = format!("{digits:0>width$}", width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let point = if places > 0 { "." } else { "" };
    format!("{sign}{whole}{point}{fraction}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_exact_as_typed() {
        for (typed, p, q) in [
            (".5", 1, 2),
            ("5.", 5, 1),
            ("-0.333", -333, 1000),
            ("+1e-2", 1, 100),
        ] {
            assert_eq!(parse_decimal(typed).unwrap(), ratio(p, q));
        }
        for typed in [
            "",
            ".",
            "-",
            "1e",
            "1.2.3",
            "--1",
            "1e99999",
            "1e-9223372036854775808",
            "nan",
        ] {
            assert!(parse_decimal(typed).is_err(), "{typed}");
        }
        assert_eq!(decimal(&ratio(-1, 40)).unwrap(), "-0.025");
        assert_eq!(decimal(&ratio(1, 3)), None);
    }
}
