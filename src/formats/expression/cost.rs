//! What an operation will cost, in products of small numbers.
//!
//! The estimates are rough, and their constants are guesses. They need only make the budget run out
//! before a file has kept the program busy for long.

use super::value::Value;
use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::base::limits;
use std::rc::Rc;

/// A function costs this much even on small numbers, since it may have to build a number field.
const CALL: usize = 200;
/// A power by repeated squaring counts as so many products of the size of its result.
const PRODUCTS_IN_POWER: usize = 8;
/// A number is small up to this size, and a longer one counts as several parts of it.
const SMALL_BITS: usize = 128;
/// No number is counted as longer than this, since one past the limit ends the operation anyway.
const MOST_BITS: usize = 4 * limits::NUMBER_BITS;
/// A list is judged by so many items from its start, so that the estimate itself stays cheap.
const SAMPLED_ITEMS: usize = 2 * limits::DIMENSION;

/// How much there is to calculate with in a value.
struct Size {
    /// The number of maps in a union, or of coefficients in a polynomial at most.
    terms: usize,
    /// The greatest degree of a field among its numbers.
    degree: usize,
    /// The greatest length among its numbers.
    bits: usize,
}

impl Size {
    fn of(value: &Value) -> Self {
        let numbers: Vec<&Number> = match value {
            Value::Number(number) => vec![number],
            Value::List(items) => {
                let sample = items.iter().take(SAMPLED_ITEMS);
                sample.filter_map(|item| item.number().ok()).collect()
            }
            Value::Map(map) => map.numbers(),
            Value::Affine(coefficients) => coefficients.iter().collect(),
            // A union is judged by its last matrix.
            Value::Union(terms) => match terms.last() {
                Some(last) => last.map.linear.iter().collect(),
                None => Vec::new(),
            },
            Value::Polynomial(_) | Value::Block { .. } => Vec::new(),
        };
        let fields = numbers.iter().filter_map(|x| x.field());
        Self {
            terms: match value {
                Value::Union(terms) => terms.len(),
                Value::Polynomial(_) => limits::FIELD_DEGREE,
                _ => 1,
            },
            degree: fields.map(|field| field.degree()).fold(1, usize::max),
            bits: numbers.iter().map(|x| x.bits()).fold(0, usize::max),
        }
    }
}

/// A function is taken to cost about a quotient for each of its arguments.
pub fn of_call(arguments: &[Value]) -> usize {
    let quotients = arguments.iter().map(|x| of_operation(x, '/', x, 1));
    CALL + quotients.sum::<usize>()
}

/// The cost of an operator on two values, where maps act on `dimension` coordinates.
pub fn of_operation(left: &Value, operator: char, right: &Value, dimension: usize) -> usize {
    let is_scalar =
        |value: &Value| matches!(value, Value::Number(_) | Value::Map(Map::Complex { .. }));
    let n = if is_scalar(left) && is_scalar(right) {
        1
    } else {
        dimension
    };
    let a = Size::of(left);
    let b = Size::of(right);
    if operator == '|' {
        // A union that nothing else holds grows in place. Any other is copied first.
        let grows_in_place = matches!(left, Value::Union(terms) if Rc::strong_count(terms) == 1);
        let copied = if grows_in_place { 0 } else { a.terms };
        return n * n * (b.terms + copied);
    }

    // The operation counts as some products of maps, whose numbers have some bits.
    let degree = a.degree.max(b.degree);
    let exponent = exponent(right);
    let factors = exponent.unsigned_abs() as usize;
    let (products, bits) = match operator {
        // A quotient in a field is a linear system, whose numbers grow with its size.
        '/' | '%' if b.degree > 1 => (degree, degree * (a.bits + b.bits)),
        // The power of a union has a term for each word, up to the limit on maps.
        '^' if a.terms > 1 => {
            let words = a.terms.saturating_pow(factors as u32).min(limits::MAPS);
            (words / a.terms + 1, a.bits)
        }
        // A negative power starts with an inverse, which is a linear system too.
        '^' if exponent < 0 => (PRODUCTS_IN_POWER * degree, a.bits * (degree * n + factors)),
        '^' => (PRODUCTS_IN_POWER, a.bits * factors),
        _ => (1, a.bits + b.bits),
    };
    // Karatsuba's product of two numbers with k parts takes about k^1.5 small ones.
    let parts = 1 + bits.min(MOST_BITS) / SMALL_BITS;
    (a.terms * b.terms)
        .saturating_mul(products)
        .saturating_mul(n * n * n)
        .saturating_mul(degree * degree)
        .saturating_mul(parts * parts.isqrt())
}

/// The exponent to reckon with. One that is no integer counts as a square.
fn exponent(value: &Value) -> i64 {
    match value.number().map(Number::integer) {
        Ok(Some(integer)) => integer.clamp(-limits::EXPONENT, limits::EXPONENT),
        _ => 2,
    }
}
