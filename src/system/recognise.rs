//! Exact data hidden in doubles.
//!
//! Each number is sought as a short rational combination of the numbers found before it, and
//! failing that as a root of a short polynomial. Irrational results are accepted only if the maps
//! then act on a lattice with finitely many points near the origin, as Pisot systems do: √3 as an
//! expansion fits as closely, but gives no such lattice.

use super::definition::Definition;
use super::rational_form::RationalForm;
use crate::algebra::field::{Field, Origin};
use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational::{Rational, ratio};
use crate::algebra::relation;
use num_complex::Complex64;
use std::sync::Arc;

/// A part this small against the numbers beside it is what rounding leaves of 0, as of the cosine of a right angle.
const RESIDUE: f64 = 2e-15;
/// An exact number must be this near to its double, relatively: some hundred roundings.
const FIT: f64 = 1e-13;
/// A root of unity is guessed from its angle to this part of a turn.
const TURN: f64 = 1e-12;
/// A modulus this near to 1 may be that of a root of unity.
const UNIT: f64 = 1e-14;
/// The largest degree that the digits of a double can vouch for.
const DEGREE: usize = 8;
/// Below this, a double that is whole is taken for that integer. Doubles not far above are all whole.
const LARGEST_INTEGER: f64 = 1e15;
/// No root of unity of higher order has a degree of at most [`DEGREE`].
const LARGEST_ORDER: u8 = 30;

/// The system with exact numbers in place of its doubles and a note on what they are, where that is possible.
pub fn exact_if_possible(definition: Definition) -> Definition {
    if definition.is_exact() {
        return definition;
    }
    let candidate =
        exact_forms(&definition).find(|form| form.field.is_none() || has_lattice(&form.definition));
    let Some(ExactForm {
        definition: mut exact,
        field,
        deviation,
    }) = candidate
    else {
        return definition;
    };
    if deviation > 0.0 || field.is_some() {
        let what = field.map_or("fractions".into(), |field| {
            format!("exact numbers of {}", describe(&field))
        });
        exact.notes.push(format!(
            "recognised the doubles as {what}; the largest deviation is {deviation:.1e}"
        ));
    }
    exact
}

/// A system whose doubles have all been replaced by exact numbers.
pub struct ExactForm {
    pub definition: Definition,
    /// The field of the new numbers, where `None` stands for Q.
    field: Option<Arc<Field>>,
    /// The farthest that a number has moved.
    pub deviation: f64,
}

/// What the doubles are sought as.
#[derive(Clone, Copy, PartialEq)]
enum Attempt {
    Fractions,
    /// The maps of the plane are put in complex notation, whose coefficients are sought as algebraic numbers.
    ComplexAlgebraic,
    /// The numbers are sought as algebraic ones, in the notation that they have.
    Algebraic,
}

/// The two groups of coefficients of a map.
#[derive(Clone, Copy)]
enum Coefficients {
    Linear,
    Shift,
}

/// The ways to make all numbers exact, the simplest first.
pub fn exact_forms(definition: &Definition) -> impl Iterator<Item = ExactForm> {
    let is_plane =
        definition.projection.is_none() && definition.maps().all(|map| map.dimension() == 2);
    [
        Attempt::Fractions,
        Attempt::ComplexAlgebraic,
        Attempt::Algebraic,
    ]
    .into_iter()
    .filter(move |&attempt| is_plane || attempt != Attempt::ComplexAlgebraic)
    .filter_map(|attempt| exact_form(definition, attempt))
}

