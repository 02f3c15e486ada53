//! What the columns of a table mean, and the map that a row then states.

use crate::algebra::map::RealMap;
use crate::algebra::number::Number;
use crate::base::error::{Result, bail};
use crate::base::text;
use crate::system::forms;
use std::fmt;

/// The ways to give a map by numbers. Each lists its names in the order in which [`Form::map`] takes them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Plane,
    Polar,
    Space,
}

/// The sets of names that are in use. A larger one goes before those that it contains.
const NAMINGS: [(Form, &str); 16] = [
    (Form::Space, "a b c d e f g h i j k l"),
    (Form::Space, "a b c d e f g h m n q r"),
    (Form::Space, "a b c d e f g h i tx ty tz"),
    (Form::Space, "a11 a12 a13 a21 a22 a23 a31 a32 a33 tx ty tz"),
    (
        Form::Space,
        "a11 a12 a13 a21 a22 a23 a31 a32 a33 a14 a24 a34",
    ),
    (Form::Space, "a00 a01 a02 a10 a11 a12 a20 a21 a22 b0 tx ty"),
    (Form::Plane, "a b c d e f"),
    (Form::Plane, "a b c d tx ty"),
    (Form::Plane, "a b c d h k"),
    (Form::Plane, "a11 a12 a21 a22 tx ty"),
    (Form::Plane, "a11 a12 a21 a22 e f"),
    (Form::Plane, "a11 a12 a21 a22 a13 a23"),
    (Form::Plane, "a00 a01 a10 a11 b0 tx"),
    (Form::Polar, "r s theta phi e f"),
    (Form::Polar, "r s theta phi h k"),
    (Form::Polar, "r s theta phi tx ty"),
];
const PROBABILITY: &str = "p";
const SKIPPED: &str = "_";

impl Form {
    pub fn map(self, x: &[Number]) -> RealMap {
        match self {
            Self::Plane => RealMap {
                linear: x[..4].to_vec(),
                shift: x[4..].to_vec(),
            },
            Self::Space => RealMap {
                linear: x[..9].to_vec(),
                shift: x[9..].to_vec(),
            },
            Self::Polar => {
                let [first, second] =
                    [0, 1].map(|k| forms::spherical_vector(&[x[k].clone(), x[k + 2].clone()]));
                forms::from_columns(&[first, vec![-&second[1], second[0].clone()]])
                    .shifted(x[4..].to_vec())
            }
        }
    }
}

/// A heading without its dress, and under the one name that stands for its synonyms.
pub fn name(heading: &str) -> String {
    let bare = heading
        .split(['(', '['])
        .next()
        .unwrap_or_default()
        .to_lowercase()
        .replace("\\var", "");
    let digit = |c: char| char::from_digit((c as u32).wrapping_sub('₀' as u32), 10).unwrap_or(c);
    let bare: String = bare
        .chars()
        .map(digit)
        .filter(|c| c.is_alphanumeric())
        .collect();
    let bare = bare
        .strip_suffix(['i', 'ᵢ'])
        .filter(|letter| letter.len() == 1)
        .unwrap_or(&bare);
    match bare {
        "prob" | "probability" | "probabilities" | "weight" | "weights" | "chance" => PROBABILITY,
        "θ" | "ϑ" => "theta",
        "φ" | "ϕ" | "ψ" | "psi" => "phi",
        "b1" | "t1" | "v1" | "dx" | "x0" => "tx",
        "b2" | "t2" | "v2" | "dy" | "y0" => "ty",
        "b3" | "t3" | "v3" | "dz" | "z0" => "tz",
        _ if bare.len() == 3 && bare.starts_with('m') && bare[1..].parse::<u8>().is_ok() => {
            return format!("a{}", &bare[1..]);
        }
        _ => bare,
    }
    .into()
}

/// Whether any naming has this name.
pub fn is_known(name: &str) -> bool {
    name == PROBABILITY
        || NAMINGS
            .iter()
            .any(|(_, names)| names.split(' ').any(|known| known == name))
}

/// The meaning of each column.
#[derive(Clone, Debug, PartialEq)]
pub struct Columns {
    names: Vec<String>,
    pub form: Form,
    /// Where each number of the form stands.
    pub places: Vec<usize>,
    pub probability: Option<usize>,
}

impl Columns {
    /// Headings that mean nothing here are labels or comments.
    pub fn of_headings<'a>(headings: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let mut names: Vec<String> = headings.into_iter().map(name).collect();
        let place = |wanted: &str| names.iter().position(|name| name == wanted);
        let missing = |naming: &'static str| {
            naming
                .split(' ')
                .filter(|name| place(name).is_none())
                .collect::<Vec<_>>()
        };
        // A header that lacks one name of space is not taken for one of the plane.
        let merit = |(_, naming): &&(Form, &'static str)| {
            3 * missing(naming).len() as isize / 2 - naming.split(' ').count() as isize
        };
        let &(form, naming) = NAMINGS.iter().min_by_key(merit).unwrap_or(&NAMINGS[0]);
        if let Some(name) = missing(naming).first() {
            bail!(
                "there is no column `{name}` among {}",
                naming.replace(' ', ",")
            );
        }
        let (places, probability): (Vec<usize>, _) = (
            naming.split(' ').filter_map(place).collect(),
            place(PROBABILITY),
        );
        for k in 0..names.len() {
            if !places.contains(&k) && probability != Some(k) {
                if places
                    .iter()
                    .chain(&probability)
                    .any(|&used| names[used] == names[k])
                {
                    bail!("two columns are called `{}`", names[k]);
                }
                names[k] = SKIPPED.into();
            }
        }
        Ok(Self {
            names,
            form,
            places,
            probability,
        })
    }

    /// As `--columns` has them, where `_` skips one.
    pub fn parse(typed: &str) -> Result<Self> {
        let headings: Vec<&str> = typed
            .split([',', ' '])
            .filter(|heading| !heading.is_empty())
            .collect();
        let columns = Self::of_headings(headings.iter().copied())?;
        match headings
            .iter()
            .zip(&columns.names)
            .find(|(typed, meant)| *meant == SKIPPED && !name(typed).is_empty())
        {
            Some((stray, _)) => {
                bail!(
                    "`{}` is no name that goes with the others; _ skips a column",
                    text::excerpt(stray)
                )
            }
            None => Ok(columns),
        }
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    /// The same without the columns that are skipped.
    pub fn packed(&self) -> Self {
        let used = self
            .names
            .iter()
            .map(String::as_str)
            .filter(|&name| name != SKIPPED);
        Self::of_headings(used).unwrap_or_else(|_| self.clone())
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.names.join(","))
    }
}
