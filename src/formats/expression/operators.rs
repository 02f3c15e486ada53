//! The operators on values.

use super::value::{Term, Value, check_size};
use crate::algebra::floor::floor;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational::Rational;
use crate::base::error::{Result, bail, error};
use crate::base::limits;
use std::rc::Rc;

impl Value {
    pub fn apply(self, operator: char, right: Self, n: usize) -> Result<Self> {
        let complex = |value: &Self| matches!(value, Self::Map(Map::Complex { .. }));
        match (self, operator, right) {
            (left, '|', right) => {
                let mut terms = if let Self::Union(terms) = left {
                    terms
                } else {
                    left.terms(n)?
                };
                Rc::make_mut(&mut terms).extend(right.terms(n)?.iter().cloned());
                check_count(terms.len()).map(|()| Self::Union(terms))
            }
            (Self::Number(a), _, Self::Number(b)) => on_numbers(&a, operator, &b).map(Self::Number),
            (left @ Self::Affine(_), _, right) | (left, _, right @ Self::Affine(_)) => {
                on_coordinates(&left, operator, &right)
            }
            (left @ Self::Polynomial(_), _, right) | (left, _, right @ Self::Polynomial(_)) => {
                on_polynomials(&left, operator, &right)
            }
            (left, _, right) if complex(&left) || complex(&right) => {
                on_formulas(&left, operator, &right)
            }
            (Self::Union(terms), '^', exponent) if integer_exponent(&exponent)? >= 0 => {
                let one = Value::Number(Number::ONE);
                power(
                    &Self::Union(terms),
                    integer_exponent(&exponent)?,
                    one,
                    |a, b| compose_unions(&a.terms(n)?, &b.terms(n)?),
                )
            }
            (Self::Union(terms), '/', right) => {
                let inverse = on_maps(&RealMap::scaling(n, &Number::ONE), '/', &right)?;
                compose_unions(
                    &terms,
                    &[Term {
                        map: inverse,
                        set: None,
                    }],
                )
            }
            (left @ Self::Union(_), '*', right) | (left, '*', right @ Self::Union(_)) => {
                compose_unions(&left.terms(n)?, &right.terms(n)?)
            }
            (left @ Self::List(_), '+' | '-', right @ Self::List(_))
                if left.numbers()?.len() == right.numbers()?.len() =>
            {
                let sums = left
                    .numbers()?
                    .into_iter()
                    .zip(right.numbers()?)
                    .map(|(a, b)| on_numbers(&a, operator, &b).map(Self::Number));
                sums.collect::<Result<_>>().map(Self::List)
            }
            (left, _, right) => {
                on_maps(&left.map(n)?, operator, &right).map(|map| Self::Map(map.into()))
            }
        }
    }
}

fn check_count(maps: usize) -> Result<()> {
    if maps > limits::MAPS {
        bail!(Limit: "{maps} maps are past the limit of {}", limits::MAPS);
    }
    Ok(())
}

/// By repeated squaring, with the size checked at each product.
fn power<T: Clone>(
    base: &T,
    exponent: i64,
    one: T,
    product: impl Fn(&T, &T) -> Result<T>,
) -> Result<T> {
    if exponent.unsigned_abs() > limits::EXPONENT as u64 {
        bail!(Limit: "the exponent {exponent} is past the limit of {}", limits::EXPONENT);
    }
    let exponent = exponent.unsigned_abs();
    (0..u64::BITS - exponent.leading_zeros())
        .rev()
        .try_fold(one, |power, bit| {
            let square = product(&power, &power)?;
            if exponent >> bit & 1 == 1 {
                product(&square, base)
            } else {
                Ok(square)
            }
        })
}

fn integer_exponent(value: &Value) -> Result<i64> {
    value.number()?.integer().ok_or_else(|| {
        error!(
            "this exponent must be an integer of at most {}",
            limits::EXPONENT
        )
    })
}

