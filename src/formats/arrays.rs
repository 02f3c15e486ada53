//! A system from the paper's variables, as MATLAB and Octave hold them.
//!
//! `g` is the expansion. `H` has a page [matrix | shift] for each digit, where a **page** is the
//! matrix `H(:,:,k)`. The first row of `w` is a word.

use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Error, Result, bail, error};
use crate::base::limits;
use crate::system::definition::Definition;
use crate::system::recognise;
use crate::zoom::word::Letter;

/// An array may have as many doubles as fit into the limit on unpacked data.
pub const MOST_VALUES: usize = limits::UNPACKED_BYTES / size_of::<f64>();
/// An error lists only so many of the file's variables, to stay short.
const LISTED_NAMES: usize = 12;

pub struct Array {
    /// The numbers of rows, of columns, and of any further indices.
    shape: Vec<usize>,
    /// The entries, with the first index varying fastest.
    values: Vec<f64>,
}

impl Array {
    pub fn new(shape: Vec<usize>, values: Vec<f64>) -> Result<Self> {
        if shape.len() < 2 || entry_count(&shape) != Some(values.len()) {
            return Err(unfilled(&values));
        }
        Ok(Self { shape, values })
    }

    fn shape_text(&self) -> String {
        let sizes: Vec<String> = self.shape.iter().map(usize::to_string).collect();
        sizes.join("×")
    }
}

/// The number of entries of an array of this shape, unless it overflows.
pub fn entry_count(shape: &[usize]) -> Option<usize> {
    shape
        .iter()
        .try_fold(1_usize, |count, &n| count.checked_mul(n))
}

pub fn unfilled(values: &[f64]) -> Error {
    error!("its {} numbers do not fill its shape", values.len())
}

/// Whether a reader needs the variable of this name.
pub fn is_wanted(name: &str) -> bool {
    ["g", "G", "H", "h", "w"].contains(&name)
}

/// The double that a single stands for. A single that prints with at most five digits was probably
/// typed so: 0.1 becomes 0.1, and not 0.10000000149. Any other keeps its value.
pub fn widened(single: f32) -> f64 {
    match single.to_string().parse::<f64>() {
        Ok(typed) if format!("{typed:.4e}").parse() == Ok(typed) => typed,
        _ => single.into(),
    }
}

/// A wanted variable. One that could not be read is an error only if it is then used.
pub struct Variable {
    pub name: String,
    pub array: Result<Array>,
}

/// The variables of a file, in its order.
#[derive(Default)]
pub struct Variables {
    pub wanted: Vec<Variable>,
    pub other_names: Vec<String>,
}

impl Variables {
    /// A later variable replaces an earlier one of the same name.
    fn find(&self, name: &str) -> Option<&Variable> {
        self.wanted.iter().rfind(|variable| variable.name == name)
    }

    /// The name and the finite array of a variable that has its usual name, or else the other.
    fn need(&self, usual: &str, other: &str) -> Result<(&str, &Array)> {
        let Some(Variable { name, array }) = self.find(usual).or(self.find(other)) else {
            let wanted_names = self.wanted.iter().map(|variable| &variable.name);
            let names = wanted_names.chain(&self.other_names).map(String::as_str);
            let listed: Vec<&str> = names.take(LISTED_NAMES).collect();
            bail!(
                "there is no variable `{usual}`; the file has: {}",
                listed.join(", ")
            )
        };
        let array = array.as_ref().map_err(Error::clone)?;
        if let Some(k) = array.values.iter().position(|x| !x.is_finite()) {
            bail!("variable `{name}`: entry {} is {}", k + 1, array.values[k]);
        }
        Ok((name, array))
    }

    pub fn definition(&self) -> Result<Definition> {
        let (g_name, g) = self.need("g", "G")?;
        let (h_name, h) = self.need("H", "h")?;
        let d = h.shape[0];
        if !(1..=3).contains(&d) || h.shape[1] != d + 1 || h.shape.len() > 3 {
            bail!(
                "variable `{h_name}` is {}, but must be d×(d+1)×m with d = 1, 2 or 3",
                h.shape_text()
            );
        }
        let pages = h.values.chunks(d * (d + 1));
        if pages.len() > limits::MAPS {
            bail!(Limit: "variable `{h_name}` is {}, past the limit of {} maps", h.shape_text(), limits::MAPS);
        }
        let expansion = match g.values[..] {
            [factor] => RealMap::scaling(d, &Number::real(factor)),
            _ if g.shape == [d, d] => matrix(d, &g.values),
            _ => bail!(
                "variable `{g_name}` is {}, but must be {d}×{d} to go with `{h_name}`",
                g.shape_text()
            ),
        };
        let digits = pages.map(|page| digit(d, page));
        let mut definition = Definition::new(Some(expansion.into()), digits);
        // The system does not need `w`, so one that is no word only gets a note.
        if let Some(Variable { array, .. }) = self.find("w") {
            let w = array.as_ref().map_err(Error::clone);
            match w.and_then(|w| word(w, definition.digits.len())) {
                Ok(word) => definition.word = word,
                Err(e) => {
                    let cause = e.cause().trim_start_matches("variable `w`: ");
                    definition
                        .notes
                        .push(format!("`w` is not taken as a word: {cause}"));
                }
            }
        }
        Ok(recognise::exact_if_possible(definition))
    }
}

/// The d×d matrix whose entries are given by columns.
fn matrix(d: usize, values: &[f64]) -> RealMap {
    RealMap::from_fn(d, |row, column| Number::real(values[column * d + row]))
}

fn digit(d: usize, page: &[f64]) -> Map {
    let (linear, shift) = page.split_at(d * d);
    let shift = shift.iter().map(|&x| Number::real(x)).collect();
    matrix(d, linear).shifted(shift).into()
}

/// The first row of `w`, or its only column, if each entry is the number of a map.
fn word(w: &Array, maps: usize) -> Result<Vec<Letter>> {
    let stride = if w.shape[1] == 1 {
        1
    } else {
        w.shape[0].max(1)
    };
    let letter = |&x: &f64| {
        let is_letter = x.fract() == 0.0 && (1.0..=maps as f64).contains(&x);
        is_letter.then(|| x as Letter - 1)
    };
    let word: Option<_> = w.values.iter().step_by(stride).map(letter).collect();
    word.ok_or_else(|| error!("its first row must hold numbers from 1 to {maps}"))
}
