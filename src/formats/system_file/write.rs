//! From a definition to a system file that reads back as the same system.

use crate::algebra::estimate::Estimate;
use crate::algebra::field::Generator;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::rational;
use crate::formats::toml_tree::{list, quoted};
use crate::system::camera::Camera;
use crate::system::definition::{Definition, Digit, Projection};
use crate::system::forms;
use crate::system::shadow::AXES;
use crate::zoom::word;

/// A length or an angle that is this near to a whole number is taken to miss it by rounding. That
/// is a few units in the last place of 180.
const NEARLY_WHOLE: f64 = 1e-13;

/// How a map is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Form {
    /// The rows of [matrix | shift], or a formula in z where the system has one
    #[default]
    Rows,
    /// The matrix by rows and then the shift, in one list
    Standard,
    /// A matrix and a shift
    Matrix,
    /// The images of the unit vectors, and a shift
    Vector,
    /// The length and angles of each such image, and a shift (rounded)
    Spherical,
}

/// The file's text. With a `table` such as "system", the system is written as that table of a larger file.
pub fn write(definition: &Definition, form: Form, table: Option<&str>) -> String {
    let writer = Writer {
        form,
        rounded: form == Form::Spherical || !definition.is_exact(),
    };
    let heading = |name: &str| match table {
        Some(table) => format!("\n[{table}.{name}]"),
        None => format!("\n[{name}]"),
    };
    let mut lines = Vec::new();
    if let Some(table) = table {
        lines.push(format!("[{table}]"));
    }
    lines.extend(writer.settings(definition));
    for owner in 0..definition.set_count() {
        let all_digits = definition.digits.iter();
        let digits: Vec<&Digit> = all_digits.filter(|digit| digit.owner == owner).collect();
        if definition.set_count() > 1 {
            lines.push(heading(&format!(
                "sets.{}",
                set_key(&definition.sets[owner])
            )));
            let copied_sets = digits
                .iter()
                .map(|digit| quoted(&definition.sets[digit.set]));
            lines.push(format!("of = {}", list(copied_sets)));
        }
        let key = if definition.expansion.is_some() {
            "h"
        } else {
            "f"
        };
        lines.extend(writer.digits(key, &digits));
    }
    let declarations = definition.declarations();
    if !declarations.is_empty() {
        lines.push(heading("numbers"));
        lines.extend(declarations.iter().map(declaration));
    }
    lines.join("\n") + "\n"
}

fn set_key(name: &str) -> String {
    if !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric()) {
        name.into()
    } else {
        quoted(name)
    }
}

/// The line of `[numbers]` for an algebraic number. Its name is a word, so it needs quotes only if
/// it has letters outside ASCII.
fn declaration(number: &Generator) -> String {
    let key = if number.name.is_ascii() {
        number.name.clone()
    } else {
        quoted(&number.name)
    };
    let polynomial = number.polynomial.text(&number.name);
    let near = Number::from(Estimate::stored(number.value.approximate()));
    format!("{key} = {{ polynomial = \"{polynomial}\", near = \"{near}\" }}")
}

fn camera_line(camera: Camera) -> String {
    match camera {
        Camera::Up(axis) => format!("up = \"{}\"", AXES[axis]),
        Camera::Plane {
            centre: [x, y],
            radius,
            angle,
        } => format!("camera = {:?}", [x, y, radius, angle]),
        Camera::Space {
            place,
            target,
            up,
            field,
        } => {
            format!(
                "camera = [{:?}, {:?}, {:?}, {field:?}]",
                place.as_slice(),
                target.as_slice(),
                up.as_slice()
            )
        }
    }
}

/// Writes a·z + b·conj(z) + c as one would type it. A constant map keeps `0*z`, or it would read
/// back as a number.
fn formula(a: &Number, b: &Number, c: &Number) -> String {
    let term = |factor: &Number, variable: &str| match factor.to_string().as_str() {
        "1" => variable.to_owned(),
        "-1" => format!("-{variable}"),
        sum if sum.contains(' ') => format!("({sum})*{variable}"),
        simple => format!("{simple}*{variable}"),
    };
    let mut terms = Vec::new();
    if !a.is_zero() || b.is_zero() {
        terms.push(term(a, "z"));
    }
    if !b.is_zero() {
        terms.push(term(b, "conj(z)"));
    }
    if !c.is_zero() {
        terms.push(c.to_string());
    }
    terms.join(" + ").replace("+ -", "- ")
}

struct Writer {
    form: Form,
    /// Whether the file says `rounded = true`, so that its bare decimals are not exact.
    rounded: bool,
}