fn exact_form(definition: &Definition, attempt: Attempt) -> Option<ExactForm> {
    let doubles = |map: &Map| map.with_numbers(Number::rounded);
    let mut exact = if attempt == Attempt::ComplexAlgebraic {
        definition.with_maps(|map| doubles(&doubles(map).complex()))
    } else {
        definition.clone()
    };
    let mut search = Search {
        field: None,
        degree: if attempt == Attempt::Fractions {
            1
        } else {
            DEGREE
        },
        shift_size: largest_modulus(exact.maps().flat_map(Map::shift)),
        found: Vec::new(),
        deviation: 0.0,
    };
    // The linear parts come first: they are the simplest numbers, and name the field as people would.
    for group in [Coefficients::Linear, Coefficients::Shift] {
        let digits = exact.digits.iter_mut().map(|digit| &mut digit.map);
        for map in digits.chain(&mut exact.expansion) {
            *map = search.identify_in(map, group)?;
        }
    }
    // Complex notation mixes exact numbers with doubles, so there they were all rounded and sought again.
    let is_kept = |(given, found)| keeps_exact_numbers(given, found);
    if attempt == Attempt::ComplexAlgebraic && !definition.maps().zip(exact.maps()).all(is_kept) {
        return None;
    }
    Some(ExactForm {
        definition: exact,
        field: search.field,
        deviation: search.deviation,
    })
}

/// Whether every number that was given exactly is the same in a map that was found in complex notation.
fn keeps_exact_numbers(given: &Map, found: &Map) -> bool {
    let found = match given {
        Map::Real(_) => found.real().into(),
        Map::Complex { .. } => found.clone(),
    };
    let mut pairs = given.numbers().into_iter().zip(found.numbers());
    pairs.all(|(given, found)| !given.is_exact() || (given - found).is_zero())
}

fn largest_modulus<'a>(numbers: impl Iterator<Item = &'a Number>) -> f64 {
    numbers.map(|x| x.value().norm()).fold(0.0, f64::max)
}

struct Search {
    /// The field of the numbers found so far, where `None` stands for Q.
    field: Option<Arc<Field>>,
    /// The largest degree that the field may get.
    degree: usize,
    /// The largest modulus in any shift of the system.
    shift_size: f64,
    /// The doubles that have been identified, each with its exact number.
    found: Vec<(Complex64, Number)>,
    deviation: f64,
}

impl Search {
    /// The map with one group of its coefficients made exact.
    fn identify_in(&mut self, map: &Map, group: Coefficients) -> Option<Map> {
        let mut numbers: Vec<Number> = map.numbers().into_iter().cloned().collect();
        let linear_count = numbers.len() - map.shift().len();
        let (linear, shift) = numbers.split_at_mut(linear_count);
        let size = match group {
            Coefficients::Linear => largest_modulus(linear.iter()),
            Coefficients::Shift => self.shift_size,
        };
        let wanted = match group {
            Coefficients::Linear => linear,
            Coefficients::Shift => shift,
        };
        for x in wanted.iter_mut().filter(|x| !x.is_exact()) {
            *x = self.identify(x.value(), size)?;
        }
        let mut numbers = numbers.into_iter();
        Some(map.with_numbers(|_| numbers.next().expect("the numbers are this map's own")))
    }

    /// The exact number at `x`, one of a group of numbers of magnitude `size`.
    fn identify(&mut self, x: Complex64, size: f64) -> Option<Number> {
        let clean = |part: f64| {
            if part.abs() <= RESIDUE * size {
                0.0
            } else {
                part
            }
        };
        let z = Complex64::new(clean(x.re), clean(x.im));
        let exact = match self.found.iter().find(|(known, _)| *known == z) {
            Some((_, exact)) => exact.clone(),
            None if z.im == 0.0 && z.re.fract() == 0.0 && z.re.abs() < LARGEST_INTEGER => {
                (z.re as i64).into()
            }
            None => {
                let exact = in_field(z, None)
                    .or_else(|| in_field(z, self.field.as_ref()))
                    .or_else(|| self.extend(z))?;
                self.found.push((z, exact.clone()));
                exact
            }
        };
        self.deviation = self.deviation.max((exact.value() - x).norm());
        ((exact.value() - x).norm() <= FIT * size).then_some(exact)
    }

