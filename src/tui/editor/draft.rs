//! A system being edited, and the changes that can be made to it.

use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Result, bail, error};
use crate::base::limits;
use crate::formats::expression::Notation;
use crate::formats::system_file::{self, Form};
use crate::system::definition::{Definition, Source};
use crate::system::forms;
use crate::system::shadow::AXES;

/// A change that takes typed values.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// The coefficient at this place in [`Map::numbers`] is replaced.
    Entry(usize),
    Translate,
    Turn,
    Skew,
    Dilate,
    /// All pieces shrink by a factor.
    Thin,
}

/// Maps are counted with the expansion, if there is one, as the first.
#[derive(Clone)]
pub struct Draft {
    pub definition: Definition,
    /// For each digit, whether it is left out of the system for now.
    hidden: Vec<bool>,
}

impl Draft {
    pub fn new(definition: &Definition) -> Self {
        let mut definition = Definition {
            source: Source::default(),
            notes: Vec::new(),
            word: Vec::new(),
            ..definition.clone()
        };
        for digit in &mut definition.digits {
            digit.offset = None;
        }
        Self {
            hidden: vec![false; definition.digits.len()],
            definition,
        }
    }

    pub fn maps(&self) -> Vec<&Map> {
        self.definition.maps().collect()
    }

    /// The digit that a map is, unless it is the expansion.
    pub fn digit(&self, map: usize) -> Option<usize> {
        map.checked_sub(usize::from(self.definition.expansion.is_some()))
    }

    fn digit_or_refuse(&self, map: usize) -> Result<usize> {
        self.digit(map)
            .ok_or_else(|| error!("this is g; choose one of the maps below it"))
    }

    pub fn is_hidden(&self, map: usize) -> bool {
        self.digit(map).is_some_and(|digit| self.hidden[digit])
    }

    /// The place of a map among the pieces that are shown.
    pub fn piece(&self, map: usize) -> Option<usize> {
        let digit = self.digit(map).filter(|&digit| !self.hidden[digit])?;
        Some(
            self.hidden[..digit]
                .iter()
                .filter(|hidden| !**hidden)
                .count(),
        )
    }

    pub fn title(&self, map: usize) -> String {
        let Some(k) = self.digit(map) else {
            return "g".into();
        };
        let definition = &self.definition;
        let letter = if definition.expansion.is_some() {
            'h'
        } else {
            'f'
        };
        let mut title = format!("{letter}{}", k + 1);
        if definition.set_count() > 1 {
            let digit = &definition.digits[k];
            title += &format!(
                "  {} in {}",
                definition.sets[digit.set], definition.sets[digit.owner]
            );
        }
        if self.hidden[k] {
            title += "  (hidden)";
        }
        title
    }

    /// The system without its hidden maps.
    pub fn visible(&self) -> Definition {
        let digits = self
            .definition
            .digits
            .iter()
            .zip(&self.hidden)
            .filter(|(_, hidden)| !**hidden)
            .map(|(digit, _)| digit.clone());
        Definition {
            digits: digits.collect(),
            ..self.definition.clone()
        }
    }

    /// The system file of what is shown. With hidden maps, the whole system follows as a comment.
    pub fn text(&self) -> String {
        let mut text = system_file::write(&self.visible(), Form::Rows, None);
        if self.hidden.contains(&true) {
            text += "\n# With the hidden maps:\n";
            text.extend(
                system_file::write(&self.definition, Form::Rows, None)
                    .lines()
                    .map(|line| format!("# {line}\n")),
            );
        }
        text
    }

    /// The draft with a map hidden, or shown again.
    pub fn toggled(&self, map: usize) -> Result<Self> {
        let digit = self.digit_or_refuse(map)?;
        let mut next = self.clone();
        next.hidden[digit] ^= true;
        Ok(next)
    }

    pub fn without(&self, map: usize) -> Result<Self> {
        let digit = self.digit_or_refuse(map)?;
        let mut next = self.clone();
        if next.hidden.len() == 1 {
            bail!("a system needs at least one map");
        }
        next.definition.digits.remove(digit);
        next.hidden.remove(digit);
        Ok(next)
    }

    /// The draft with a copy of a map after it, moved by one along the first axis. On g, the first digit is copied.
    pub fn with_copy_of(&self, map: usize) -> Result<Self> {
        let digit = self.digit(map).unwrap_or(0);
        let mut next = self.clone();
        if next.hidden.len() >= limits::MAPS {
            bail!(Limit: "there is a limit of {} maps", limits::MAPS);
        }
        let mut copy = next.definition.digits[digit].clone();
        let shift = (0..copy.map.dimension()).map(|axis| i64::from(axis == 0).into());
        copy.map = after(RealMap::translation(shift.collect()), &copy.map);
        next.definition.digits.insert(digit + 1, copy);
        next.hidden.insert(digit + 1, false);
        Ok(next)
    }

