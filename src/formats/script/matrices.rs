//! The few operations on arrays that a script may use.

use crate::base::error::{Result, bail};
use crate::base::{limits, text};

/// The numbers of the largest `H`, with room for a word.
const MOST: usize = 16 * limits::MAPS;

/// Rows, columns and pages, with the first index varying fastest.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub shape: [usize; 3],
    pub values: Vec<f64>,
}

impl From<f64> for Block {
    fn from(x: f64) -> Self {
        Self {
            shape: [1; 3],
            values: vec![x],
        }
    }
}

impl Block {
    pub fn from_fn(shape: [usize; 3], entry: impl Fn([usize; 3]) -> f64) -> Result<Self> {
        let Some(count) = shape
            .iter()
            .try_fold(1_usize, |count, &n| count.checked_mul(n))
            .filter(|&count| count <= MOST)
        else {
            bail!(Limit: "an array is past the limit of {MOST} numbers")
        };
        let index = |k: usize| {
            [
                k % shape[0],
                k / shape[0] % shape[1],
                k / shape[0] / shape[1],
            ]
        };
        Ok(Self {
            shape,
            values: (0..count).map(|k| entry(index(k))).collect(),
        })
    }

    fn at(&self, [row, column, page]: [usize; 3]) -> f64 {
        self.values[row + self.shape[0] * (column + self.shape[1] * page)]
    }

    pub fn count(&self) -> Result<usize> {
        match self.values[..] {
            [x] if x.fract() == 0.0 && (0.0..=MOST as f64).contains(&x) => Ok(x as usize),
            _ => bail!("a size or an index must be one whole number from 0 to {MOST}"),
        }
    }

    pub fn mapped(mut self, function: impl Fn(f64) -> f64) -> Self {
        self.values.iter_mut().for_each(|x| *x = function(*x));
        self
    }

    pub fn transposed(&self) -> Result<Self> {
        Self::from_fn(
            [self.shape[1], self.shape[0], self.shape[2]],
            |[i, j, k]| self.at([j, i, k]),
        )
    }

    pub fn joined(mut parts: Vec<Self>, axis: usize) -> Result<Self> {
        parts.retain(|part| !part.values.is_empty());
        let Some(mut shape) = parts.first().map(|first| first.shape) else {
            return Ok(Self::default());
        };
        if parts
            .iter()
            .any(|part| (0..3).any(|k| k != axis && part.shape[k] != shape[k]))
        {
            bail!("the parts of this array do not have one size");
        }
        let ends: Vec<usize> = parts
            .iter()
            .scan(0, |end, part| {
                Some(*end + part.shape[axis]).inspect(|&next| *end = next)
            })
            .collect();
        shape[axis] = ends[ends.len() - 1];
        Self::from_fn(shape, |mut index| {
            let part = ends.partition_point(|&end| end <= index[axis]);
            index[axis] -= ends[part] - parts[part].shape[axis];
            parts[part].at(index)
        })
    }

    /// `H(:,:,k) = page`, which adds pages as needed.
    pub fn with_page(&self, k: usize, page: &Self) -> Result<Self> {
        let [rows, columns, pages] = page.shape;
        if k == 0 || pages != 1 || !self.values.is_empty() && self.shape[..2] != [rows, columns] {
            bail!("the page does not fit the array");
        }
        let entry = |[i, j, l]: [usize; 3]| match l + 1 {
            own if own == k => page.at([i, j, 0]),
            own if own <= self.shape[2] && !self.values.is_empty() => self.at([i, j, l]),
            _ => 0.0,
        };
        Self::from_fn([rows, columns, k.max(self.shape[2])], entry)
    }

