//! The integer part of a number.

use super::estimate::{Estimate, Parts};
use super::fine;
use super::number::Number;
use super::rational::{IBig, Rational};
use std::cmp::Ordering;

/// An approximate number is compared with its nearest integer only if its error is below this.
/// It then cannot reach the integers on either side of that one.
const SMALL_ERROR: f64 = 0.25;

/// The greatest integer that is not above x. It is the nearest integer or the one before, as the sign
/// of their difference tells. Where that sign is not known, the result is approximate and in doubt by 1.
pub fn floor(x: &Number) -> Number {
    if let Number::Rational(q) = x {
        return Rational::from(q.floor()).into();
    }
    let real = x.estimate().parts().re;
    if let Some(nearest) =
        nearest_integer(x).filter(|_| x.is_exact() || real.radius() < SMALL_ERROR)
    {
        let nearest = Number::from(Rational::from(nearest));
        match (x - &nearest).sign() {
            Some(Ordering::Less) => return &nearest - &Number::ONE,
            Some(_) => return nearest,
            None => {}
        }
    }
    Estimate::rounded(
        real.value.re.floor().into(),
        Parts::real(real.radius() + 1.0),
    )
    .into()
}

/// The integer nearest to the real part, unless that is not finite.
fn nearest_integer(x: &Number) -> Option<IBig> {
    match x.fine() {
        Some(fine) => {
            let halves = fine.re >> (fine::PLACES - 1);
            Some((halves + 1) >> 1_usize)
        }
        None => Some(Rational::try_from(x.value().re).ok()?.round()),
    }
}
