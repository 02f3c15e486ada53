//! Simple exact values behind rounded decimals, such as 1/3 behind 0.333 and √3/4 behind 0.433.

use super::definition::Definition;
use super::recognise;
use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::algebra::rational::{self, UBig};
use indexmap::IndexMap;

/// Replaces rounded decimals by the simple values behind them, and notes what changed.
pub fn apply(definition: Definition) -> Definition {
    let (mut definition, note) = match snap(&definition) {
        Some(Snapped { definition, changes }) => {
            (definition, format!("snapped the decimals to exact values ({changes})"))
        }
        None => (
            definition,
            "nothing was snapped: there are no rounded decimals that all have simple values behind them".into(),
        ),
    };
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
    /// Such as "0.333 → 1/3", for the first few.
    changes: String,
}

/// Snaps a system if every one of its long decimals has a simple value within its last digit.
/// Asking that of all keeps chance from suggesting values for measured or random data.
fn snap(definition: &Definition) -> Option<Snapped> {
    let numbers = || definition.maps().flat_map(Map::numbers);
    let to_full_precision = |x: &Number| {
        x.rational()
            .is_some_and(|q| *q.denominator() > UBig::from(10u8).pow(13))
    };
    if numbers().any(to_full_precision) {
        let doubles = definition.with_maps(|map| {
            map.with_numbers(|x| {
                if x.rational().is_some() {
                    x.rounded()
                } else {
                    x.clone()
                }
            })
        });
        if let Some((definition, _, deviation)) = recognise::exact_forms(&doubles).next() {
            return Some(Snapped {
                definition,
                changes: format!("none moves by more than {:.0e}", deviation.max(1e-16)),
            });
        }
    }
    let mut changes: IndexMap<String, Number> = IndexMap::new();
    // Two places alone say little: 0.33 is a third only among other simple numbers.
    let all_simple = numbers()
        .all(|x| places(x).is_none_or(|places| simple_value(x.value().re, places).is_some()));
    for x in numbers() {
        let Some(places) = places(x).filter(|&places| places > 2 || all_simple) else {
            continue;
        };
        if let indexmap::map::Entry::Vacant(change) = changes.entry(x.to_string()) {
            change.insert(simple_value(x.value().re, places)?);
        }
    }
    let replace = |x: &Number| changes.get(&x.to_string()).unwrap_or(x).clone();
    let listed: Vec<String> = changes
        .iter()
        .take(4)
        .map(|(typed, exact)| format!("{typed} → {exact}"))
        .collect();
    (!changes.is_empty()).then(|| Snapped {
        definition: definition.with_maps(|map| map.with_numbers(replace)),
        changes: listed.join(", ") + if changes.len() > 4 { ", …" } else { "" },
    })
}

/// The decimal places of a number that looks rounded; `None` for one such as 0.125 or 0.35.
fn places(x: &Number) -> Option<usize> {
    match x {
        Number::Rational(q)
            if *q.denominator() > UBig::from(32u8) && q.denominator().count_ones() > 1 =>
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

/// The simplest (a + b√n)/q that rounds or truncates to `x`. More places admit larger numbers.
fn simple_value(x: f64, places: usize) -> Option<Number> {
    let unit = 10f64.powi(-(places.min(14) as i32));
    let fits = |value: f64| (-0.501 * unit..unit).contains(&((value - x) * x.signum()));
    let largest = match places {
        0..=2 => 3,
        3 => 12,
        _ => 36,
    };
    for q in 1..=largest {
        let multiple = |n: i64| (x * q as f64 / (n as f64).sqrt()).round() as i64;
        let mut candidates = vec![(multiple(1), 0, 1)];
        if places > 2 {
            candidates.extend([2, 3].map(|n| (0, multiple(n), n)));
        }
        if places > 2 && q <= if places > 3 { 8 } else { 2 } {
            let with_root = |b: i64, n: i64| {
                (
                    (x * q as f64 - b as f64 * (n as f64).sqrt()).round() as i64,
                    b,
                    n,
                )
            };
            candidates.extend(
                [5, 2, 3]
                    .into_iter()
                    .flat_map(|n| [with_root(1, n), with_root(-1, n)]),
            );
        }
        let value =
            |&(a, b, n): &(i64, i64, i64)| (a as f64 + b as f64 * (n as f64).sqrt()) / q as f64;
        if let Some((a, b, n)) = candidates
            .into_iter()
            .find(|candidate| fits(value(candidate)))
        {
            return Some(
                &Number::ratio(a, q) + &(&Number::ratio(b, q) * &Number::from(n).radical(2)),
            );
        }
    }
    None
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