impl Writer {
    /// The lines that come before the maps.
    fn settings(&self, definition: &Definition) -> Vec<String> {
        let mut lines = Vec::new();
        for (key, text) in [
            ("name", &definition.name),
            ("description", &definition.description),
            ("credit", &definition.credit),
        ] {
            if !text.is_empty() {
                lines.push(format!("{key} = {}", quoted(text)));
            }
        }
        if self.rounded {
            lines.push("rounded = true".into());
        }
        if !definition.word.is_empty() {
            lines.push(format!("word = \"{}\"", word::text(&definition.word)));
        }
        if let Some(camera) = definition.camera {
            lines.push(camera_line(camera));
        }
        if let Some(g) = &definition.expansion {
            lines.push(format!("g = {}", self.expansion(g)));
        }
        if let Some(projection) = &definition.projection {
            lines.push(format!("projection = {}", self.projection(projection)));
        }
        lines
    }

    /// The lines with the maps of one set, and with their probabilities if all have one.
    fn digits(&self, key: &str, digits: &[&Digit]) -> Vec<String> {
        let mut lines = vec![format!("{key} = [")];
        for digit in digits {
            lines.push(format!("  {},", self.map(&digit.map)));
        }
        lines.push("]".into());
        let probabilities: Option<Vec<f64>> =
            digits.iter().map(|digit| digit.probability).collect();
        if let Some(probabilities) = probabilities {
            lines.push(format!("probabilities = {probabilities:?}"));
        }
        lines
    }

    /// A number stands bare where TOML has a number that reads back as it, and else in quotes.
    fn number(&self, x: &Number) -> String {
        match x {
            Number::Approximate(z) if x.is_real() => format!("{:?}", z.value.re),
            _ if x.integer().is_some() => x.to_string(),
            Number::Rational(q)
                if !self.rounded && !q.is_int() && rational::decimal(q) == Some(x.to_string()) =>
            {
                x.to_string()
            }
            _ => quoted(&x.to_string()),
        }
    }

    fn vector(&self, entries: &[Number]) -> String {
        list(entries.iter().map(|x| self.number(x)))
    }

    fn rows<'a>(&self, rows: impl IntoIterator<Item = &'a [Number]>) -> String {
        list(rows.into_iter().map(|row| self.vector(row)))
    }

    fn matrix(&self, map: &RealMap) -> String {
        self.rows(map.linear.chunks(map.dimension()))
    }

    fn expansion(&self, g: &Map) -> String {
        match g {
            Map::Complex { a, b, .. } if g.is_exact() && b.is_zero() => self.number(a),
            Map::Complex { a, b, c } if g.is_exact() => quoted(&formula(a, b, c)),
            _ => self.matrix(&g.real()),
        }
    }

    fn projection(&self, projection: &Projection) -> String {
        match projection {
            Projection::Rows(rows) => self.rows(rows.iter().map(Vec::as_slice)),
            Projection::Eigenspaces { matrix, chosen } => {
                format!(
                    "{{ matrix = {}, eigenspaces = {} }}",
                    self.matrix(matrix),
                    list(chosen)
                )
            }
        }
    }

    fn map(&self, map: &Map) -> String {
        if let Map::Complex { a, b, c } = map
            && self.form == Form::Rows
            && map.is_exact()
        {
            return quoted(&formula(a, b, c));
        }
        let map = map.real();
        let n = map.dimension();
        let columns: Vec<Vec<Number>> = (0..n)
            .map(|column| (0..n).map(|row| map.entry(row, column).clone()).collect())
            .collect();
        let with_shift = |key: &str, value: String| {
            format!("{{ {key} = {value}, shift = {} }}", self.vector(&map.shift))
        };
        // Two of the forms exist only for the plane and space. Elsewhere rows take their place.
        match (self.form, n) {
            (Form::Standard, 2 | 3) => self.vector(&[&map.linear[..], &map.shift].concat()),
            (Form::Spherical, 2 | 3) => {
                let columns = columns.iter().map(|column| self.spherical(column));
                with_shift("spherical", list(columns))
            }
            (Form::Matrix, _) => with_shift("matrix", self.matrix(&map)),
            (Form::Vector, _) => {
                with_shift("vectors", self.rows(columns.iter().map(Vec::as_slice)))
            }
            _ => self.rows(map.rows().iter().map(Vec::as_slice)),
        }
    }

    /// Writes a vector as its length and angles. Whole ones are written as integers, and so stay exact.
    fn spherical(&self, vector: &[Number]) -> String {
        let number = |x: f64| {
            if (x - x.round()).abs() < NEARLY_WHOLE {
                Number::from(x.round() as i64)
            } else {
                Number::real(x)
            }
        };
        let doubles: Vec<f64> = vector.iter().map(|x| x.value().re).collect();
        let coordinates = forms::spherical_coordinates(&doubles).into_iter();
        self.vector(&coordinates.map(number).collect::<Vec<_>>())
    }
}
