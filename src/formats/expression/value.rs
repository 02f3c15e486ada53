//! What an expression stands for.

use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational;
use crate::base::error::{Result, bail};
use crate::base::limits;
use std::rc::Rc;

/// A polynomial's coefficients may have so many bits. That is far less than other numbers may have,
/// since the polynomial is then factored.
const COEFFICIENT_BITS: usize = 256;

#[derive(Clone, Debug)]
pub enum Value {
    Number(Number),
    Polynomial(Polynomial),
    /// A formula in the coordinates, as the factors of x, y and perhaps z, and then the constant.
    Affine(Vec<Number>),
    List(Rc<[Value]>),
    Map(Map),
    /// Several maps or pieces, as in `f | g` and `f*A | g*B`.
    Union(Rc<Vec<Term>>),
    /// A block of an `.aifs` file, with values that replace some of its definitions.
    Block {
        index: usize,
        given: Rc<[(String, Value)]>,
    },
}

/// A map of a union, applied to a set or still waiting for one.
#[derive(Clone, Debug)]
pub struct Term {
    pub map: RealMap,
    pub set: Option<usize>,
}

impl Value {
    pub fn count(count: usize) -> Self {
        Self::Number((count as i64).into())
    }

    pub fn number(&self) -> Result<&Number> {
        match self {
            Self::Number(number) => Ok(number),
            _ => bail!("a number is needed here"),
        }
    }

    pub fn items(&self) -> Result<&[Self]> {
        match self {
            Self::List(items) => Ok(items),
            _ => bail!("only a list has items"),
        }
    }

    pub fn numbers(&self) -> Result<Vec<Number>> {
        let Self::List(items) = self else {
            bail!("a list of numbers is needed here")
        };
        items.iter().map(|item| item.number().cloned()).collect()
    }

    /// The value as a map on n coordinates. As in IFStile, a number is a dilation, and a list is a
    /// translation or a matrix by rows.
    pub fn map(&self, n: usize) -> Result<RealMap> {
        let map = match self {
            Self::Number(factor) => RealMap::scaling(n, factor),
            Self::List(items) if items.len() == n => RealMap::translation(self.numbers()?),
            Self::List(items) if items.len() == n * n => RealMap {
                linear: self.numbers()?,
                shift: vec![Number::ZERO; n],
            },
            Self::List(items) => bail!(
                "a list of {} numbers is neither a translation ({n}) nor a matrix ({})",
                items.len(),
                n * n
            ),
            Self::Map(map) => map.real(),
            Self::Polynomial(_) | Self::Affine(_) | Self::Union(_) | Self::Block { .. } => {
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

    /// The value as a formula in the coordinates, with `length` coefficients in all.
    pub fn affine(&self, length: usize) -> Option<Vec<Number>> {
        match self {
            Self::Affine(coefficients) => Some(coefficients.clone()),
            Self::Number(constant) => {
                let mut coefficients = vec![Number::ZERO; length - 1];
                coefficients.push(constant.clone());
                Some(coefficients)
            }
            _ => None,
        }
    }

    /// The value as a union of maps on n coordinates.
    pub fn terms(&self, n: usize) -> Result<Rc<Vec<Term>>> {
        match self {
            Self::Union(terms) => Ok(Rc::clone(terms)),
            _ => {
                let map = self.map(n)?;
                Ok(Rc::new(vec![Term { map, set: None }]))
            }
        }
    }

    /// Refuses a result whose numbers have grown too large.
    pub fn within_limits(self) -> Result<Self> {
        match &self {
            Self::Number(number) => check_size(number)?,
            Self::Map(map) => map.numbers().into_iter().try_for_each(check_size)?,
            Self::Affine(coefficients) => coefficients.iter().try_for_each(check_size)?,
            Self::Polynomial(polynomial) => check_polynomial(polynomial)?,
            Self::List(_) | Self::Union(_) | Self::Block { .. } => {}
        }
        Ok(self)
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

fn check_polynomial(polynomial: &Polynomial) -> Result<()> {
    if polynomial.degree() > limits::FIELD_DEGREE {
        bail!(Limit: "the degree is past the limit of {}", limits::FIELD_DEGREE);
    }
    let mut sizes = polynomial.coefficients().iter().map(rational::bits);
    if sizes.any(|bits| bits > COEFFICIENT_BITS) {
        bail!(Limit: "a coefficient is past the limit of {COEFFICIENT_BITS} bits");
    }
    Ok(())
}
