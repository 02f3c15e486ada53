//! The ways to write a number, a vector or a matrix in the system file.

use crate::algebra::field::Origin;
use crate::algebra::map::RealMap;
use crate::algebra::number::Number;
use crate::base::error::{Result, error};
use crate::base::{limits, text};
use crate::formats::expression::{self, Notation};
use crate::formats::toml_tree::Node;

/// The point `near` must be this many times as far from any other root as from the one it means.
const CLEARLY_NEARER: f64 = 2.0;
/// Doubles place each of two close roots to only about half their digits. Roots that are nearer to
/// each other than this, relatively, are therefore not trusted.
const CLOSE_PAIR: f64 = 1e-6;

/// Reads the numbers of one file.
pub struct Reader {
    pub notation: Notation,
    /// Whether decimals are rounded measurements rather than exact as typed.
    pub rounded: bool,
}

/// What a list of n rows stands for, which decides how long a row is.
#[derive(Clone, Copy)]
pub enum Rows {
    /// A square matrix has n numbers in a row.
    Matrix,
    /// The rows of [matrix | shift] have n + 1.
    MatrixAndShift,
    /// The points that determine a map have n − 1 coordinates.
    Points,
}

impl Reader {
    pub fn number(&mut self, node: Node) -> Result<Number> {
        match node.as_str() {
            Some(typed) => self.notation.number(typed).map_err(|e| node.blame(e)),
            None if self.rounded && node.is_float() => node.float().map(Number::real),
            None => node.rational().map(Number::from),
        }
    }

    pub fn real(&mut self, node: Node) -> Result<Number> {
        let number = self.number(node)?;
        if !number.is_real() {
            return Err(node.expected("a real number"));
        }
        Ok(number)
    }

    /// Reads an angle, and gives it in degrees.
    pub fn angle(&mut self, node: Node) -> Result<Number> {
        let angle = self.real(node)?;
        match node.as_str() {
            Some(typed) => expression::degrees(typed, angle).map_err(|e| node.blame(e)),
            None => Ok(angle),
        }
    }

    /// Reads a probability. It may be above 1, since only the ratios of probabilities count.
    pub fn probability(&mut self, node: Node) -> Result<f64> {
        let probability = self.real(node)?.value().re;
        if !(0.0..=limits::MAGNITUDE).contains(&probability) {
            return Err(node.expected("a probability that is not negative"));
        }
        Ok(probability)
    }

    pub fn vector(&mut self, node: Node, length: usize) -> Result<Vec<Number>> {
        node.exactly(length, "numbers", |entry| self.real(entry))
    }

    pub fn rows(&mut self, node: Node, kind: Rows) -> Result<Vec<Vec<Number>>> {
        let n = node.list_length();
        let (length, what) = match kind {
            Rows::Matrix => (n, "numbers"),
            Rows::MatrixAndShift => (n + 1, "numbers (a row of the matrix, then the shift)"),
            Rows::Points => (n.saturating_sub(1), "numbers"),
        };
        if !(1..=limits::DIMENSION).contains(&n) || length == 0 {
            return Err(node.expected(&format!("a list of rows, at most {}", limits::DIMENSION)));
        }
        node.each(|row| row.exactly(length, what, |entry| self.real(entry)))
    }

    pub fn matrix(&mut self, node: Node) -> Result<RealMap> {
        let rows = self.rows(node, Rows::Matrix)?;
        Ok(RealMap::from_fn(rows.len(), |row, column| {
            rows[row][column].clone()
        }))
    }

    /// Reads an entry of `[numbers]`, which later expressions can then use by its name.
    pub fn declare(&mut self, name: &str, node: Node) -> Result<()> {
        let is_word = name.starts_with(char::is_alphabetic)
            && name
                .chars()
                .all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
        if !is_word || Notation::is_reserved(name) {
            return Err(node.blame(error!(
                "`{}` cannot name a number: it is taken, or is not a word",
                text::excerpt(name)
            )));
        }
        let number = if node.is_table() {
            self.root(name, node)?
        } else {
            self.number(node)?
        };
        self.notation.numbers.insert(name.into(), number);
        Ok(())
    }

    /// Reads `{ polynomial, near }` as the root that is nearest to that point.
    fn root(&mut self, name: &str, table: Node) -> Result<Number> {
        table.allow(&["polynomial", "near"])?;
        let typed = table.need("polynomial")?;
        let near = table.need("near")?;
        let polynomial = expression::polynomial(typed.string()?).map_err(|e| typed.blame(e))?;
        let point = self.number(near)?.value();
        let mut roots = polynomial.squarefree().roots();
        roots.sort_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm()));
        let mut start = roots[0];
        if let [nearest, second, ..] = roots[..] {
            if (second - point).norm() < CLEARLY_NEARER * (nearest - point).norm() {
                return Err(near.blame(error!(
                    "this is about as near to the root {nearest:.4} as to {second:.4}; say which is meant"
                )));
            }
            // From the point itself, Newton's method leads to the nearer of two close roots.
            if (second - nearest).norm() < CLOSE_PAIR * nearest.norm() {
                start = point;
            }
        }
        Ok(Number::root(
            name.into(),
            Origin::Declared,
            &polynomial,
            start,
        ))
    }
}