    /// The notation in which the system's own named numbers can be typed.
    fn notation(&self) -> Notation {
        let mut notation = Notation::default();
        for number in self.definition.declarations() {
            let value = Number::root(
                number.name.clone(),
                number.origin,
                &number.polynomial,
                number.value.approximate(),
            );
            notation.numbers.insert(number.name, value);
        }
        notation
    }

    /// The draft after a change to one map, with values as typed.
    pub fn changed(&self, map: usize, change: Change, typed: &str) -> Result<Self> {
        let mut notation = self.notation();
        let old = self.maps()[map];
        let n = old.dimension();
        let words: Vec<&str> = typed
            .split([' ', ','])
            .filter(|word| !word.is_empty())
            .collect();
        let mut reals = |words: &[&str]| {
            words
                .iter()
                .map(|word| notation.real(word))
                .collect::<Result<Vec<_>>>()
        };
        let new = match (change, &words[..]) {
            (Change::Entry(place), _) => match old {
                Map::Real(_) => with_entry(old, place, notation.real(typed)?),
                Map::Complex { .. } => with_entry(old, place, notation.number(typed)?),
            },
            (Change::Thin, [_]) => return self.thinned(&reals(&words)?[0]),
            (Change::Translate, _) if words.len() == n => {
                after(RealMap::translation(reals(&words)?), old)
            }
            (Change::Dilate, [_]) => after(RealMap::scaling(n, &reals(&words)?[0]), old),
            (Change::Dilate, _) if words.len() == n => {
                after(RealMap::diagonal(&reals(&words)?), old)
            }
            (Change::Turn | Change::Skew, _) if self.definition.projection.is_some() || n == 1 => {
                bail!("only maps of the plane or of space can be turned and skewed here")
            }
            // Unless they are given, a turn is about z, and a skew is along x by y.
            (Change::Turn, [degrees]) => after(forms::rotation(n, 2, &reals(&[degrees])?[0]), old),
            (Change::Turn, [degrees, about]) if n == 3 => after(
                forms::rotation(n, axis(about, 3)?, &reals(&[degrees])?[0]),
                old,
            ),
            (Change::Skew, [amount]) => after(forms::skew(n, 0, 1, &reals(&[amount])?[0]), old),
            (Change::Skew, [amount, along, by]) if along != by => after(
                forms::skew(n, axis(along, n)?, axis(by, n)?, &reals(&[amount])?[0]),
                old,
            ),
            _ => bail!("{}", change.question(n)),
        };
        let mut next = self.clone();
        match self.digit(map) {
            Some(digit) => next.definition.digits[digit].map = new,
            None => next.definition.expansion = Some(new),
        }
        Ok(next)
    }

    /// The draft with g scaled up, or the contractions down.
    fn thinned(&self, factor: &Number) -> Result<Self> {
        let scaling = RealMap::scaling(self.maps()[0].dimension(), factor);
        let mut next = self.clone();
        match &self.definition.expansion {
            Some(g) => next.definition.expansion = Some(after(scaling, g)),
            None => {
                let shrinking = scaling
                    .inverse()
                    .ok_or_else(|| error!("the factor cannot be 0"))?;
                next.definition = next.definition.with_maps(|f| after(shrinking.clone(), f));
            }
        }
        Ok(next)
    }
}

/// The index of a typed axis among the first so many.
fn axis(word: &str, dimension: usize) -> Result<usize> {
    let axes = &AXES[..dimension];
    let index = axes.iter().position(|&axis| axis == word);
    index.ok_or_else(|| error!("`{word}` is not one of the axes {}", axes.join(", ")))
}

fn with_entry(map: &Map, place: usize, value: Number) -> Map {
    let mut places = 0..;
    map.with_numbers(|old| {
        if places.next() == Some(place) {
            value.clone()
        } else {
            old.clone()
        }
    })
}

fn after(outer: RealMap, inner: &Map) -> Map {
    Map::from(outer).after(inner)
}

impl Change {
    /// What is asked for, where the maps have dimension n.
    pub fn question(self, n: usize) -> String {
        match self {
            Self::Entry(_) => "entry".into(),
            Self::Translate => format!("translate by {n} numbers"),
            Self::Turn if n == 3 => "turn by degrees, about x, y or z".into(),
            Self::Turn => "turn by degrees".into(),
            Self::Skew => "skew by an amount, along one axis by another (1/2 x y)".into(),
            Self::Dilate => format!("dilate by one factor, or by {n}"),
            Self::Thin => "thin the set: multiply g by".into(),
        }
    }
}
