//! The few operations on arrays that a script may use.

use crate::base::error::{Result, bail};
use crate::base::{limits, text};
use crate::formats::arrays::{self, Array};

/// An array can hold the largest `H`, which has 12 numbers for each map, with room to spare.
const MOST_ENTRIES: usize = 16 * limits::MAPS;
/// A power of a matrix is worked out factor by factor, while the budget counts only its result.
const HIGHEST_POWER: usize = 64;

/// The axis along which the index of the row grows.
pub const DOWN: usize = 0;
/// The axis along which the index of the column grows.
pub const ACROSS: usize = 1;

/// A value of a script: a number, a matrix, or a stack of matrices, which are its pages.
#[derive(Clone, Debug, Default)]
pub struct Matrix {
    /// The numbers of rows, columns and pages.
    shape: [usize; 3],
    /// The entries, with the row varying fastest and the page slowest.
    values: Vec<f64>,
}

impl From<f64> for Matrix {
    fn from(x: f64) -> Self {
        Self {
            shape: [1; 3],
            values: vec![x],
        }
    }
}

impl Matrix {
    fn from_fn(shape: [usize; 3], entry: impl Fn([usize; 3]) -> f64) -> Result<Self> {
        let Some(count @ ..=MOST_ENTRIES) = arrays::entry_count(&shape) else {
            bail!(Limit: "an array is past the limit of {MOST_ENTRIES} numbers")
        };
        let [rows, columns, _] = shape;
        let values = (0..count)
            .map(|k| entry([k % rows, k / rows % columns, k / rows / columns]))
            .collect();
        Ok(Self { shape, values })
    }

    fn identity(shape: [usize; 3]) -> Result<Self> {
        Self::from_fn(shape, |[row, column, _]| f64::from(row == column))
    }

    fn rows(&self) -> usize {
        self.shape[DOWN]
    }

    fn columns(&self) -> usize {
        self.shape[ACROSS]
    }

    fn pages(&self) -> usize {
        self.shape[2]
    }

    pub fn entry_count(&self) -> usize {
        self.values.len()
    }

    fn at(&self, [row, column, page]: [usize; 3]) -> f64 {
        self.values[row + self.rows() * (column + self.columns() * page)]
    }

    /// As in MATLAB, a single page is not part of the shape.
    pub fn into_array(self) -> Result<Array> {
        let shape = match self.shape {
            [rows, columns, 1] => vec![rows, columns],
            stack => stack.to_vec(),
        };
        Array::new(shape, self.values)
    }

    /// The value as a size or an index.
    pub fn as_count(&self) -> Result<usize> {
        match self.values[..] {
            [x] if x.fract() == 0.0 && (0.0..=MOST_ENTRIES as f64).contains(&x) => Ok(x as usize),
            _ => bail!("a size or an index must be one whole number from 0 to {MOST_ENTRIES}"),
        }
    }

    fn mapped(mut self, function: impl Fn(f64) -> f64) -> Self {
        for x in &mut self.values {
            *x = function(*x);
        }
        self
    }

    pub fn transposed(&self) -> Result<Self> {
        let shape = [self.columns(), self.rows(), self.pages()];
        Self::from_fn(shape, |[row, column, page]| self.at([column, row, page]))
    }

    /// Puts arrays one after another along an axis. Empty ones are left out.
    pub fn joined(mut parts: Vec<Self>, axis: usize) -> Result<Self> {
        parts.retain(|part| !part.values.is_empty());
        let Some(mut shape) = parts.first().map(|first| first.shape) else {
            return Ok(Self::default());
        };
        shape[axis] = 0;
        let mut starts = Vec::new();
        for part in &parts {
            if (0..3).any(|k| k != axis && part.shape[k] != shape[k]) {
                bail!("the parts of this array do not have one size");
            }
            starts.push(shape[axis]);
            shape[axis] += part.shape[axis];
        }
        Self::from_fn(shape, |mut index| {
            let part = starts.partition_point(|&start| start <= index[axis]) - 1;
            index[axis] -= starts[part];
            parts[part].at(index)
        })
    }

    /// The array after `H(:,:,k) = new`, where k counts from 1. Pages of zeros are added as needed.
    pub fn with_page(&self, k: usize, new: &Self) -> Result<Self> {
        let is_empty = self.values.is_empty();
        let has_same_size = self.rows() == new.rows() && self.columns() == new.columns();
        if k == 0 || new.pages() != 1 || !(is_empty || has_same_size) {
            bail!("the page does not fit the array");
        }
        let shape = [new.rows(), new.columns(), k.max(self.pages())];
        Self::from_fn(shape, |[row, column, page]| {
            if page == k - 1 {
                new.at([row, column, 0])
            } else if page < self.pages() && !is_empty {
                self.at([row, column, page])
            } else {
                0.0
            }
        })
    }