    /// Finds the minimal polynomial of `z`, and joins its field to ours.
    fn extend(&mut self, z: Complex64) -> Option<Number> {
        let polynomial = Polynomial::of_integers(&relation::polynomial(z, self.degree)?).monic();
        let turn = Rational::simplest_in(
            Rational::try_from(z.arg() / std::f64::consts::TAU - TURN).ok()?,
            Rational::try_from(z.arg() / std::f64::consts::TAU + TURN).ok()?,
        );
        // The square and the hexagonal lattice are tried first, so that their numbers get the usual names.
        let familiar = [4, 6].map(|n| Number::root_of_unity(&ratio(1, n)));
        let exact = if let Some(exact) = familiar.iter().find_map(|w| in_field(z, w.field())) {
            exact
        } else if (z.norm() - 1.0).abs() < UNIT && *turn.denominator() <= LARGEST_ORDER.into() {
            Number::root_of_unity(&turn)
        } else if polynomial.degree() == 2 && z.im == 0.0 {
            let middle = -polynomial.coefficient(1) / Rational::from(2);
            let root = Number::from(&middle * &middle - polynomial.coefficient(0)).radical(2);
            let middle = Number::from(middle);
            if z.re > middle.value().re {
                &middle + &root
            } else {
                &middle - &root
            }
        } else {
            let known = self
                .field
                .as_ref()
                .map_or(0, |field| field.generators.len());
            let name = if known == 0 {
                "x".into()
            } else {
                format!("x{known}")
            };
            Number::root(name, Origin::Declared, &polynomial, z)
        };
        let field = exact.field()?;
        let joined = match &self.field {
            Some(known) => known.join(field)?,
            None => Arc::clone(field),
        };
        if joined.degree() > self.degree {
            return None;
        }
        self.field = Some(joined);
        Some(exact)
    }
}

/// Finds `z` as a short element of a field, or of Q.
fn in_field(z: Complex64, field: Option<&Arc<Field>>) -> Option<Number> {
    let basis: Vec<Number> = field.map_or(vec![Number::ONE], |field| {
        field
            .monomials()
            .elements
            .iter()
            .map(|element| Number::in_field(field, element.clone()))
            .collect()
    });
    let relation = relation::find(
        &basis
            .iter()
            .map(Number::value)
            .chain([z])
            .collect::<Vec<_>>(),
    )?;
    let terms = basis
        .iter()
        .zip(&relation)
        .map(|(x, &c)| x * &Number::ratio(-c, relation[basis.len()]));
    Some(terms.fold(Number::ZERO, |sum, term| &sum + &term))
}

/// Whether magnifying stretches no direction of Qⁿ that the projection hides.
fn has_lattice(definition: &Definition) -> bool {
    let Ok(Ok(Some(form))) = definition
        .contractions()
        .map(|maps| RationalForm::new(&maps, None))
    else {
        return false;
    };
    form.maps.iter().all(|map| form.shows_all_stretch(map))
}

/// The field in words, such as "Q(w6), with w6 = e^(2πi/6)".
fn describe(field: &Field) -> String {
    let names: Vec<&str> = field
        .generators
        .iter()
        .map(|generator| &*generator.name)
        .collect();
    let mut text = format!("Q({})", names.join(", "));
    for generator in &field.generators {
        let name = &generator.name;
        let z = generator.value.approximate();
        match generator.origin {
            Origin::Unity(n) if n != 4 => text += &format!(", with {name} = e^(2πi/{n})"),
            Origin::Declared => {
                text += &format!(
                    ", with {} = 0 and {name} ≈ {z:.4}",
                    generator.polynomial.text(name)
                )
            }
            _ => {}
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use crate::system::System;

    #[test]
    fn an_exact_number_beside_doubles_is_not_rounded() {
        let maps = |shift: &str| {
            let g = "[[2.5, -0.8660254037844386], [0.8660254037844386, 2.5]]";
            let text = format!(
                "rounded = true\ng = {g}\nh = [[[1, 0, 0], [0, 1, 0]], [[1, 0, {shift}], [0, 1, 0]]]"
            );
            let system = System::from_toml(&text).unwrap();
            (system.is_exact(), system.maps_json().unwrap())
        };
        assert!(maps("1").0);
        let nearly_one = "10000000000000000000000001/10000000000000000000000000";
        assert!(maps(&format!("'{nearly_one}'")).1.contains(nearly_one));
    }
}
