//! The order of the columns of a table that has no header.

use super::columns::{Columns, Form};
use crate::algebra::affine::Linear;
use crate::algebra::number::Number;
use crate::base::error::{Result, bail};

/// For the plane and for space, the usual order and then others.
const ORDERS: [&[&str]; 2] = [
    &["a,b,c,d,e,f", "a,b,e,c,d,f", "r,s,theta,phi,e,f"],
    &["a,b,c,d,e,f,g,h,i,j,k,l", "a,b,c,j,d,e,f,k,g,h,i,l"],
];
/// Numbers rounded to two places make a sum of 1, or a similarity, to this.
const ROUNDED: f64 = 0.025;
/// A table in the polar form has some angle of more degrees than this.
const ANGLE: f64 = 5.0;
/// A shift taken for an entry of a matrix flattens the maps. This many times their volume speaks for another order.
const FLATTENED: f64 = 4.0;

/// What speaks for an order, the weightiest first.
#[derive(Default)]
struct Merits {
    signs: [bool; 4],
    volume: f64,
}

const SIGNS: [&str; 4] = [
    "no probability is negative",
    "the maps contract",
    "the probabilities sum to 1",
    "the maps are similarities",
];

fn merits(columns: &Columns, rows: &[Vec<f64>]) -> Merits {
    let d = if columns.form == Form::Space { 3 } else { 2 };
    let stretches = |row: &Vec<f64>| {
        let numbers: Vec<Number> = columns
            .places
            .iter()
            .map(|&k| Number::real(row[k]))
            .collect();
        let linear = columns.form.map(&numbers).approximate_linear();
        let padded = Linear::from_fn(|i, j| {
            if i.max(j) < d {
                linear[(i, j)].clamp(-1e9, 1e9)
            } else {
                0.0
            }
        });
        let mut values: Vec<f64> = padded.singular_values().iter().copied().collect();
        values.sort_by(|a, b| b.total_cmp(a));
        (
            values[0],
            values[d - 1],
            values[..d].iter().product::<f64>(),
        )
    };
    let has_angles = || {
        rows.iter()
            .any(|row| columns.places[2..4].iter().any(|&k| row[k].abs() > ANGLE))
    };
    if columns.form == Form::Polar && !has_angles() {
        return Merits::default();
    }
    let all: Vec<_> = rows.iter().map(stretches).collect();
    let weights = || {
        columns
            .probability
            .into_iter()
            .flat_map(|k| rows.iter().map(move |row| row[k]))
    };
    let signs = [
        weights().all(|p| p >= 0.0),
        all.iter().all(|&(most, ..)| most < 1.0),
        [1.0, 100.0]
            .iter()
            .any(|whole| (weights().sum::<f64>() / whole - 1.0).abs() < ROUNDED),
        all.iter()
            .all(|&(most, least, _)| least > most * (1.0 - ROUNDED)),
    ];
    Merits {
        signs,
        volume: all.iter().map(|(.., volume)| volume).sum(),
    }
}

/// The usual order for rows of 6, 7, 12 or 13 numbers, unless another is plainly likelier.
pub fn assumed(rows: &[Vec<f64>]) -> Result<Columns> {
    let (orders, has_probability) = (
        ORDERS[usize::from(rows[0].len() > 7)],
        rows[0].len() % 2 == 1,
    );
    let placed = |order: &&str| {
        if has_probability {
            vec![format!("{order},p"), format!("p,{order}")]
        } else {
            vec![order.to_string()]
        }
    };
    let mut all = orders
        .iter()
        .flat_map(placed)
        .map(|order| Columns::parse(&order))
        .collect::<Result<Vec<_>>>()?;
    let usual = all.remove(0);
    let own = merits(&usual, rows);
    let others = all
        .into_iter()
        .rev()
        .map(|columns| (merits(&columns, rows), columns));
    let Some((best, other)) = others
        .filter(|(merits, _)| merits.signs[1])
        .max_by_key(|(merits, _)| merits.signs)
    else {
        return Ok(usual);
    };
    let reason = match (0..SIGNS.len()).find(|&k| best.signs[k] != own.signs[k]) {
        Some(k) if best.signs[k] => SIGNS[k],
        None if other.probability == Some(0) && best.signs[2] && !own.signs[3] => {
            "the probabilities sum to 1 as well"
        }
        None if !own.signs[3] && best.volume > FLATTENED * own.volume => {
            "the maps are far less flat"
        }
        _ => return Ok(usual),
    };
    bail!(
        "the table has no header, and in the order {other} {reason}; say which is meant, \
         by a header line or by `--columns {other}` or `--columns {usual}`"
    )
}
