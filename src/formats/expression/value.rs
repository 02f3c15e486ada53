//! What an expression stands for, and the operators on that.
//!
//! A map in complex notation behaves as a formula in z. Every other map behaves as in IFStile:
//! `*` composes, a list is a translation or a matrix, and a number is a dilation.

use crate::algebra::floor::floor;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational::{self, Rational};
use crate::base::error::{Result, bail, error};
use crate::base::limits;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub enum Value {
    Number(Number),
    Polynomial(Polynomial),
    /// The factors of x, y and perhaps z, and then the constant.
    Affine(Vec<Number>),
    List(Rc<[Value]>),
    Map(Map),
    Union(Rc<Vec<Term>>),
    /// A block of a file, by its number, with values for some of its names.
    Block(usize, Rc<[(String, Value)]>),
}

/// A map of a union, applied to a set or still waiting for one.
#[derive(Clone, Debug)]
pub struct Term {
    pub map: RealMap,
    pub set: Option<usize>,
}

impl Value {
    pub fn number(&self) -> Result<&Number> {
        if let Self::Number(number) = self {
            Ok(number)
        } else {
            bail!("a number is needed here")
        }
    }

    pub fn numbers(&self) -> Result<Vec<Number>> {
        let Self::List(items) = self else {
            bail!("a list of numbers is needed here")
        };
        items.iter().map(|item| item.number().cloned()).collect()
    }

    /// As a map on n coordinates.
    pub fn map(&self, n: usize) -> Result<RealMap> {
        let map = match self {
            Self::Number(factor) => RealMap::scaling(n, factor),
            Self::List(items) if items.len() == n => RealMap::translation(self.numbers()?),
            Self::List(items) if items.len() == n * n => RealMap {
                linear: self.numbers()?,
                shift: vec![Number::ZERO; n],
            },
            Self::List(items) => {
                bail!(
                    "a list of {} numbers is neither a translation ({n}) nor a matrix ({})",
                    items.len(),
                    n * n
                )
            }
            Self::Map(map) => map.real(),
            Self::Polynomial(_) | Self::Affine(_) | Self::Union(_) | Self::Block(..) => {
                bail!("a single map is needed here")
            }
        };
        if map.dimension() != n {
            bail!(
                "a map on {} coordinates is used in dimension {n}",
                map.dimension()
            );
        }
        Ok(map)
    }

    /// As so many coefficients of a formula in the coordinates.
    pub fn affine(&self, length: usize) -> Option<Vec<Number>> {
        match self {
            Self::Affine(factors) => Some(factors.clone()),
            Self::Number(constant) => Some(
                std::iter::repeat_n(Number::ZERO, length - 1)
                    .chain([constant.clone()])
                    .collect(),
            ),
            _ => None,
        }
    }

    pub fn terms(&self, n: usize) -> Result<Rc<Vec<Term>>> {
        match self {
            Self::Union(terms) => Ok(Rc::clone(terms)),
            _ => Ok(Rc::new(vec![Term {
                map: self.map(n)?,
                set: None,
            }])),
        }
    }

    /// Its terms, the greatest degree of a field among its numbers, and their greatest size in bits.
    fn bulk(&self) -> (usize, usize, usize) {
        let (terms, numbers): (usize, Vec<&Number>) = match self {
            Self::Number(number) => (1, vec![number]),
            Self::List(items) => (
                1,
                items
                    .iter()
                    .take(2 * limits::DIMENSION)
                    .filter_map(|item| item.number().ok())
                    .collect(),
            ),
            Self::Map(map) => (1, map.numbers()),
            Self::Affine(factors) => (1, factors.iter().collect()),
            Self::Union(terms) => (
                terms.len(),
                terms
                    .last()
                    .iter()
                    .flat_map(|term| &term.map.linear)
                    .collect(),
            ),
            Self::Block(..) => (1, Vec::new()),
            Self::Polynomial(_) => (limits::FIELD_DEGREE, Vec::new()),
        };
        let degree = numbers
            .iter()
            .filter_map(|x| x.field())
            .map(|field| field.degree())
            .max()
            .unwrap_or(1);
        (
            terms,
            degree,
            numbers.iter().map(|x| x.bits()).max().unwrap_or(0),
        )
    }

    /// Roughly what [`Self::apply`] costs, in products of small numbers.
    pub fn work(&self, operator: char, right: &Self, n: usize) -> usize {
        let ((terms, degree, bits), (other_terms, other_degree, other_bits)) =
            (self.bulk(), right.bulk());
        let is_formula =
            |value: &Self| matches!(value, Self::Number(_) | Self::Map(Map::Complex { .. }));
        let (n, degree) = (
            if is_formula(self) && is_formula(right) {
                1
            } else {
                n
            },
            degree.max(other_degree),
        );
        let exponent = right
            .number()
            .ok()
            .and_then(Number::integer)
            .unwrap_or(2)
            .clamp(-limits::EXPONENT, limits::EXPONENT);
        let (products, bits) = match operator {
            '|' => {
                return n
                    * n
                    * (other_terms
                        + if matches!(self, Self::Union(own) if Rc::strong_count(own) == 1) {
                            0
                        } else {
                            terms
                        });
            }
            // A quotient in a field is a linear system, whose numbers grow with its size.
            '/' | '%' if other_degree > 1 => (degree, degree * (bits + other_bits)),
            '^' if terms > 1 => (
                terms
                    .saturating_pow(exponent.unsigned_abs() as u32)
                    .min(limits::MAPS)
                    / terms
                    + 1,
                bits,
            ),
            '^' if exponent < 0 => (
                8 * degree,
                bits * (degree * n + exponent.unsigned_abs() as usize),
            ),
            '^' => (8, bits * exponent as usize),
            _ => (1, bits + other_bits),
        };
        let words = 1 + bits.min(4 * limits::NUMBER_BITS) / 128;
        [
            terms * other_terms,
            n * n * n,
            degree * degree,
            products,
            words * words.isqrt(),
        ]
        .into_iter()
        .fold(1, usize::saturating_mul)
    }

    pub fn within_limits(self) -> Result<Self> {
        let numbers = match &self {
            Self::Number(number) => vec![number],
            Self::Map(map) => map.numbers(),
            Self::Affine(factors) => factors.iter().collect(),
            Self::Polynomial(p) if p.degree() > limits::FIELD_DEGREE => {
                bail!(Limit: "the degree is past the limit of {}", limits::FIELD_DEGREE)
            }
            Self::Polynomial(p) if p.coefficients().iter().any(|c| rational::bits(c) > 256) => {
                bail!(Limit: "a coefficient is past the limit of 256 bits")
            }
            _ => Vec::new(),
        };
        numbers.into_iter().try_for_each(check_size).map(|()| self)
    }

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

fn check_size(number: &Number) -> Result<()> {
    if number.bits() > limits::NUMBER_BITS {
        bail!(Limit: "a number grows past the limit of {} bits", limits::NUMBER_BITS);
    }
    if matches!(number, Number::Approximate(z) if !z.value.is_finite()) {
        bail!("the result is not a finite number");
    }
    Ok(())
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
