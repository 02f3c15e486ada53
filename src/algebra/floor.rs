//! The integer part of a number.

use super::estimate::Estimate;
use super::fine;
use super::number::Number;
use super::rational::Rational;
use std::cmp::Ordering;

/// The sign of the distance to the nearest integer tells. Where that is not known, the result is in doubt by 1.
pub fn floor(x: &Number) -> Number {
    let nearest = match (x, x.fine()) {
        (Number::Rational(q), _) => return Rational::from(q.floor()).into(),
        (_, Some(places)) => Some(((places.re >> (fine::PLACES - 1)) + 1) >> 1_usize),
        _ => Rational::try_from(x.value().re).ok().map(|q| q.round()),
    };
    let (nearest, [real, _]) = (
        Number::from(Rational::from(nearest.unwrap_or_default())),
        x.estimate().parts(),
    );
    match (x - &nearest)
        .sign()
        .filter(|_| x.is_exact() || real.radius() < 0.25)
    {
        Some(Ordering::Less) => &nearest - &Number::ONE,
        Some(_) => nearest,
        None => Estimate::rounded(real.value.re.floor().into(), [real.radius() + 1.0, 0.0]).into(),
    }
}
