//! Bedford–McMullen carpets: part a rectangle into n columns and m < n rows, and keep some of the cells.

use crate::algebra::matrix::Matrix;
use crate::algebra::number::Number;
use crate::algebra::rational::{self, Rational};
use crate::system::System;
use dashu_base::{Abs, Gcd};
use std::collections::{BTreeMap, BTreeSet};

/// If the system is such a carpet in some basis, its Hausdorff dimension by McMullen's formula:
/// log_m Σ tⱼ^(log m / log n), where row j has tⱼ cells.
pub fn dimension(system: &System) -> Option<f64> {
    let rational_form = system.rational_form().filter(|rational_form| {
        system.is_exact() && system.set_count() == 1 && rational_form.dimension() == 2
    })?;
    let g = rational_form.maps[0]
        .inverse
        .as_ref()
        .filter(|_| system.dimension() == 2)?;
    rational_form
        .maps
        .iter()
        .all(|map| map.linear == rational_form.maps[0].linear)
        .then_some(())?;
    let (trace, determinant) = (
        g.get(0, 0) + g.get(1, 1),
        g.characteristic_polynomial().coefficient(0),
    );
    let root = Number::from(trace.sqr() - determinant * Rational::from(4))
        .radical(2)
        .rational()?
        .clone();
    let mut factors = [&trace - &root, &trace + &root].map(|twice| twice / Rational::from(2));
    factors.sort_by_key(|factor| factor.clone().abs());
    let [m, n] = [
        rational::to_i64(&factors[0])?.abs(),
        rational::to_i64(&factors[1])?.abs(),
    ];

    // The cell of each map along the axis that one factor stretches: a row of g less the other factor measures that.
    let cells = |axis: usize, count: i64| {
        let form = g - &Matrix::identity(2).scaled(&factors[1 - axis]);
        let row = usize::from(form.get(0, 0).is_zero() && form.get(0, 1).is_zero());
        let offsets: Vec<Rational> = rational_form
            .maps
            .iter()
            .map(|map| (&form * &map.shift).get(row, 0))
            .collect();
        let (least, scale) = (
            offsets.iter().min()?,
            Rational::from(rational::common_denominator(&offsets)),
        );
        let whole: Vec<_> = offsets
            .iter()
            .map(|offset| ((offset - least) * &scale).round())
            .collect();
        let unit = whole
            .iter()
            .filter(|x| !x.is_zero())
            .fold(None, |unit: Option<rational::UBig>, x| {
                Some(unit.map_or(x.gcd(x), |unit| unit.gcd(x)))
            });
        let cell = |x: &rational::IBig| {
            i64::try_from(x / unit.clone().unwrap_or(1u8.into()))
                .ok()
                .filter(|&cell| cell < count)
        };
        whole.iter().map(cell).collect::<Option<Vec<i64>>>()
    };
    let mut rows: BTreeMap<i64, BTreeSet<i64>> = BTreeMap::new();
    for (row, column) in cells(0, m).filter(|_| m < n)?.into_iter().zip(cells(1, n)?) {
        rows.entry(row).or_default().insert(column);
    }
    let (log_m, log_n) = ((m as f64).ln(), (n as f64).ln());
    Some(
        rows.values()
            .map(|columns| (columns.len() as f64).powf(log_m / log_n))
            .sum::<f64>()
            .ln()
            / log_m,
    )
}