    /// Applies one of `+ - * / ^`. With a point before it, an operator goes entry by entry.
    pub fn apply(self, operator: &str, right: Self) -> Result<Self> {
        let on_numbers: fn(f64, f64) -> f64 = match operator.trim_start_matches('.') {
            "+" => |a, b| a + b,
            "-" => |a, b| a - b,
            "*" => |a, b| a * b,
            "/" => |a, b| a / b,
            _ => f64::powf,
        };
        let is_entrywise = operator.starts_with(['.', '+', '-']);
        // An entry of a product costs one step for each column, which the budget does not count.
        let can_multiply = self.pages() == 1 && self.columns() <= limits::DIMENSION;
        match (&self.values[..], &right.values[..]) {
            (&[a], &[b]) => Ok(on_numbers(a, b).into()),
            (_, &[b]) if operator != "^" => Ok(self.mapped(|a| on_numbers(a, b))),
            (&[a], _) if is_entrywise || operator == "*" => Ok(right.mapped(|b| on_numbers(a, b))),
            _ if is_entrywise && self.shape == right.shape => {
                Self::from_fn(self.shape, |k| on_numbers(self.at(k), right.at(k)))
            }
            _ if operator == "*"
                && can_multiply
                && self.columns() == right.rows()
                && right.pages() == 1 =>
            {
                self.times(&right)
            }
            _ if operator == "^"
                && can_multiply
                && self.rows() == self.columns()
                && let Ok(exponent @ ..=HIGHEST_POWER) = right.as_count() =>
            {
                (0..exponent).try_fold(Self::identity(self.shape)?, |power, _| power.times(&self))
            }
            _ => bail!("`{operator}` does not apply to arrays of these sizes"),
        }
    }

    fn times(&self, right: &Self) -> Result<Self> {
        Self::from_fn([self.rows(), right.columns(), 1], |[row, column, _]| {
            let term = |k| self.at([row, k, 0]) * right.at([k, column, 0]);
            (0..self.columns()).map(term).sum()
        })
    }
}

/// The shape that the arguments of a function such as `zeros` give. One size means a square.
fn shape_from(sizes: &[Matrix], function: &str) -> Result<[usize; 3]> {
    let numbers = sizes.iter().flat_map(|size| &size.values);
    let counts = numbers.map(|&n| Matrix::from(n).as_count());
    match counts.collect::<Result<Vec<_>>>()?[..] {
        [n] => Ok([n, n, 1]),
        [rows, columns] => Ok([rows, columns, 1]),
        [rows, columns, pages] => Ok([rows, columns, pages]),
        _ => bail!("`{function}` takes up to three sizes"),
    }
}

pub fn call(name: &str, mut arguments: Vec<Matrix>) -> Result<Matrix> {
    let shape = |sizes| shape_from(sizes, name);
    match (name, &arguments[..]) {
        ("pi", []) => Ok(std::f64::consts::PI.into()),
        ("zeros", sizes) => Matrix::from_fn(shape(sizes)?, |_| 0.0),
        ("ones", sizes) => Matrix::from_fn(shape(sizes)?, |_| 1.0),
        ("eye", sizes) => Matrix::identity(shape(sizes)?),
        ("diag", [list]) if list.rows() == 1 || list.columns() == 1 => {
            let n = list.entry_count();
            Matrix::from_fn([n, n, 1], |[row, column, _]| {
                if row == column { list.values[row] } else { 0.0 }
            })
        }
        ("cat", [axis, ..]) if (1..=3).contains(&axis.as_count()?) => {
            let axis = arguments.remove(0).as_count()? - 1;
            Matrix::joined(arguments, axis)
        }
        ("reshape", [matrix, sizes @ ..])
            if arrays::entry_count(&shape(sizes)?) == Some(matrix.entry_count()) =>
        {
            Ok(Matrix {
                shape: shape(sizes)?,
                values: matrix.values.clone(),
            })
        }
        (_, [_]) if let Some(function) = on_each_entry(name) => {
            Ok(arguments.remove(0).mapped(function))
        }
        _ => bail!(
            "`{}` is no variable, and no call of zeros, ones, eye, diag, cat, reshape, sqrt, cos or sin that fits",
            text::excerpt(name)
        ),
    }
}

/// The function of this name, if it is one that goes entry by entry.
fn on_each_entry(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "sqrt" => f64::sqrt,
        "cos" => libm::cos,
        "sin" => libm::sin,
        "cosd" => |x| libm::cos(x.to_radians()),
        "sind" => |x| libm::sin(x.to_radians()),
        "double" => |x| x,
        _ => return None,
    })
}
