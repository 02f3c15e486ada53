//! The operators `| + - * / % ^` on each kind of value.
//!
//! A map in complex notation behaves as a formula in z. Every other map behaves as in IFStile:
//! `*` composes, `/` composes with the inverse, and `|` makes a union.

use super::value::{Term, Value, check_size};
use crate::algebra::floor::floor;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational::Rational;
use crate::base::error::{Result, bail, error};
use crate::base::limits;
use std::rc::Rc;

/// Applies an operator, where maps act on n coordinates.
pub fn apply(left: Value, operator: char, right: Value, n: usize) -> Result<Value> {
    use Value::{Affine, List, Union};
    match (&left, operator, &right) {
        (_, '|', _) => union(left, &right, n),
        (Value::Number(a), _, Value::Number(b)) => on_numbers(a, operator, b).map(Value::Number),
        (Affine(_), ..) | (.., Affine(_)) => on_coordinates(&left, operator, &right),
        (Value::Polynomial(_), ..) | (.., Value::Polynomial(_)) => {
            on_polynomials(&left, operator, &right).map(Value::Polynomial)
        }
        (Value::Map(Map::Complex { .. }), ..) | (.., Value::Map(Map::Complex { .. })) => {
            on_formulas(&left, operator, &right).map(Value::Map)
        }
        (Union(_), '^', _) if integer_exponent(&right)? >= 0 => {
            let product = |a: &Value, b: &Value| compose_unions(&a.terms(n)?, &b.terms(n)?);
            let one = Value::Number(Number::ONE);
            power(&left, integer_exponent(&right)?, one, product)
        }
        (Union(terms), '/', _) => {
            let map = on_maps(&RealMap::scaling(n, &Number::ONE), '/', &right)?;
            compose_unions(terms, &[Term { map, set: None }])
        }
        (Union(_), '*', _) | (_, '*', Union(_)) => {
            compose_unions(&left.terms(n)?, &right.terms(n)?)
        }
        (List(_), '+' | '-', List(_)) if left.numbers()?.len() == right.numbers()?.len() => {
            let sums = entrywise(&left.numbers()?, operator, &right.numbers()?)?;
            Ok(List(sums.into_iter().map(Value::Number).collect()))
        }
        _ => Ok(Value::Map(on_maps(&left.map(n)?, operator, &right)?.into())),
    }
}

fn check_count(maps: usize) -> Result<()> {
    if maps > limits::MAPS {
        bail!(Limit: "{maps} maps are past the limit of {}", limits::MAPS);
    }
    Ok(())
}

/// Raises `base` to the absolute value of the exponent by repeated squaring. The caller inverts it
/// first if need be, and checks the size of each product.
fn power<T>(base: &T, exponent: i64, one: T, product: impl Fn(&T, &T) -> Result<T>) -> Result<T> {
    let factors = exponent.unsigned_abs();
    if factors > limits::EXPONENT as u64 {
        bail!(Limit: "the exponent {exponent} is past the limit of {}", limits::EXPONENT);
    }
    let mut power = one;
    for bit in (0..u64::BITS - factors.leading_zeros()).rev() {
        power = product(&power, &power)?;
        if factors >> bit & 1 == 1 {
            power = product(&power, base)?;
        }
    }
    Ok(power)
}

fn integer_exponent(value: &Value) -> Result<i64> {
    let integer = value.number()?.integer();
    integer.ok_or_else(|| {
        error!(
            "this exponent must be an integer of at most {}",
            limits::EXPONENT
        )
    })
}

fn quotient(a: &Number, b: &Number) -> Result<Number> {
    a.over(b).ok_or_else(|| error!("division by zero"))
}

fn on_numbers(a: &Number, operator: char, b: &Number) -> Result<Number> {
    Ok(match operator {
        '+' => a + b,
        '-' => a - b,
        '*' => a * b,
        '/' => quotient(a, b)?,
        '%' if b.is_zero() => a.clone(),
        '%' => a - &(b * &floor(&quotient(a, b)?)),
        '^' => power_of_number(a, b)?,
        _ => bail!("`{operator}` does not apply to numbers"),
    })
}

/// A power p/q is the pth power of the qth root, and is exact if a field of degree q is allowed.
/// Any other power is approximate.
fn power_of_number(base: &Number, exponent: &Number) -> Result<Number> {
    if let Some(fraction) = exponent.rational()
        && let Ok(q @ ..=limits::FIELD_DEGREE) = usize::try_from(fraction.denominator())
    {
        let numerator = Rational::from(fraction.numerator().clone());
        let p = integer_exponent(&Value::Number(numerator.into()))?;
        let mut root = if q == 1 {
            base.clone()
        } else {
            base.radical(q)
        };
        if p < 0 {
            root = quotient(&Number::ONE, &root)?;
        }
        return power(&root, p, Number::ONE, |x, y| {
            let product = x * y;
            check_size(&product)?;
            Ok(product)
        });
    }
    let value = base.value().powc(exponent.value());
    Ok(base.estimate().power(exponent.estimate(), value).into())
}

fn entrywise(left: &[Number], operator: char, right: &[Number]) -> Result<Vec<Number>> {
    let pairs = left.iter().zip(right);
    pairs.map(|(a, b)| on_numbers(a, operator, b)).collect()
}

