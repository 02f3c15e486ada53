//! Simple exact values behind rounded decimals, such as 1/3 behind 0.333 and √3/4 behind 0.433.

use super::definition::Definition;
use super::recognise;
use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::algebra::rational::{self, UBig};
use indexmap::IndexMap;

// The limits below are chosen by hand, so that the digits given leave little room for a chance fit.

/// A decimal with a denominator past 10 to this power was printed from a double, and not rounded by a person.
const FULL_PRECISION: usize = 13;
/// A double is trusted to this many decimal places.
const TRUSTED_PLACES: usize = 14;
/// The note gives no deviation as smaller than this, the rounding of a double near 1.
const LEAST_DEVIATION: f64 = 1e-16;
/// So few places alone say little: 0.33 is a third only among other simple numbers.
const FEW_PLACES: usize = 2;
/// A decimal with at most this denominator, such as 0.35, is simple as it is.
const SIMPLE_DENOMINATOR: u8 = 32;
/// Rounding moves a number away from 0 by at most half a unit of its last place. A little is added for doubles.
const ROUNDED_UP: f64 = 0.501;
/// The note lists this many changes.
const LISTED: usize = 4;

/// Replaces rounded decimals by the simple values behind them, and notes what changed.
pub fn apply(mut definition: Definition) -> Definition {
    let Some(Snapped {
        mut definition,
        changes,
    }) = snap(&definition)
    else {
        let note = "nothing was snapped: there are no rounded decimals that all have simple values behind them";
        definition.notes.push(note.into());
        return definition;
    };
    let note = format!("snapped the decimals to exact values ({changes})");
    definition.notes.push(note);
    definition
}

/// Leaves the decimals as they are, and notes it if they could be snapped.
pub fn offer(mut definition: Definition) -> Definition {
    if let Some(Snapped { changes, .. }) = snap(&definition) {
        definition.notes.push(format!(
            "the decimals look rounded, and describe a slightly different set than the simple values behind them; --snap takes those ({changes})"
        ));
    }
    definition
}

/// A system whose rounded decimals have all been replaced.
struct Snapped {
    definition: Definition,
    /// The first few changes in words, such as "0.333 → 1/3".
    changes: String,
}

/// Snaps a system if every one of its long decimals has a simple value within its last digit.
/// Asking that of all keeps chance from suggesting values for measured or random data.
fn snap(definition: &Definition) -> Option<Snapped> {
    snap_doubles(definition).or_else(|| snap_short_decimals(definition))
}

/// Where some decimal has all the digits of a double, the numbers are recognised as doubles are.
fn snap_doubles(definition: &Definition) -> Option<Snapped> {
    let has_full_precision = |x: &Number| {
        x.rational()
            .is_some_and(|q| *q.denominator() > UBig::from(10u8).pow(FULL_PRECISION))
    };
    if !definition
        .maps()
        .flat_map(Map::numbers)
        .any(has_full_precision)
    {
        return None;
    }
    let as_double = |x: &Number| {
        if x.rational().is_some() {
            x.rounded()
        } else {
            x.clone()
        }
    };
    let doubles = definition.with_maps(|map| map.with_numbers(as_double));
    let exact = recognise::exact_forms(&doubles).next()?;
    Some(Snapped {
        definition: exact.definition,
        changes: format!(
            "none moves by more than {:.0e}",
            exact.deviation.max(LEAST_DEVIATION)
        ),
    })
}

fn snap_short_decimals(definition: &Definition) -> Option<Snapped> {
    let numbers = || definition.maps().flat_map(Map::numbers);
    let mut changes: IndexMap<String, Number> = IndexMap::new();
    let all_simple = numbers()
        .all(|x| places(x).is_none_or(|places| simple_value(x.value().re, places).is_some()));
    for x in numbers() {
        let Some(places) = places(x).filter(|&places| places > FEW_PLACES || all_simple) else {
            continue;
        };
        if let indexmap::map::Entry::Vacant(change) = changes.entry(x.to_string()) {
            change.insert(simple_value(x.value().re, places)?);
        }
    }
    let replace = |x: &Number| changes.get(&x.to_string()).unwrap_or(x).clone();
    let listed: Vec<String> = changes
        .iter()
        .take(LISTED)
        .map(|(typed, exact)| format!("{typed} → {exact}"))
        .collect();
    (!changes.is_empty()).then(|| Snapped {
        definition: definition.with_maps(|map| map.with_numbers(replace)),
        changes: listed.join(", ") + if changes.len() > LISTED { ", …" } else { "" },
    })
}

/// The decimal places of a number that looks rounded; `None` for one such as 0.125 or 0.35.
fn places(x: &Number) -> Option<usize> {
    match x {
        Number::Rational(q)
            if *q.denominator() > UBig::from(SIMPLE_DENOMINATOR)
                && q.denominator().count_ones() > 1 =>
        {
            rational::decimal_places(q)
        }
        Number::Approximate(z) if z.value.im == 0.0 => places(
            &rational::parse_decimal(&z.value.re.to_string())
                .ok()?
                .into(),
        ),
        _ => None,
    }
}

/// The number a + b√n.
struct Surd {
    a: i64,
    b: i64,
    n: i64,
}

/// The simplest (a + b√n)/q that rounds or truncates to `x`. More places admit larger numbers.
fn simple_value(x: f64, places: usize) -> Option<Number> {
    let unit = 10f64.powi(-(places.min(TRUSTED_PLACES) as i32));
    let fits = |value: f64| (-ROUNDED_UP * unit..unit).contains(&((value - x) * x.signum()));
    let largest_denominator = match places {
        0..=FEW_PLACES => 3,
        3 => 12,
        _ => 36,
    };
    for q in 1..=largest_denominator {
        for Surd { a, b, n } in numerators(x, q, places) {
            if fits((a as f64 + b as f64 * (n as f64).sqrt()) / q as f64) {
                let root = Number::from(n).radical(2);
                return Some(&Number::ratio(a, q) + &(&Number::ratio(b, q) * &root));
            }
        }
    }
    None
}

/// The numerators over q that come nearest to `x`, the simplest first: an integer, multiples of √2 and
/// √3, and sums of an integer and ±√5, ±√2 or ±√3.
fn numerators(x: f64, q: i64, places: usize) -> Vec<Surd> {
    let target = x * q as f64;
    let root = |n: i64| (n as f64).sqrt();
    let mut numerators = vec![Surd {
        a: target.round() as i64,
        b: 0,
        n: 1,
    }];
    if places <= FEW_PLACES {
        return numerators;
    }
    for n in [2, 3] {
        let b = (target / root(n)).round() as i64;
        numerators.push(Surd { a: 0, b, n });
    }
    let largest_denominator_of_sums = if places == 3 { 2 } else { 8 };
    if q <= largest_denominator_of_sums {
        for n in [5, 2, 3] {
            for b in [1, -1] {
                let a = (target - b as f64 * root(n)).round() as i64;
                numerators.push(Surd { a, b, n });
            }
        }
    }
    numerators
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounded_and_truncated_decimals_find_their_values() {
        let cases = [
            (0.333, 3, "1/3"),
            (-0.666, 3, "-2/3"),
            (0.433, 3, "sqrt(3)/4"),
            (0.618, 3, "-1/2 + sqrt(5)/2"),
            (0.67, 2, "2/3"),
        ];
        for (x, places, expected) in cases {
            assert_eq!(simple_value(x, places).unwrap().to_string(), expected);
        }
        assert!(simple_value(0.26, 2).is_none() && simple_value(0.123_456, 6).is_none());
    }
}
