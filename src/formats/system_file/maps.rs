//! The ways to write one number or one map in the system file.

use super::coordinates;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Result, error};
use crate::base::limits;
use crate::formats::expression::{self, Notation, Value};
use crate::formats::toml_tree::Node;
use crate::system::forms;
use crate::system::shadow::AXES;

#[derive(Default)]
pub struct Reader {
    pub notation: Notation,
    /// Whether decimals are rounded measurements rather than exact as typed.
    pub rounded: bool,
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
        Some(self.number(node)?)
            .filter(Number::is_real)
            .ok_or_else(|| node.expected("a real number"))
    }

    fn angle(&mut self, node: Node) -> Result<Number> {
        expression::degrees(node.as_str().unwrap_or_default(), self.real(node)?)
            .map_err(|e| node.blame(e))
    }

    /// The probability that a map in one list has after its 6 or 12 numbers.
    pub fn probability(&mut self, map: Node) -> Result<Option<f64>> {
        let items = map
            .as_list()
            .filter(|items| [7, 13].contains(&items.len()) && items[0].as_list().is_none());
        items
            .map(|items| self.weight(items[items.len() - 1]))
            .transpose()
    }

    pub fn weight(&mut self, node: Node) -> Result<f64> {
        Some(self.real(node)?.value().re)
            .filter(|p| (0.0..=limits::MAGNITUDE).contains(p))
            .ok_or_else(|| node.expected("a probability that is not negative"))
    }

    pub fn vector(&mut self, node: Node, length: usize) -> Result<Vec<Number>> {
        node.exactly(length, "numbers", |entry| self.real(entry))
    }

    /// A list of n rows, each of n + `extra` numbers.
    fn rows(&mut self, node: Node, extra: isize) -> Result<Vec<Vec<Number>>> {
        let n = node.as_list().map_or(0, |rows| rows.len());
        if !(1..=limits::DIMENSION).contains(&n) || n as isize + extra < 1 {
            return Err(node.expected(&format!("a list of rows, at most {}", limits::DIMENSION)));
        }
        let what = if extra == 1 {
            "numbers (a row of the matrix, then the shift)"
        } else {
            "numbers"
        };
        node.each(|row| {
            row.exactly(n.saturating_add_signed(extra), what, |entry| {
                self.real(entry)
            })
        })
    }

    pub fn matrix(&mut self, node: Node) -> Result<RealMap> {
        let rows = self.rows(node, 0)?;
        Ok(RealMap::from_fn(rows.len(), |row, column| {
            rows[row][column].clone()
        }))
    }

    /// A matrix, a number, or a formula in z.
    pub fn expansion(&mut self, node: Node) -> Result<Value> {
        match (node.as_str(), node.as_list()) {
            (Some(typed), _) => self.notation.value(typed).map_err(|e| node.blame(e)),
            (_, Some(_)) => Ok(Value::Map(self.matrix(node)?.into())),
            _ => self.number(node).map(Value::Number),
        }
    }

    pub fn map(&mut self, node: Node) -> Result<Map> {
        if let Some(formulas) = node.as_str().and_then(coordinates::formulas) {
            return coordinates::map(&formulas, &mut self.notation)
                .map(Map::Real)
                .map_err(|e| node.blame(e));
        }
        if let Some(typed) = node.as_str() {
            return match self.notation.value(typed).map_err(|e| node.blame(e))? {
                Value::Map(map @ Map::Complex { .. }) => Ok(map),
                _ => Err(node.expected("a formula in z, such as \"i*z + 1\"")),
            };
        }
        Ok(Map::Real(match node.as_list() {
            None if node.is_table() => self.named_form(node)?,
            Some(items) if items.first().is_some_and(|first| first.as_list().is_some()) => {
                RealMap::from_rows(&self.rows(node, 1)?)
            }
            Some(items) if [6, 7, 12, 13].contains(&items.len()) => {
                let mut linear = self.vector(node, items.len())?;
                linear.truncate(items.len() / 6 * 6);
                let shift = linear.split_off(if linear.len() == 6 { 4 } else { 9 });
                RealMap { linear, shift }
            }
            _ => {
                return Err(
                    node.expected("a map: the rows of [matrix | shift], formulas in z or in x and y, 6 or 12 numbers and perhaps a probability, or a table")
                );
            }
        }))
    }

    fn named_form(&mut self, node: Node) -> Result<RealMap> {
        const FORMS: [&[&str]; 6] = [
            &["matrix", "shift"],
            &["vectors", "shift"],
            &["spherical", "shift"],
            &["scales", "angles", "shift"],
            &["points", "images"],
            &["compose"],
        ];
        let Some((keys, main)) = FORMS
            .iter()
            .find_map(|keys| Some((keys, node.get(keys[0])?)))
        else {
            node.allow(&FORMS.concat())?;
            return Err(node.blame(error!(
                "a map needs one of matrix, vectors, spherical, scales, points or compose"
            )));
        };
        node.allow(keys)?;
        let length = main.as_list().map_or(0, |items| items.len());
        let map = match keys[0] {
            "matrix" => self.matrix(main)?,
            "vectors" => forms::from_columns(&self.rows(main, 0)?),
            "spherical" | "scales" if ![2, 3].contains(&length) => {
                return Err(main.expected("one item for each of 2 or 3 axes"));
            }
            "spherical" => forms::from_columns(&main.each(|column| {
                let items = column.exactly(length, "numbers", Ok)?;
                let coordinates = items.iter().enumerate().map(|(k, &item)| {
                    if k == 0 {
                        self.real(item)
                    } else {
                        self.angle(item)
                    }
                });
                Ok(forms::spherical_vector(
                    &coordinates.collect::<Result<Vec<_>>>()?,
                ))
            })?),
            "scales" => {
                let angles = node.optional("angles", |angles| match angles.as_list() {
                    None if length == 2 => Ok(vec![self.angle(angles)?]),
                    _ => angles.exactly(2 * length - 3, "numbers", |angle| self.angle(angle)),
                })?;
                forms::geometric(&self.vector(main, length)?, &angles.unwrap_or_default())
            }
            "points" => {
                let points = self.rows(main, -1)?;
                let images = node
                    .need("images")?
                    .exactly(length, "images", |image| self.vector(image, length - 1))?;
                forms::from_points(&points, &images).map_err(|e| main.blame(e))?
            }
            _ => self.composite(main)?,
        };
        let shift = node.optional("shift", |shift| self.vector(shift, map.dimension()))?;
        Ok(match shift {
            Some(shift) => map.shifted(shift),
            None => map,
        })
    }

    /// The first listed acts first. A vector among the steps gives the dimension, and else any axis but x and y does.
    fn composite(&mut self, node: Node) -> Result<RealMap> {
        let steps = node.each(|step| {
            step.allow(&[
                "translate",
                "dilate",
                "rotate",
                "axis",
                "skew",
                "along",
                "by",
            ])
        })?;
        let stated = steps
            .iter()
            .flat_map(|step| ["translate", "dilate"].map(|key| step.get(key)?.as_list()))
            .flatten()
            .next();
        let names_z = |step: &Node| {
            step.get("axis").is_some()
                || ["along", "by"]
                    .iter()
                    .any(|key| step.get(key).and_then(Node::as_str) == Some("z"))
        };
        let n = stated.map_or(if steps.iter().any(names_z) { 3 } else { 2 }, |vector| {
            vector.len().clamp(2, 3)
        });
        let axis = |node: Node, axes: usize| {
            AXES[..axes]
                .iter()
                .position(|axis| {
                    node.as_str()
                        .is_some_and(|name| name.eq_ignore_ascii_case(axis))
                })
                .ok_or_else(|| node.expected(&format!("an axis: {}", AXES[..axes].join(", "))))
        };
        let mut map = RealMap::scaling(n, &Number::ONE);
        for step in steps {
            let next = if let Some(shift) = step.get("translate") {
                step.allow(&["translate"])?;
                RealMap::translation(self.vector(shift, n)?)
            } else if let Some(factor) = step.get("dilate") {
                step.allow(&["dilate"])?;
                if factor.as_list().is_some() {
                    RealMap::diagonal(&self.vector(factor, n)?)
                } else {
                    RealMap::scaling(n, &self.real(factor)?)
                }
            } else if let Some(degrees) = step.get("rotate") {
                let about = step
                    .allow(&["rotate", "axis"])?
                    .optional("axis", |name| axis(name, 3))?
                    .unwrap_or(2);
                if n == 2 && about != 2 {
                    return Err(step.blame(error!("the plane turns about z only")));
                }
                forms::rotation(n, about, &self.angle(degrees)?)
            } else {
                let amount = self.real(step.allow(&["skew", "along", "by"])?.need("skew")?)?;
                let (along, by) = (axis(step.need("along")?, n)?, axis(step.need("by")?, n)?);
                if along == by {
                    return Err(step.blame(error!("a skew needs two different axes")));
                }
                forms::skew(n, along, by, &amount)
            };
            map = Value::Map(next.after(&map).into())
                .within_limits()
                .and_then(|value| value.map(n))
                .map_err(|e| step.blame(e))?;
        }
        Ok(map)
    }
}
