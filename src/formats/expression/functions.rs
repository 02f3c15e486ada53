//! The functions that every expression may use. Each stays exact where it can.

use super::Value;
use crate::algebra::fine;
use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::algebra::rational::{Rational, ratio};
use crate::base::error::{Result, bail};
use crate::base::text;

pub const NAMES: [&str; 18] = [
    "conj", "sqrt", "abs", "re", "im", "arg", "sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "floor",
    "ceil", "if", "cis",
];

/// An irrational number is no integer, so its many places tell. A double tells only away from the integers.
pub fn floor(x: &Number) -> Number {
    let value = x.value().re;
    match (x, x.fine()) {
        (Number::Rational(q), _) => Rational::from(q.floor()).into(),
        (_, Some(places)) => Rational::from(places.re >> fine::PLACES).into(),
        _ if (value - value.round()).abs() > 1e-9 * value.abs().max(1.0) => (value.floor() as i64).into(),
        _ => Number::real(value.floor()),
    }
}

pub fn call(name: &str, arguments: &[Value]) -> Result<Value> {
    let lower = name.to_lowercase();
    let x = match (&*lower, arguments) {
        (unknown, _) if !NAMES.contains(&unknown) => {
            bail!("there is no function `{}`{}", text::excerpt(name), text::suggestion(name, NAMES))
        }
        ("conj", [Value::Map(map @ Map::Complex { .. })]) => return Ok(Value::Map(Map::conjugation().after(map))),
        (_, [Value::Number(x)]) => x,
        _ => bail!("`{name}` takes one number"),
    };
    let z = x.value();
    Ok(Value::Number(match &*lower {
        "conj" => x.conjugate(),
        "sqrt" => x.radical(2),
        "abs" if x.is_real() => {
            if z.re < 0.0 {
                -x
            } else {
                x.clone()
            }
        }
        "abs" => (x * &x.conjugate()).radical(2),
        "re" => x.parts().0,
        "im" => x.parts().1,
        "arg" => Number::real(z.arg()),
        "exp" if x.is_zero() => Number::ONE,
        "exp" => Number::Approximate(z.exp()),
        _ if !x.is_real() => bail!("`{name}` takes a real number"),
        "cos" => x.cos_sin().0,
        "sin" => x.cos_sin().1,
        "cis" => match x {
            Number::Pi(half_turns) => Number::root_of_unity(&(half_turns / Rational::from(2))),
            _ => &x.cos_sin().0 + &(&x.cos_sin().1 * &Number::i()),
        },
        "tan" => x.cos_sin().1.over(&x.cos_sin().0).unwrap_or(Number::real(f64::INFINITY)),
        "asin" => angle(z.re.asin(), |cos, sin| (sin - x).is_zero() && cos.is_exact()),
        "acos" => angle(z.re.acos(), |cos, _| (cos - x).is_zero()),
        "atan" => angle(z.re.atan(), |cos, sin| (sin - &(cos * x)).is_zero()),
        "log" => Number::real(z.re.ln()),
        "floor" => floor(x),
        _ => -&floor(&-x),
    }))
    .and_then(Value::within_limits)
}

/// The multiple of π/12 at `radians` if its cosine and sine pass an exact test, else the double.
fn angle(radians: f64, fits: impl Fn(&Number, &Number) -> bool) -> Number {
    let exact = Number::pi_times(ratio((radians * 12.0 / std::f64::consts::PI).round() as i64, 12));
    if (exact.value().re - radians).abs() < 1e-9 {
        let (cos, sin) = exact.cos_sin();
        if fits(&cos, &sin) {
            return exact;
        }
    }
    Number::real(radians)
}
