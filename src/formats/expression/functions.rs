//! The functions that every expression may use. Each stays exact where it can.

use super::value::Value;
use crate::algebra::estimate::Estimate;
use crate::algebra::floor::floor;
use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::algebra::rational::{Rational, ratio};
use crate::base::error::{Result, bail};
use crate::base::text;

/// An angle this near to a multiple of π/12 is tested exactly for being it.
const NEAR_ANGLE: f64 = 1e-9;
pub const NAMES: [&str; 18] = [
    "conj", "sqrt", "abs", "re", "im", "arg", "sin", "cos", "tan", "asin", "acos", "atan", "exp",
    "log", "floor", "ceil", "if", "cis",
];

pub fn call(name: &str, arguments: &[Value]) -> Result<Value> {
    let lower = name.to_lowercase();
    let x = match (&*lower, arguments) {
        (unknown, _) if !NAMES.contains(&unknown) => {
            bail!(
                "there is no function `{}`{}",
                text::excerpt(name),
                text::suggestion(name, NAMES)
            )
        }
        ("conj", [Value::Map(map @ Map::Complex { .. })]) => {
            return Ok(Value::Map(Map::conjugation().after(map)));
        }
        (_, [Value::Number(x)]) => x,
        _ => bail!("`{name}` takes one number"),
    };
    let z = x.estimate();
    let real = |function: fn(f64) -> f64, slope: f64| {
        z.parts()[0].image(function(z.value.re).into(), slope)
    };
    // The arcsine and arccosine are steepest at the end of the interval.
    let arc_slope =
        1.0 / (1.0 - (z.value.re.abs() + z.radius()).powi(2) - 4.0 * f64::EPSILON).sqrt();
    Ok(Value::Number(match &*lower {
        "conj" => x.conjugate(),
        "sqrt" => x.radical(2),
        "abs" if x.is_real() => x.abs(),
        "abs" => (x * &x.conjugate()).radical(2),
        "re" => x.parts().0,
        "im" => x.parts().1,
        "arg" => z.ln().parts()[1].around(z.value.arg().into()).into(),
        "exp" if x.is_zero() => Number::ONE,
        "exp" => z.exp().into(),
        _ if !x.is_real() => bail!("`{name}` takes a real number"),
        "cos" => x.cos_sin().0,
        "sin" => x.cos_sin().1,
        "cis" => match x {
            Number::Pi(half_turns) => Number::root_of_unity(&(half_turns / Rational::from(2))),
            _ => &x.cos_sin().0 + &(&x.cos_sin().1 * &Number::i()),
        },
        "tan" => x
            .cos_sin()
            .1
            .over(&x.cos_sin().0)
            .unwrap_or(Number::real(f64::INFINITY)),
        "asin" => angle(real(f64::asin, arc_slope), |cos, sin| {
            (sin - x).is_zero() && cos.is_exact()
        }),
        "acos" => angle(real(f64::acos, arc_slope), |cos, _| (cos - x).is_zero()),
        "atan" => angle(real(f64::atan, 1.0), |cos, sin| {
            (sin - &(cos * x)).is_zero()
        }),
        "log" => z.parts()[0].ln().around(z.value.re.ln().into()).into(),
        "floor" => floor(x),
        _ => -&floor(&-x),
    }))
    .and_then(Value::within_limits)
}

/// The multiple of π/12 at `radians` if its cosine and sine pass an exact test, else the double.
fn angle(estimate: Estimate, fits: impl Fn(&Number, &Number) -> bool) -> Number {
    let radians = estimate.value.re;
    let exact = Number::pi_times(ratio(
        (radians * 12.0 / std::f64::consts::PI).round() as i64,
        12,
    ));
    if (exact.value().re - radians).abs() < NEAR_ANGLE {
        let (cos, sin) = exact.cos_sin();
        if fits(&cos, &sin) {
            return exact;
        }
    }
    estimate.into()
}
