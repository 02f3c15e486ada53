//! What an operation costs.

use super::value::Value;
use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::base::limits;
use std::rc::Rc;

impl Value {
    /// Its terms, the greatest degree of a field among its numbers, and their greatest size in bits.
    fn bulk(&self) -> (usize, usize, usize) {
        let (terms, numbers): (usize, Vec<&Number>) = match self {
            Self::Number(number) => (1, vec![number]),
            Self::List(items) => (
                1,
                items
                    .iter()
                    .take(2 * limits::DIMENSION)
                    .filter_map(|item| item.number().ok())
                    .collect(),
            ),
            Self::Map(map) => (1, map.numbers()),
            Self::Affine(factors) => (1, factors.iter().collect()),
            Self::Union(terms) => (
                terms.len(),
                terms
                    .last()
                    .iter()
                    .flat_map(|term| &term.map.linear)
                    .collect(),
            ),
            Self::Block(..) => (1, Vec::new()),
            Self::Polynomial(_) => (limits::FIELD_DEGREE, Vec::new()),
        };
        let degree = numbers
            .iter()
            .filter_map(|x| x.field())
            .map(|field| field.degree())
            .max()
            .unwrap_or(1);
        (
            terms,
            degree,
            numbers.iter().map(|x| x.bits()).max().unwrap_or(0),
        )
    }

    /// Roughly what [`Self::apply`] costs, in products of small numbers.
    pub fn work(&self, operator: char, right: &Self, n: usize) -> usize {
        let ((terms, degree, bits), (other_terms, other_degree, other_bits)) =
            (self.bulk(), right.bulk());
        let is_formula =
            |value: &Self| matches!(value, Self::Number(_) | Self::Map(Map::Complex { .. }));
        let (n, degree) = (
            if is_formula(self) && is_formula(right) {
                1
            } else {
                n
            },
            degree.max(other_degree),
        );
        let exponent = right
            .number()
            .ok()
            .and_then(Number::integer)
            .unwrap_or(2)
            .clamp(-limits::EXPONENT, limits::EXPONENT);
        let (products, bits) = match operator {
            '|' => {
                return n
                    * n
                    * (other_terms
                        + if matches!(self, Self::Union(own) if Rc::strong_count(own) == 1) {
                            0
                        } else {
                            terms
                        });
            }
            // A quotient in a field is a linear system, whose numbers grow with its size.
            '/' | '%' if other_degree > 1 => (degree, degree * (bits + other_bits)),
            '^' if terms > 1 => (
                terms
                    .saturating_pow(exponent.unsigned_abs() as u32)
                    .min(limits::MAPS)
                    / terms
                    + 1,
                bits,
            ),
            '^' if exponent < 0 => (
                8 * degree,
                bits * (degree * n + exponent.unsigned_abs() as usize),
            ),
            '^' => (8, bits * exponent as usize),
            _ => (1, bits + other_bits),
        };
        let words = 1 + bits.min(4 * limits::NUMBER_BITS) / 128;
        [
            terms * other_terms,
            n * n * n,
            degree * degree,
            products,
            words * words.isqrt(),
        ]
        .into_iter()
        .fold(1, usize::saturating_mul)
    }
}
