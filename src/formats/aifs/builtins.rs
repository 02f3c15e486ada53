//! The functions of IFStile's own, whose names start with `$`.

use crate::algebra::floor::floor;
use crate::algebra::map::RealMap;
use crate::algebra::number::Number;
use crate::algebra::rational::Rational;
use crate::base::error::{Result, bail, error};
use crate::base::limits;
use crate::formats::expression::{Scope, Value};

/// `$numden` gives up after so many partial quotients. Without a tolerance it takes that of doubles.
const QUOTIENTS: usize = 40;
const TOLERANCE: f64 = 1e-12;

/// Those that stand for a random choice in IFStile's search.
pub const TEMPLATES: [&str; 5] = ["$semigroup", "$vector", "$number", "$real", "$integer"];

pub fn call(name: &str, arguments: &[Value], scope: &dyn Scope) -> Option<Result<Value>> {
    let n = scope.dimension();
    Some(match (name, arguments) {
        ("$exchange", _) => Ok(Value::Map(
            RealMap::from_fn(n, |row, column| i64::from(row + column + 1 == n).into()).into(),
        )),
        ("$charpoly", _) => scope
            .spend(n.pow(4))
            .and_then(|()| characteristic(arguments, n)),
        ("$companion", _) => companion(arguments, n),
        ("$union", [list]) => nested(list, '|', 0, scope),
        ("$numden", [Value::Number(x)]) => Ok(fraction(x, None)),
        ("$numden", [Value::Number(x), Value::Number(tolerance)]) => {
            Ok(fraction(x, Some(tolerance.value().re)))
        }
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

fn characteristic(arguments: &[Value], n: usize) -> Result<Value> {
    let Some((matrix, _)) = arguments
        .first()
        .and_then(|matrix| matrix.map(n).ok()?.rational())
    else {
        bail!("$charpoly needs a rational matrix")
    };
    Ok(Value::List(
        matrix
            .characteristic_polynomial()
            .padded(n)
            .into_iter()
            .map(|c| Value::Number(c.into()))
            .collect(),
    ))
}

/// Lists within lists are unions and products by turns, down to the lists of numbers that are maps.
fn nested(value: &Value, operator: char, depth: usize, scope: &dyn Scope) -> Result<Value> {
    if depth > limits::NESTING {
        bail!(Limit: "the lists are nested past the limit of {}", limits::NESTING);
    }
    let n = scope.dimension();
    let Value::List(items) = value else {
        return Ok(value.clone());
    };
    if value.map(n).is_ok() {
        return Ok(value.clone());
    }
    let (inner, empty) = if operator == '|' {
        ('*', Value::Union(Default::default()))
    } else {
        ('|', Value::Number(Number::ONE))
    };
    items.iter().try_fold(empty, |left, item| {
        let right = nested(item, inner, depth + 1, scope)?;
        scope.spend(100 + left.work(operator, &right, n))?;
        left.apply(operator, right, n)
    })
}

/// The first convergent within the tolerance, as [numerator, denominator]; else [0, 0].
fn fraction(x: &Number, tolerance: Option<f64>) -> Value {
    let pair = |numbers: [Number; 2]| Value::List(numbers.map(Value::Number).into());
    if let Some(q) = x.rational().filter(|_| tolerance.is_none()) {
        return pair(
            [q.numerator().clone(), q.denominator().clone().into()]
                .map(|n| Rational::from(n).into()),
        );
    }
    let (x, mut earlier, mut last) = (x.value().re, [0.0, 1.0], [1.0, 0.0]);
    let mut rest = x;
    for _ in 0..QUOTIENTS {
        (earlier, last) = (last, [0, 1].map(|k| rest.floor() * last[k] + earlier[k]));
        if (x - last[0] / last[1]).abs() <= tolerance.unwrap_or(TOLERANCE)
            && last.iter().all(|n| n.abs() < 1.0 / f64::EPSILON)
        {
            return pair(last.map(|n| (n as i64).into()));
        }
        rest = 1.0 / (rest - rest.floor());
    }
    pair([Number::ZERO, Number::ZERO])
}

/// The companion matrices of monic polynomials, along the diagonal.
fn companion(polynomials: &[Value], n: usize) -> Result<Value> {
    let polynomials = polynomials
        .iter()
        .map(Value::numbers)
        .collect::<Result<Vec<_>>>()?;
    if polynomials.iter().map(Vec::len).sum::<usize>() != n {
        bail!("$companion needs {n} coefficients, as $dim is {n}");
    }
    let (mut matrix, mut start) = (RealMap::scaling(n, &Number::ZERO), 0);
    for coefficients in polynomials {
        let last = start + coefficients.len().max(1) - 1;
        for (row, coefficient) in (start..).zip(&coefficients) {
            if row > start {
                matrix.linear[row * n + row - 1] = Number::ONE;
            }
            matrix.linear[row * n + last] = -coefficient;
        }
        start += coefficients.len();
    }
    Ok(Value::Map(matrix.into()))
}
