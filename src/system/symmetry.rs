//! The symmetry groups Zₙ and Dₙ of the plane, and symmetric fractals made with them.

use super::definition::{Definition, Digit};
use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::algebra::rational::ratio;
use crate::base::error::{Result, bail};
use crate::base::{limits, text};

/// The n turns about the origin, and for Dₙ also n mirrors, one of them the x-axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rosette {
    pub turns: usize,
    pub mirrors: bool,
}

impl Rosette {
    /// Reads `Z5`, `c5`, `Z_5` or `D4`.
    pub fn parse(name: &str) -> Result<Self> {
        let lower = name.trim().to_lowercase().replace('_', "");
        match lower
            .strip_prefix(['z', 'c', 'd'])
            .and_then(|order| order.parse().ok())
        {
            Some(turns) if (1..=limits::MAPS / 2).contains(&turns) => Ok(Self {
                turns,
                mirrors: lower.starts_with('d'),
            }),
            _ => bail!(
                "`{}` is no symmetry group; write Z or D and an order up to {}, such as Z5 or D4",
                text::excerpt(name),
                limits::MAPS / 2
            ),
        }
    }

    pub fn order(self) -> usize {
        if self.mirrors {
            2 * self.turns
        } else {
            self.turns
        }
    }

    /// The turns, starting with the identity, and then the mirrors.
    pub fn elements(self) -> Vec<Map> {
        let turns: Vec<Map> = (0..self.turns)
            .map(|k| {
                Map::multiplication(Number::root_of_unity(&ratio(k as i64, self.turns as i64)))
            })
            .collect();
        if !self.mirrors {
            return turns;
        }
        let mirrors = turns.iter().map(|turn| turn.after(&Map::conjugation()));
        turns.iter().cloned().chain(mirrors).collect()
    }

    /// The system of all maps γ∘f, whose attractor has every symmetry γ of the group.
    pub fn symmetrise(self, definition: &Definition) -> Result<Definition> {
        if definition.projection.is_some() || definition.maps().any(|map| map.dimension() != 2) {
            bail!("a symmetry group needs maps of the plane, without a projection");
        }
        if definition.digits.len() * self.order() > limits::MAPS {
            bail!(Limit: "{} maps are past the limit of {}", definition.digits.len() * self.order(), limits::MAPS);
        }
        let plain = definition.without_expansion()?;
        let images = |symmetry: Map| {
            plain.digits.iter().map(move |digit| Digit {
                map: symmetry.after(&digit.map),
                ..digit.clone()
            })
        };
        Ok(Definition {
            digits: self.elements().into_iter().flat_map(images).collect(),
            ..plain.clone()
        })
    }
}
