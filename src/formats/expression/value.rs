//! What an expression stands for, and the operators on that.
//!
//! A map in complex notation behaves as a formula in z. Every other map behaves as in IFStile:
//! `*` composes, a list is a translation or a matrix, and a number is a dilation.

use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational;
use crate::base::error::{Result, bail};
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
}

pub fn check_size(number: &Number) -> Result<()> {
    if number.bits() > limits::NUMBER_BITS {
        bail!(Limit: "a number grows past the limit of {} bits", limits::NUMBER_BITS);
    }
    if matches!(number, Number::Approximate(z) if !z.value.is_finite()) {
        bail!("the result is not a finite number");
    }
    Ok(())
}
