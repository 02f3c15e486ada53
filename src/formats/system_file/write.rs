//! From a definition to a system file that reads back as the same system.

use crate::algebra::estimate::Estimate;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::rational;
use crate::formats::toml_tree::{list, quoted};
use crate::system::camera::Camera;
use crate::system::definition::{Definition, Digit, Projection};
use crate::system::forms;
use crate::system::shadow::AXES;
use crate::zoom::word;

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
    let rounded = form == Form::Spherical || !definition.is_exact();
    let writer = Writer { form, rounded };
    let header = |name: &str| {
        format!(
            "\n[{}{name}]",
            table.map_or(String::new(), |table| format!("{table}."))
        )
    };
    let mut lines: Vec<String> = table
        .map(|table| format!("[{table}]"))
        .into_iter()
        .collect();
    for (key, text) in [
        ("name", &definition.name),
        ("description", &definition.description),
        ("credit", &definition.credit),
    ] {
        lines.extend((!text.is_empty()).then(|| format!("{key} = {}", quoted(text))));
    }
    lines.extend(rounded.then(|| "rounded = true".into()));
    lines.extend(
        (!definition.word.is_empty())
            .then(|| format!("word = \"{}\"", word::text(&definition.word))),
    );
    lines.extend(definition.camera.map(|camera| match camera {
        Camera::Up(axis) => format!("up = \"{}\"", AXES[axis]),
        Camera::Plane(numbers) => format!("camera = {numbers:?}"),
        Camera::Space([place, target, up], field) => {
            format!(
                "camera = [{:?}, {:?}, {:?}, {field:?}]",
                place.as_slice(),
                target.as_slice(),
                up.as_slice()
            )
        }
    }));
    lines.extend(
        definition
            .expansion
            .as_ref()
            .map(|g| format!("g = {}", writer.expansion(g))),
    );
    lines.extend(
        definition
            .projection
            .as_ref()
            .map(|projection| format!("projection = {}", writer.projection(projection))),
    );

    for owner in 0..definition.set_count() {
        let digits: Vec<&Digit> = definition
            .digits
            .iter()
            .filter(|digit| digit.owner == owner)
            .collect();
        if definition.set_count() > 1 {
            let name = &definition.sets[owner];
            let bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric());
            lines.push(header(&format!(
                "sets.{}",
                if bare { name.clone() } else { quoted(name) }
            )));
            lines.push(format!(
                "of = {}",
                list(
                    digits
                        .iter()
                        .map(|digit| quoted(&definition.sets[digit.set]))
                )
            ));
        }
        lines.push(format!(
            "{} = [",
            if definition.expansion.is_some() {
                "h"
            } else {
                "f"
            }
        ));
        lines.extend(
            digits
                .iter()
                .map(|digit| format!("  {},", writer.map(&digit.map))),
        );
        lines.push("]".into());
        let probabilities: Option<Vec<String>> = digits
            .iter()
            .map(|digit| digit.probability.map(|p| format!("{p:?}")))
            .collect();
        lines.extend(
            probabilities.map(|probabilities| format!("probabilities = {}", list(probabilities))),
        );
    }
    let declarations = definition.declarations();
    lines.extend((!declarations.is_empty()).then(|| header("numbers")));
    for number in declarations {
        let name = if number.name.is_ascii() {
            number.name.clone()
        } else {
            quoted(&number.name)
        };
        let (polynomial, near) = (
            number.polynomial.text(&number.name),
            Number::from(Estimate::stored(number.value.approximate())),
        );
        lines.push(format!(
            "{name} = {{ polynomial = \"{polynomial}\", near = \"{near}\" }}"
        ));
    }
    lines.join("\n") + "\n"
}

/// a·z + b·conj(z) + c as one would type it.
fn formula([a, b, c]: [&Number; 3]) -> String {
    let term = |(factor, variable): (&Number, &str)| match factor.to_string() {
        text if variable.is_empty() => text,
        text if text == "1" || text == "-1" => text.replace('1', variable),
        text if text.contains(' ') => format!("({text})*{variable}"),
        text => format!("{text}*{variable}"),
    };
    let terms = [(a, "z"), (b, "conj(z)"), (c, "")]
        .into_iter()
        .filter(|&(x, variable)| !x.is_zero() || variable == "z" && b.is_zero());
    terms
        .map(term)
        .collect::<Vec<_>>()
        .join(" + ")
        .replace("+ -", "- ")
}

struct Writer {
    form: Form,
    rounded: bool,
}

impl Writer {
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
            Map::Complex { a, b, c } if g.is_exact() => quoted(&formula([a, b, c])),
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
        if let (Map::Complex { a, b, c }, Form::Rows, true) = (map, self.form, map.is_exact()) {
            return quoted(&formula([a, b, c]));
        }
        let map = map.real();
        let n = map.dimension();
        let columns: Vec<Vec<Number>> = (0..n)
            .map(|column| (0..n).map(|row| map.entry(row, column).clone()).collect())
            .collect();
        let with_shift = |key: &str, value: String| {
            format!("{{ {key} = {value}, shift = {} }}", self.vector(&map.shift))
        };
        match self.form {
            Form::Standard if (2..=3).contains(&n) => {
                self.vector(&[&map.linear[..], &map.shift].concat())
            }
            Form::Spherical if (2..=3).contains(&n) => {
                let spherical = |column: &Vec<Number>| {
                    let coordinates = forms::spherical_coordinates(
                        &column.iter().map(|x| x.value().re).collect::<Vec<_>>(),
                    );
                    // Whole angles are written as integers, and so stay exact.
                    let tidy = |x: f64| {
                        if (x - x.round()).abs() < 1e-13 {
                            Number::from(x.round() as i64)
                        } else {
                            Number::real(x)
                        }
                    };
                    self.vector(&coordinates.into_iter().map(tidy).collect::<Vec<_>>())
                };
                with_shift("spherical", list(columns.iter().map(spherical)))
            }
            Form::Matrix => with_shift("matrix", self.matrix(&map)),
            Form::Vector => with_shift("vectors", self.rows(columns.iter().map(Vec::as_slice))),
            _ => self.rows(map.rows().iter().map(Vec::as_slice)),
        }
    }
}
