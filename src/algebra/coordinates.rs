//! Exact numbers as rational vectors over a field that holds them all.

use super::field::Field;
use super::number::Number;
use super::rational::Rational;
use std::sync::Arc;

/// A field that holds all the numbers, where `Some(None)` stands for Q. The result is `None` if a
/// number is approximate, or if the field would be past the limit on degrees.
pub fn common_field<'a>(
    numbers: impl IntoIterator<Item = &'a Number>,
) -> Option<Option<Arc<Field>>> {
    let mut common: Option<Arc<Field>> = None;
    for number in numbers {
        if !number.is_exact() {
            return None;
        }
        if let Some(field) = number.field() {
            common = Some(match common {
                Some(common) => common.join(field)?,
                None => Arc::clone(field),
            });
        }
    }
    Some(common)
}

/// The rational coordinates of a vector whose entries lie in `field`.
pub fn coordinates(vector: &[Number], field: Option<&Field>) -> Option<Vec<Rational>> {
    let mut coordinates = Vec::new();
    for x in vector {
        match field {
            Some(field) => coordinates.extend(x.element_of(field)?.padded(field.degree())),
            None => coordinates.push(x.rational()?.clone()),
        }
    }
    Some(coordinates)
}
