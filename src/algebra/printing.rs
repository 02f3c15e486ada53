//! Numbers as one would type them.

use super::estimate::Estimate;
use super::number::Number;
use super::polynomial::sum_text;
use super::rational::{self, UBig};
use std::fmt;

/// Fractions up to eighths read better as such, and finer ones as decimals, where they have one.
const PLAIN_DENOMINATOR: u8 = 8;

/// An expression that reads back as the same number.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rational(q) => match rational::decimal(q) {
                Some(decimal) if *q.denominator() > UBig::from(PLAIN_DENOMINATOR) => {
                    f.write_str(&decimal)
                }
                _ => write!(f, "{q}"),
            },
            Self::Algebraic(field, element) => {
                let basis = field.monomials();
                let coordinates = basis
                    .span
                    .coordinates(&element.padded(field.degree()))
                    .ok_or(fmt::Error)?;
                f.write_str(&sum_text(
                    coordinates.into_iter().zip(basis.names.iter().cloned()),
                ))
            }
            Self::Pi(q) => f.write_str(&sum_text([(q.clone(), "pi".to_owned())].into_iter())),
            Self::Approximate(Estimate { value: z, .. }) if z.im == 0.0 => write!(f, "{}", z.re),
            Self::Approximate(Estimate { value: z, .. }) => {
                let sign = if z.im < 0.0 { '-' } else { '+' };
                write!(f, "{} {sign} {}*i", z.re, z.im.abs())
            }
        }
    }
}
