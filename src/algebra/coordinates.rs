//! Exact numbers as rational vectors over a field that holds them all.

use super::field::Field;
use super::number::Number;
use super::rational::Rational;
use std::sync::Arc;

/// A field that holds all the numbers, where `Some(None)` is Q; `None` if none can be had.
pub fn common_field<'a>(
    numbers: impl IntoIterator<Item = &'a Number>,
) -> Option<Option<Arc<Field>>> {
    numbers
        .into_iter()
        .try_fold(None, |common: Option<Arc<Field>>, number| {
            match (common, number.field()) {
                _ if !number.is_exact() => None,
                (Some(common), Some(field)) => common.join(field).map(Some),
                (common, field) => Some(common.or(field.cloned())),
            }
        })
}

/// The rational coordinates of a vector whose entries lie in `field`.
pub fn coordinates(vector: &[Number], field: Option<&Field>) -> Option<Vec<Rational>> {
    let of_entry = |x: &Number| match field {
        Some(field) => Some(x.element_of(field)?.padded(field.degree())),
        None => Some(vec![x.rational()?.clone()]),
    };
    Some(
        vector
            .iter()
            .map(of_entry)
            .collect::<Option<Vec<_>>>()?
            .concat(),
    )
}
