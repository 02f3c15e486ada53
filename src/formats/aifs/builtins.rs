//! IFStile's own functions, whose names start with `$`.

use crate::algebra::floor::floor;
use crate::algebra::map::RealMap;
use crate::algebra::number::Number;
use crate::algebra::rational::Rational;
use crate::base::error::{Result, bail, error};
use crate::base::limits;
use crate::formats::expression::{Scope, Value, cost, operators};

/// `$numden` gives up after so many partial quotients. Even the golden mean, whose convergents are
/// the slowest, is by then known to the precision of a double.
const MOST_QUOTIENTS: usize = 40;
/// `$numden` takes this tolerance if it is given none. It allows for some rounding in a double.
const USUAL_TOLERANCE: f64 = 1e-12;
/// Each item of `$union` costs this much besides its arithmetic, so that empty lists count too.
const COST_OF_ITEM: usize = 100;

/// These functions stand for a random choice in IFStile's search.
pub const TEMPLATES: [&str; 5] = ["$semigroup", "$vector", "$number", "$real", "$integer"];

/// Calls a function, or gives `None` if there is none of this name.
pub fn call(name: &str, arguments: &[Value], scope: &mut dyn Scope) -> Option<Result<Value>> {
    let n = scope.dimension();
    Some(match (name, arguments) {
        ("$exchange", _) => Ok(exchange(n)),
        ("$charpoly", _) => characteristic(arguments, scope),
        ("$companion", _) => companion(arguments, n),
        ("$union", [list]) => nested_union(list, 0, scope),
        ("$numden", [Value::Number(x)]) => Ok(fraction(x)),
        ("$numden", [Value::Number(x), Value::Number(tolerance)]) => {
            Ok(convergent(x.value().re, tolerance.value().re))
        }
        // A range is taken at its middle.
        ("$real", [Value::Number(a), Value::Number(b)]) => Ok(Value::Number((a + b).halved())),
        ("$integer", [Value::Number(a), Value::Number(b)]) => {
            Ok(Value::Number(floor(&(a + b).halved())))
        }
        ("$union" | "$numden", _) => Err(error!("`{name}` does not take these arguments")),
        _ if TEMPLATES.contains(&name) => Err(error!(
            "`{name}` is a search template, and this block gives it no value"
        )),
        _ => return None,
    })
}

/// The matrix that reverses the order of the coordinates.
fn exchange(n: usize) -> Value {
    let matrix = RealMap::from_fn(n, |row, column| i64::from(row + column + 1 == n).into());
    Value::Map(matrix.into())
}

/// The coefficients of a matrix's characteristic polynomial, from the constant on, without the leading 1.
fn characteristic(arguments: &[Value], scope: &mut dyn Scope) -> Result<Value> {
    let n = scope.dimension();
    // The cost is that of n products of matrices.
    scope.spend(n.pow(4))?;
    let map = arguments.first().and_then(|first| first.map(n).ok());
    let Some(map) = map.and_then(|map| map.rational()) else {
        bail!("$charpoly needs a rational matrix")
    };
    let coefficients = map.linear.characteristic_polynomial().padded(n).into_iter();
    Ok(Value::List(
        coefficients.map(|c| Value::Number(c.into())).collect(),
    ))
}

/// Lists within lists are unions and products by turns, down to the lists of numbers that are maps.
fn nested_union(value: &Value, depth: usize, scope: &mut dyn Scope) -> Result<Value> {
    if depth > limits::NESTING {
        bail!(Limit: "the lists are nested past the limit of {}", limits::NESTING);
    }
    let n = scope.dimension();
    let items = match value {
        Value::List(items) if value.map(n).is_err() => items,
        _ => return Ok(value.clone()),
    };
    let (operator, mut result) = if depth.is_multiple_of(2) {
        ('|', Value::Union(Default::default()))
    } else {
        ('*', Value::Number(Number::ONE))
    };
    for item in items.iter() {
        let next = nested_union(item, depth + 1, scope)?;
        scope.spend(COST_OF_ITEM + cost::of_operation(&result, operator, &next, n))?;
        result = operators::apply(result, operator, next, n)?;
    }
    Ok(result)
}

fn pair(numerator: impl Into<Number>, denominator: impl Into<Number>) -> Value {
    Value::List(
        [numerator.into(), denominator.into()]
            .map(Value::Number)
            .into(),
    )
}

/// A number as [numerator, denominator], which is exact if the number is rational.
fn fraction(x: &Number) -> Value {
    match x.rational() {
        Some(q) => pair(
            Rational::from(q.numerator().clone()),
            Rational::from(q.denominator().clone()),
        ),
        None => convergent(x.value().re, USUAL_TOLERANCE),
    }
}

/// The first convergent of x's continued fraction that is within the tolerance, as
/// [numerator, denominator]. If there is none, the result is [0, 0].
fn convergent(x: f64, tolerance: f64) -> Value {
    // Larger whole numbers may have been rounded.
    let is_exact = |whole: f64| whole.abs() < 1.0 / f64::EPSILON;
    let mut earlier = [0.0, 1.0];
    let mut last = [1.0, 0.0];
    let mut rest = x;
    for _ in 0..MOST_QUOTIENTS {
        let quotient = rest.floor();
        let [numerator, denominator] = [0, 1].map(|k| quotient * last[k] + earlier[k]);
        let is_near = (x - numerator / denominator).abs() <= tolerance;
        if is_near && is_exact(numerator) && is_exact(denominator) {
            return pair(numerator as i64, denominator as i64);
        }
        earlier = last;
        last = [numerator, denominator];
        rest = 1.0 / (rest - quotient);
    }
    pair(Number::ZERO, Number::ZERO)
}

/// The companion matrices of monic polynomials, along the diagonal. Each polynomial is a list of its
/// coefficients, as `$charpoly` gives them.
fn companion(polynomials: &[Value], n: usize) -> Result<Value> {
    let polynomials = polynomials
        .iter()
        .map(Value::numbers)
        .collect::<Result<Vec<_>>>()?;
    if polynomials.iter().map(Vec::len).sum::<usize>() != n {
        bail!("$companion needs {n} coefficients, as $dim is {n}");
    }
    let mut matrix = RealMap::scaling(n, &Number::ZERO);
    let mut start = 0;
    for coefficients in polynomials {
        let end = start + coefficients.len();
        for (row, coefficient) in (start..end).zip(&coefficients) {
            if row > start {
                matrix.linear[row * n + row - 1] = Number::ONE;
            }
            matrix.linear[row * n + end - 1] = -coefficient;
        }
        start = end;
    }
    Ok(Value::Map(matrix.into()))
}
