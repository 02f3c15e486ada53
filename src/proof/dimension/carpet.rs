//! Bedford–McMullen carpets: part a rectangle into n columns and m < n rows, and keep some of the cells.

use crate::algebra::matrix::Matrix;
use crate::algebra::number::Number;
use crate::algebra::rational::{self, IBig, Rational, UBig};
use crate::system::System;
use crate::system::rational_form::RationalForm;
use dashu_base::{Abs, Gcd, UnsignedAbs};
use std::collections::{BTreeMap, BTreeSet};

/// If the system is such a carpet in some basis, its Hausdorff dimension by McMullen's formula:
/// log_m Σ tⱼ^(log m / log n), where row j has tⱼ cells.
pub fn dimension(system: &System) -> Option<f64> {
    let form = system.rational_form()?;
    let is_exact_and_plane = system.is_exact() && system.dimension() == 2 && form.dimension() == 2;
    let first = &form.maps[0];
    let has_one_expansion = form.maps.iter().all(|map| map.linear == first.linear);
    if !is_exact_and_plane || system.set_count() > 1 || !has_one_expansion {
        return None;
    }
    let g = first.inverse.as_ref()?;
    let [weak, strong] = eigenvalues(g)?;
    let m = rational::to_i64(&weak)?.abs();
    let n = rational::to_i64(&strong)?.abs();
    if m >= n {
        return None;
    }
    let rows = cells(form, g, &strong, m)?;
    let columns = cells(form, g, &weak, n)?;
    let mut columns_of_rows: BTreeMap<i64, BTreeSet<i64>> = BTreeMap::new();
    for (row, column) in rows.into_iter().zip(columns) {
        columns_of_rows.entry(row).or_default().insert(column);
    }
    let log_m = (m as f64).ln();
    let log_n = (n as f64).ln();
    let sum: f64 = columns_of_rows
        .values()
        .map(|columns| (columns.len() as f64).powf(log_m / log_n))
        .sum();
    Some(sum.ln() / log_m)
}

/// The eigenvalues of a 2×2 matrix if they are rational, the one nearer to zero first.
fn eigenvalues(g: &Matrix) -> Option<[Rational; 2]> {
    let trace = g.get(0, 0) + g.get(1, 1);
    let determinant = g.characteristic_polynomial().coefficient(0);
    let discriminant = Number::from(trace.sqr() - determinant * Rational::from(4));
    let root = discriminant.radical(2).rational()?.clone();
    let mut values = [&trace - &root, &trace + &root].map(|twice| twice / Rational::from(2));
    values.sort_by_key(|value| value.clone().abs());
    Some(values)
}

/// The cell of each map along one eigenvector of g, if the shifts fit a grid of `count` cells there.
/// `other` is the eigenvalue of the other eigenvector.
fn cells(form: &RationalForm, g: &Matrix, other: &Rational, count: i64) -> Option<Vec<i64>> {
    // The matrix g − other·I sends the other eigenvector to zero. So a row of it that is not zero measures along this one.
    let measure = g - &Matrix::identity(2).scaled(other);
    let first_row_is_zero = measure.get(0, 0).is_zero() && measure.get(0, 1).is_zero();
    let row = if first_row_is_zero { 1 } else { 0 };
    let offsets: Vec<Rational> = form
        .maps
        .iter()
        .map(|map| (&measure * &map.shift).get(row, 0))
        .collect();
    let least = offsets.iter().min()?;
    let denominator = Rational::from(rational::common_denominator(&offsets));
    let whole: Vec<IBig> = offsets
        .iter()
        .map(|offset| ((offset - least) * &denominator).round())
        .collect();
    // The widest cell that fits is the greatest common divisor. If all offsets are zero, any width does.
    let width = whole
        .iter()
        .filter(|x| !x.is_zero())
        .map(UnsignedAbs::unsigned_abs)
        .reduce(|a, b| a.gcd(b))
        .unwrap_or(UBig::ONE);
    let cell = |x: &IBig| i64::try_from(x / &width).ok().filter(|&cell| cell < count);
    whole.iter().map(cell).collect()
}
