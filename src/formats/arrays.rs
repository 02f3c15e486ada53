//! The paper's variables `g`, `H` and `w`, as MATLAB and Octave hold them.

use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Result, bail, error};
use crate::base::limits;
use crate::system::definition::Definition;
use crate::system::recognise;
use crate::zoom::word::Letter;

#[derive(Clone, Debug)]
pub struct Array {
    pub name: String,
    pub shape: Vec<usize>,
    /// With the first index varying fastest.
    pub values: Vec<f64>,
}

/// Whether a reader needs the variable of this name.
pub fn is_wanted(name: &str) -> bool {
    ["g", "G", "H", "h", "w"].contains(&name)
}

/// The double that a single stands for: 0.1 typed as a single is 0.1.
pub fn widened(single: f32) -> f64 {
    let typed: f64 = single.to_string().parse().unwrap_or(f64::NAN);
    if format!("{typed:.4e}").parse() == Ok(typed) {
        typed
    } else {
        single.into()
    }
}

/// `arrays` are the wanted variables, or why they could not be read; `others` names the rest.
pub fn definition(arrays: &[(String, Result<Array>)], others: &[String]) -> Result<Definition> {
    let find = |names: &[&str]| {
        names
            .iter()
            .find_map(|name| arrays.iter().rfind(|(found, _)| found == name))
            .map(|(_, array)| array.clone())
    };
    let need = |names: &[&str]| {
        let present: Vec<&str> = arrays
            .iter()
            .map(|(name, _)| name)
            .chain(others)
            .map(String::as_str)
            .take(12)
            .collect();
        let array = find(names).ok_or_else(|| {
            error!(
                "there is no variable `{}`; the file has: {}",
                names[0],
                present.join(", ")
            )
        })??;
        match array.values.iter().position(|x| !x.is_finite()) {
            Some(k) => bail!(
                "variable `{}`: entry {} is {}",
                array.name,
                k + 1,
                array.values[k]
            ),
            None => Ok(array),
        }
    };
    let (g, h) = (need(&["g", "G"])?, need(&["H", "h"])?);
    let shape = |array: &Array| {
        array
            .shape
            .iter()
            .map(usize::to_string)
            .collect::<Vec<_>>()
            .join("×")
    };
    let d = h.shape[0];
    if !(1..=3).contains(&d) || h.shape[1] != d + 1 || h.shape.len() > 3 {
        bail!(
            "variable `{}` is {}, but must be d×(d+1)×m with d = 1, 2 or 3",
            h.name,
            shape(&h)
        );
    }
    if h.values.len() / (d * (d + 1)) > limits::MAPS {
        bail!(Limit: "variable `{}` is {}, past the limit of {} maps", h.name, shape(&h), limits::MAPS);
    }
    let expansion = match g.values[..] {
        [factor] => RealMap::scaling(d, &Number::real(factor)),
        _ if g.shape == [d, d] => {
            RealMap::from_fn(d, |row, column| Number::real(g.values[column * d + row]))
        }
        _ => bail!(
            "variable `{}` is {}, but must be {d}×{d} to go with `{}`",
            g.name,
            shape(&g),
            h.name
        ),
    };
    let digit = |page: &[f64]| {
        let shift = page[d * d..].iter().map(|&x| Number::real(x)).collect();
        Map::from(
            RealMap::from_fn(d, |row, column| Number::real(page[column * d + row])).shifted(shift),
        )
    };
    let mut definition = Definition::new(
        Some(expansion.into()),
        h.values.chunks(d * (d + 1)).map(digit),
    );
    if let Some(Ok(w)) = find(&["w"]) {
        let letter = |&x: &f64| {
            (x.fract() == 0.0 && (1.0..=definition.digits.len() as f64).contains(&x))
                .then(|| x as Letter - 1)
        };
        // A column can only be meant as a word too.
        let stride = if w.shape[1] == 1 {
            1
        } else {
            w.shape[0].max(1)
        };
        match w.values.iter().step_by(stride).map(letter).collect() {
            Some(word) => definition.word = word,
            None => definition.notes.push(format!(
                "`w` is not taken as a word: its first row must hold numbers from 1 to {}",
                definition.digits.len()
            )),
        }
    }
    Ok(recognise::recognised(definition))
}
