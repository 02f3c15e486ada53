//! Exact numbers as rational vectors over a field that holds them all.

use super::field::Field;
use super::number::Number;
use super::rational::Rational;
use std::sync::Arc;

/// A field that holds some numbers.
pub enum CommonField {
    Rationals,
    Extension(Arc<Field>),
}

impl CommonField {
    /// There is none if a number is approximate, or if the field would be past the limit on degrees.
    pub fn of<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> Option<Self> {
        let mut common = Self::Rationals;
        for number in numbers {
            if !number.is_exact() {
                return None;
            }
            if let Some(field) = number.field() {
                common = Self::Extension(match common {
                    Self::Rationals => Arc::clone(field),
                    Self::Extension(common) => common.join(field)?,
                });
            }
        }
        Some(common)
    }

    /// The field, unless it is Q.
    pub fn extension(&self) -> Option<&Arc<Field>> {
        match self {
            Self::Rationals => None,
            Self::Extension(field) => Some(field),
        }
    }

    /// The rational coordinates of a vector, if its entries lie in this field.
    pub fn coordinates(&self, vector: &[Number]) -> Option<Vec<Rational>> {
        let mut coordinates = Vec::new();
        for x in vector {
            match self {
                Self::Rationals => coordinates.push(x.rational()?.clone()),
                Self::Extension(field) => {
                    coordinates.extend(x.element_of(field)?.padded(field.degree()))
                }
            }
        }
        Some(coordinates)
    }
}