fn on_numbers(a: &Number, operator: char, b: &Number) -> Result<Number> {
    let quotient = |a: &Number, b: &Number| a.over(b).ok_or_else(|| error!("division by zero"));
    Ok(match (operator, b.rational()) {
        ('+', _) => a + b,
        ('-', _) => a - b,
        ('*', _) => a * b,
        ('/', _) => quotient(a, b)?,
        ('%', _) if b.is_zero() => a.clone(),
        ('%', _) => a - &(b * &floor(&quotient(a, b)?)),
        (_, Some(q)) if q.is_int() || *q.denominator() <= 32u8.into() => {
            let whole =
                integer_exponent(&Value::Number(Rational::from(q.numerator().clone()).into()))?;
            let root = if q.is_int() {
                a.clone()
            } else {
                a.radical(q.denominator().try_into().unwrap_or(2))
            };
            let base = if whole < 0 {
                quotient(&Number::ONE, &root)?
            } else {
                root
            };
            power(&base, whole, Number::ONE, |x, y| {
                let product = x * y;
                check_size(&product).map(|()| product)
            })?
        }
        _ => a
            .estimate()
            .power(b.estimate(), a.value().powc(b.value()))
            .into(),
    })
}

fn on_polynomials(left: &Value, operator: char, right: &Value) -> Result<Value> {
    let polynomial = |value: &Value| match value {
        Value::Polynomial(p) => Ok(p.clone()),
        Value::Number(Number::Rational(q)) => Ok(Polynomial::constant(q.clone())),
        _ => bail!("a polynomial must have rational coefficients"),
    };
    let (a, b) = (polynomial(left)?, polynomial(right)?);
    Ok(Value::Polynomial(match operator {
        '+' => &a + &b,
        '-' => &a - &b,
        '*' => &a * &b,
        '/' if b.degree() == 0 && !b.is_zero() => a.divide(&b).0,
        '^' if (0..=limits::FIELD_DEGREE as i64 / a.degree().max(1) as i64)
            .contains(&integer_exponent(right)?) =>
        {
            power(
                &a,
                integer_exponent(right)?,
                Polynomial::monomial(0),
                |x, y| Ok(x * y),
            )?
        }
        _ => bail!(
            "this is not a polynomial of degree at most {}",
            limits::FIELD_DEGREE
        ),
    }))
}

fn on_formulas(left: &Value, operator: char, right: &Value) -> Result<Value> {
    let coefficients = |value: &Value| match value {
        Value::Map(Map::Complex { a, b, c }) => Ok([a.clone(), b.clone(), c.clone()]),
        _ => value
            .number()
            .map(|c| [Number::ZERO, Number::ZERO, c.clone()]),
    };
    let operands = match (left, operator, right) {
        (_, '+' | '-', _) => [coefficients(left)?, coefficients(right)?],
        (formula, '*' | '/', Value::Number(factor)) | (Value::Number(factor), '*', formula) => {
            [coefficients(formula)?, [(); 3].map(|()| factor.clone())]
        }
        _ => bail!("a map must be affine: a*z + b*conj(z) + c"),
    };
    let [a, b, c] = [0, 1, 2].map(|k| on_numbers(&operands[0][k], operator, &operands[1][k]));
    Ok(Value::Map(Map::Complex {
        a: a?,
        b: b?,
        c: c?,
    }))
}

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
    a.iter()
        .zip(&b)
        .map(|(a, b)| on_numbers(a, operator, b))
        .collect::<Result<_>>()
        .map(Value::Affine)
}

fn compose(outer: &RealMap, inner: &RealMap) -> Result<RealMap> {
    let map = outer.after(inner);
    map.linear
        .iter()
        .chain(&map.shift)
        .try_for_each(check_size)
        .map(|()| map)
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
            power(
                &if exponent < 0 {
                    inverse(left)?
                } else {
                    left.clone()
                },
                exponent,
                RealMap::scaling(n, &Number::ONE),
                compose,
            )
        }
        '+' | '-' => {
            let right = right.map(n)?;
            let each = |a: &[Number], b: &[Number]| {
                a.iter()
                    .zip(b)
                    .map(|(a, b)| on_numbers(a, operator, b))
                    .collect::<Result<_>>()
            };
            Ok(RealMap {
                linear: each(&left.linear, &right.linear)?,
                shift: each(&left.shift, &right.shift)?,
            })
        }
        _ => bail!("`{operator}` does not apply to maps"),
    }
}

fn compose_unions(outer: &[Term], inner: &[Term]) -> Result<Value> {
    check_count(outer.len() * inner.len())?;
    if outer.iter().any(|term| term.set.is_some()) {
        bail!("a set must be the last factor of a product");
    }
    let pairs = outer.iter().flat_map(|outer| {
        inner.iter().map(move |inner| {
            Ok(Term {
                map: compose(&outer.map, &inner.map)?,
                set: inner.set,
            })
        })
    });
    Ok(Value::Union(Rc::new(pairs.collect::<Result<_>>()?)))
}