    /// An operator with a point before it goes entry by entry.
    pub fn apply(self, operator: &str, right: Self) -> Result<Self> {
        let each: fn(f64, f64) -> f64 = match operator.trim_start_matches('.') {
            "+" => |a, b| a + b,
            "-" => |a, b| a - b,
            "*" => |a, b| a * b,
            "/" => |a, b| a / b,
            _ => f64::powf,
        };
        let is_entrywise = operator.starts_with(['.', '+', '-']);
        let is_small = |block: &Self| block.shape[2] == 1 && block.shape[1] <= limits::DIMENSION;
        match (&self.values[..], &right.values[..]) {
            ([a], [b]) => Ok(each(*a, *b).into()),
            (_, &[b]) if operator != "^" => Ok(self.mapped(|a| each(a, b))),
            (&[a], _) if is_entrywise || operator == "*" => Ok(right.mapped(|b| each(a, b))),
            _ if is_entrywise && self.shape == right.shape => {
                Self::from_fn(self.shape, |k| each(self.at(k), right.at(k)))
            }
            _ if operator == "*"
                && self.shape[1] == right.shape[0]
                && is_small(&self)
                && right.shape[2] == 1 =>
            {
                let entry = |[i, j, _]: [usize; 3]| {
                    (0..self.shape[1])
                        .map(|k| self.at([i, k, 0]) * right.at([k, j, 0]))
                        .sum()
                };
                Self::from_fn([self.shape[0], right.shape[1], 1], entry)
            }
            (_, [_])
                if self.shape[0] == self.shape[1]
                    && is_small(&self)
                    && right.count().is_ok_and(|n| n <= 64) =>
            {
                (0..right.count()?).try_fold(
                    call("eye", vec![(self.shape[0] as f64).into()])?,
                    |power, _| power.apply("*", self.clone()),
                )
            }
            _ => bail!("`{operator}` does not apply to arrays of these sizes"),
        }
    }
}

pub fn call(name: &str, mut arguments: Vec<Block>) -> Result<Block> {
    let shape = |sizes: &[Block]| {
        let sizes = sizes
            .iter()
            .flat_map(|size| &size.values)
            .map(|&n| Block::from(n).count());
        match sizes.collect::<Result<Vec<_>>>()?[..] {
            [n] => Ok([n, n, 1]),
            [rows, columns] => Ok([rows, columns, 1]),
            [rows, columns, pages] => Ok([rows, columns, pages]),
            _ => bail!("`{name}` takes up to three sizes"),
        }
    };
    let function: fn(f64) -> f64 = match (name, &arguments[..]) {
        ("pi", []) => return Ok(std::f64::consts::PI.into()),
        ("zeros" | "ones", sizes) => {
            return Block::from_fn(shape(sizes)?, |_| f64::from(name == "ones"));
        }
        ("eye", sizes) => return Block::from_fn(shape(sizes)?, |[i, j, _]| f64::from(i == j)),
        ("diag", [list]) if list.shape[..2].contains(&1) => {
            return Block::from_fn([list.values.len(), list.values.len(), 1], |[i, j, _]| {
                if i == j { list.values[i] } else { 0.0 }
            });
        }
        ("cat", [axis, ..]) if (1..=3).contains(&axis.count()?) => {
            let axis = arguments.remove(0).count()? - 1;
            return Block::joined(arguments, axis);
        }
        ("reshape", [block, sizes @ ..])
            if shape(sizes)?.iter().product::<usize>() == block.values.len() =>
        {
            return Ok(Block {
                shape: shape(sizes)?,
                values: block.values.clone(),
            });
        }
        ("sqrt", [_]) => f64::sqrt,
        ("cos", [_]) => libm::cos,
        ("sin", [_]) => libm::sin,
        ("cosd", [_]) => |x| libm::cos(x.to_radians()),
        ("sind", [_]) => |x| libm::sin(x.to_radians()),
        ("double", [_]) => |x| x,
        _ => bail!(
            "`{}` is no variable, and no call of zeros, ones, eye, diag, cat, reshape, sqrt, cos or sin that fits",
            text::excerpt(name)
        ),
    };
    Ok(arguments.remove(0).mapped(function))
}