fn on_polynomials(left: &Value, operator: char, right: &Value) -> Result<Polynomial> {
    let polynomial = |value: &Value| match value {
        Value::Polynomial(p) => Ok(p.clone()),
        Value::Number(Number::Rational(q)) => Ok(Polynomial::constant(q.clone())),
        _ => bail!("a polynomial must have rational coefficients"),
    };
    let a = polynomial(left)?;
    let b = polynomial(right)?;
    let highest_exponent = (limits::FIELD_DEGREE / a.degree().max(1)) as i64;
    Ok(match operator {
        '+' => &a + &b,
        '-' => &a - &b,
        '*' => &a * &b,
        '/' if b.degree() == 0 && !b.is_zero() => a.quotient(&b),
        '^' if (0..=highest_exponent).contains(&integer_exponent(right)?) => {
            let one = Polynomial::monomial(0);
            power(&a, integer_exponent(right)?, one, |x, y| Ok(x * y))?
        }
        _ => bail!(
            "this is not a polynomial of degree at most {}",
            limits::FIELD_DEGREE
        ),
    })
}

/// Adds formulas a·z + b·conj(z) + c, or scales one. Nothing else would stay affine.
fn on_formulas(left: &Value, operator: char, right: &Value) -> Result<Map> {
    let coefficients = |value: &Value| match value {
        Value::Map(Map::Complex { a, b, c }) => Ok([a.clone(), b.clone(), c.clone()]),
        _ => value
            .number()
            .map(|c| [Number::ZERO, Number::ZERO, c.clone()]),
    };
    let ([a, b, c], [other_a, other_b, other_c]) = match (left, operator, right) {
        (_, '+' | '-', _) => (coefficients(left)?, coefficients(right)?),
        (formula, '*' | '/', Value::Number(factor)) | (Value::Number(factor), '*', formula) => {
            (coefficients(formula)?, [factor; 3].map(Number::clone))
        }
        _ => bail!("a map must be affine: a*z + b*conj(z) + c"),
    };
    Ok(Map::Complex {
        a: on_numbers(&a, operator, &other_a)?,
        b: on_numbers(&b, operator, &other_b)?,
        c: on_numbers(&c, operator, &other_c)?,
    })
}

/// Adds formulas in x, y and z, or scales one.
fn on_coordinates(left: &Value, operator: char, right: &Value) -> Result<Value> {
    let operands = match (left, operator, right) {
        (Value::Affine(own), '+' | '-', _) | (_, '+' | '-', Value::Affine(own)) => {
            left.affine(own.len()).zip(right.affine(own.len()))
        }
        (Value::Affine(own), '*' | '/', Value::Number(factor))
        | (Value::Number(factor), '*', Value::Affine(own)) => {
            Some((own.clone(), vec![factor.clone(); own.len()]))
        }
        _ => None,
    };
    let (a, b) = operands.ok_or_else(|| error!("a map must be affine: a*x + b*y + e"))?;
    entrywise(&a, operator, &b).map(Value::Affine)
}

fn compose(outer: &RealMap, inner: &RealMap) -> Result<RealMap> {
    let map = outer.after(inner);
    for number in map.linear.iter().chain(&map.shift) {
        check_size(number)?;
    }
    Ok(map)
}

fn on_maps(left: &RealMap, operator: char, right: &Value) -> Result<RealMap> {
    let n = left.dimension();
    let inverse = |map: &RealMap| {
        map.inverse()
            .ok_or_else(|| error!("a singular map has no inverse"))
    };
    match operator {
        '*' => compose(left, &right.map(n)?),
        '/' => compose(left, &inverse(&right.map(n)?)?),
        '^' => {
            let exponent = integer_exponent(right)?;
            let base = if exponent < 0 {
                inverse(left)?
            } else {
                left.clone()
            };
            power(&base, exponent, RealMap::scaling(n, &Number::ONE), compose)
        }
        '+' | '-' => {
            let right = right.map(n)?;
            Ok(RealMap {
                linear: entrywise(&left.linear, operator, &right.linear)?,
                shift: entrywise(&left.shift, operator, &right.shift)?,
            })
        }
        _ => bail!("`{operator}` does not apply to maps"),
    }
}

/// The left side is taken by value, so that a long chain `f | g | …` grows in place.
fn union(left: Value, right: &Value, n: usize) -> Result<Value> {
    let mut terms = match left {
        Value::Union(terms) => terms,
        _ => left.terms(n)?,
    };
    Rc::make_mut(&mut terms).extend(right.terms(n)?.iter().cloned());
    check_count(terms.len())?;
    Ok(Value::Union(terms))
}

/// Composes every outer term with every inner one.
fn compose_unions(outer: &[Term], inner: &[Term]) -> Result<Value> {
    check_count(outer.len() * inner.len())?;
    if outer.iter().any(|term| term.set.is_some()) {
        bail!("a set must be the last factor of a product");
    }
    let mut terms = Vec::new();
    for first in outer {
        for second in inner {
            terms.push(Term {
                map: compose(&first.map, &second.map)?,
                set: second.set,
            });
        }
    }
    Ok(Value::Union(Rc::new(terms)))
}
