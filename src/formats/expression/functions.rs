//! The functions that every expression may use. Each stays exact where it can.

use super::value::Value;
use crate::algebra::estimate::Estimate;
use crate::algebra::floor::floor;
use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::algebra::rational::{Rational, ratio};
use crate::algebra::roots::CosSin;
use crate::base::error::{Result, bail};
use crate::base::text;
use std::f64::consts::PI;

/// The arc functions are exact at multiples of π over this, which include 30° and 45°.
const EXACT_ANGLES: i64 = 12;
/// An angle this near to such a multiple is tested exactly for being it. The tolerance only saves
/// tests, and lies far above the rounding of doubles.
const NEAR_ANGLE: f64 = 1e-9;

pub const NAMES: [&str; 18] = [
    "conj", "sqrt", "abs", "re", "im", "arg", "sin", "cos", "tan", "asin", "acos", "atan", "exp",
    "log", "floor", "ceil", "if", "cis",
];

/// Calls a function, whose name may have any letter case unless it is `if`.
pub fn call(name: &str, arguments: &[Value]) -> Result<Value> {
    let function = name.to_lowercase();
    if !NAMES.contains(&&*function) {
        bail!(
            "there is no function `{}`{}",
            text::excerpt(name),
            text::suggestion(name, NAMES)
        );
    }
    let x = match (&*function, arguments) {
        ("conj", [Value::Map(map @ Map::Complex { .. })]) => {
            return Ok(Value::Map(Map::conjugation().after(map)));
        }
        (_, [Value::Number(x)]) => x,
        _ => bail!("`{name}` takes one number"),
    };
    let result = match &*function {
        "conj" => x.conjugate(),
        "sqrt" => x.radical(2),
        "abs" if x.is_real() => x.abs(),
        "abs" => (x * &x.conjugate()).radical(2),
        "re" => x.parts().re,
        "im" => x.parts().im,
        "arg" => argument(x.estimate()).into(),
        "exp" if x.is_zero() => Number::ONE,
        "exp" => x.estimate().exp().into(),
        _ if !x.is_real() => bail!("`{name}` takes a real number"),
        "cos" => x.cos_sin().cos,
        "sin" => x.cos_sin().sin,
        "cis" => cis(x),
        "tan" => {
            // At a pole the result is infinite, which is refused below.
            let CosSin { cos, sin } = x.cos_sin();
            sin.over(&cos).unwrap_or(Number::real(f64::INFINITY))
        }
        "asin" => arc(x, f64::asin, arcsine_slope(x), |cos, sin| {
            (sin - x).is_zero() && cos.is_exact()
        }),
        "acos" => arc(x, f64::acos, arcsine_slope(x), |cos, _| (cos - x).is_zero()),
        "atan" => arc(x, f64::atan, 1.0, |cos, sin| (sin - &(cos * x)).is_zero()),
        "log" => logarithm(x.estimate()).into(),
        "floor" => floor(x),
        "ceil" => -&floor(&-x),
        // The evaluator takes `if` itself, but only in lower case.
        _ => bail!("`{name}` must be written `{function}`"),
    };
    Value::Number(result).within_limits()
}

fn argument(z: Estimate) -> Estimate {
    z.ln().parts().im.around(z.value.arg().into())
}

fn logarithm(x: Estimate) -> Estimate {
    x.parts().re.ln().around(x.value.re.ln().into())
}

/// cis x = cos x + i·sin x.
fn cis(x: &Number) -> Number {
    if let Number::Pi(half_turns) = x {
        return Number::root_of_unity(&(half_turns / Rational::from(2)));
    }
    let CosSin { cos, sin } = x.cos_sin();
    &cos + &(&sin * &Number::i())
}

/// A bound on the slope 1/√(1 − x²) of the arcsine and arccosine, wherever x may be within its error.
fn arcsine_slope(x: &Number) -> f64 {
    // A few units in the last place cover the rounding of the sum, the square and the difference.
    const ROUNDING: f64 = 4.0 * f64::EPSILON;
    let estimate = x.estimate();
    let farthest = estimate.value.re.abs() + estimate.radius();
    1.0 / (1.0 - farthest.powi(2) - ROUNDING).sqrt()
}

/// Applies an arc function, whose slope near x is at most `slope`. The result is exact if it is near
/// an angle whose cosine and sine pass the exact test `fits`.
fn arc(
    x: &Number,
    function: fn(f64) -> f64,
    slope: f64,
    fits: impl Fn(&Number, &Number) -> bool,
) -> Number {
    let x = x.estimate();
    let estimate = x.parts().re.image(function(x.value.re).into(), slope);
    let radians = estimate.value.re;
    let multiple = (radians * EXACT_ANGLES as f64 / PI).round() as i64;
    let exact = Number::pi_times(ratio(multiple, EXACT_ANGLES));
    if (exact.value().re - radians).abs() < NEAR_ANGLE {
        let CosSin { cos, sin } = exact.cos_sin();
        if fits(&cos, &sin) {
            return exact;
        }
    }
    estimate.into()
}
