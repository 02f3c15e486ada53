//! The projection that a file asks for, and the proof that its maps respect it.

use super::definition::Projection;
use super::metric;
use super::projector::Projector;
use crate::algebra::field::Origin;
use crate::algebra::fine::Fine;
use crate::algebra::map::RealMap;
use crate::algebra::matrix::Matrix;
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational::Rational;
use crate::base::error::{Result, bail, error};
use num_complex::Complex64;

/// Rows that were typed to ten digits are right to this. What is smaller may be zero, and then proves nothing.
const ROUGH: f64 = 1e-9;
/// A change of coordinates this near to the identity is rounding, and would only cost the exact rows.
const UNCHANGED: f64 = 1e-14;
/// A root of unity this near to an eigenvalue is tested exactly for being it.
const SAME_ROOT: f64 = 1e-12;
/// Roots of unity up to this order are recognised. Those of higher order are past the limit on degrees.
const LARGEST_ORDER: u8 = 200;
/// Moduli of eigenvalues are compared after rounding to this many parts of 1, so that equal ones count as equal.
const MODULUS_STEPS: f64 = 1e9;

type Row = Vec<Number>;

/// The projector for maps of Qⁿ with these linear parts. A projection that they respect only within rounding is
/// used, but proves nothing.
pub fn projector(projection: &Projection, maps: &[Matrix]) -> Result<Projector> {
    let n = maps[0].rows();
    match projection {
        Projection::Rows(rows) if rows.iter().any(|row| row.len() != n) => {
            bail!(
                "each row of the projection needs {n} numbers, as the maps act on {n} coordinates"
            )
        }
        Projection::Eigenspaces { matrix, .. } if matrix.dimension() != n => {
            bail!("the matrix of the projection must be {n}×{n} like the maps")
        }
        _ => {}
    }
    let rows = rows(projection)?;
    let mut projector = Projector::of_numbers(&rows)?;
    let defects: Vec<f64> = maps.iter().map(|map| projector.defect(map)).collect();
    if let Some(k) = defects.iter().position(|&defect| defect > ROUGH) {
        bail!(
            "map {} does not respect the projection: points with one image get different images \
             (give the projection exactly, or to full precision)",
            k + 1
        );
    }
    if n > projector.rows.nrows() && !is_respected_exactly(&rows, maps) {
        projector = projector.rounded(defects.into_iter().fold(0.0, f64::max));
    }
    // Eigenvectors have no natural lengths. Where some choice makes every map a similarity, take it.
    if let Projection::Eigenspaces { .. } = projection {
        let induced: Vec<_> = maps.iter().map(|map| projector.induced_by(map)).collect();
        if let Some(change) =
            metric::invariant(&induced).filter(|change| !change.is_identity(UNCHANGED))
        {
            return projector.followed_by(&change);
        }
    }
    Ok(projector)
}

/// Whether it is proved that every map keeps the span of the rows and their conjugates.
fn is_respected_exactly(rows: &[Row], maps: &[Matrix]) -> bool {
    let mut doubtful: indexmap::IndexSet<&Matrix> = maps.iter().collect();
    // Most maps need no conjugates, whose field can be much larger.
    doubtful.retain(|map| !is_invariant(rows, map));
    if doubtful.is_empty() {
        return true;
    }
    let conjugates = rows
        .iter()
        .map(|row| row.iter().map(Number::conjugate).collect());
    let closed: Vec<Row> = rows.iter().cloned().chain(conjugates).collect();
    doubtful.into_iter().all(|map| is_invariant(&closed, map))
}

/// The rows of a projection. One with a number that is not real gives two coordinates.
pub fn rows(projection: &Projection) -> Result<Vec<Row>> {
    match projection {
        Projection::Rows(rows) => Ok(rows.clone()),
        Projection::Eigenspaces { matrix, chosen } => eigenvectors(matrix, chosen),
    }
}

/// The product row·matrix.
fn times(row: &[Number], matrix: &Matrix) -> Row {
    let entry = |column: usize| {
        row.iter().enumerate().fold(Number::ZERO, |sum, (k, x)| {
            &sum + &(x * &matrix.get(k, column).into())
        })
    };
    (0..row.len()).map(entry).collect()
}

/// A row that is scaled so that its first entry other than zero, at `pivot`, is 1.
struct Normalised {
    pivot: usize,
    row: Row,
}

/// Whether it is proved that each row times the matrix is a combination of the rows.
fn is_invariant(rows: &[Row], matrix: &Matrix) -> bool {
    let reduced = |row: Row, echelon: &[Normalised]| {
        echelon.iter().fold(row, |row, known| {
            row.iter()
                .zip(&known.row)
                .map(|(x, y)| x - &(y * &row[known.pivot]))
                .collect::<Row>()
        })
    };
    let mut echelon = Vec::new();
    for row in rows {
        echelon.extend(normalised(&reduced(row.clone(), &echelon)));
    }
    let is_exact = echelon
        .iter()
        .flat_map(|known| &known.row)
        .all(Number::is_exact);
    is_exact
        && rows.iter().all(|row| {
            reduced(times(row, matrix), &echelon)
                .iter()
                .all(Number::is_zero)
        })
}

/// Scales a row, unless it is zero.
fn normalised(row: &[Number]) -> Option<Normalised> {
    let pivot = row.iter().position(|x| {
        if x.is_exact() {
            !x.is_zero()
        } else {
            x.value().norm() > ROUGH
        }
    })?;
    let reciprocal = Number::ONE.over(&row[pivot])?;
    let row = row.iter().map(|x| x * &reciprocal).collect();
    Some(Normalised { pivot, row })
}

/// The order in which eigenspaces are counted: by falling modulus, then falling real part.
pub fn eigenvalue_order(a: Complex64, b: Complex64) -> std::cmp::Ordering {
    let modulus = |z: Complex64| (z.norm() * MODULUS_STEPS).round();
    modulus(b)
        .total_cmp(&modulus(a))
        .then(b.re.total_cmp(&a.re))
}

/// The left eigenvectors of the chosen eigenvalues.
fn eigenvectors(matrix: &RealMap, chosen: &[usize]) -> Result<Vec<Row>> {
    let matrix = matrix
        .rational()
        .ok_or_else(|| error!("the matrix of the projection must be rational"))?
        .linear;
    let n = matrix.rows();
    let characteristic = matrix.characteristic_polynomial();
    if characteristic.squarefree().degree() != n {
        bail!(
            "the matrix of the projection has a repeated eigenvalue, so its eigenspaces cannot be told apart"
        );
    }
    if chosen.len() > 3 {
        bail!("the projection leads to more than 3 dimensions");
    }
    let mut eigenvalues = Vec::new();
    for near in characteristic.roots() {
        // Leaving out a root would give the later eigenspaces wrong numbers.
        let Some(root) = Fine::of(near).and_then(|start| start.root(&characteristic)) else {
            bail!("the eigenvalues of the matrix of the projection cannot be computed");
        };
        eigenvalues.push(root.approximate());
    }
    eigenvalues.retain(|root| root.im >= 0.0);
    eigenvalues.sort_by(|a, b| eigenvalue_order(*a, *b));

    let eigenvector = |&index: &usize| {
        let Some(&near) = eigenvalues.get(index) else {
            bail!(
                "there is no eigenspace {index}: the matrix has {}, counted from 0",
                eigenvalues.len()
            );
        };
        let lambda = eigenvalue(&characteristic, near, index);
        // With χ(x) = (x − λ)·q(x), every row of q(M) is an eigenvector or zero. Horner's scheme gives q and the row together.
        let row_of_q = |k: usize| {
            let mut row = vec![Number::ZERO; n];
            let mut coefficient = Number::ZERO;
            for c in characteristic.coefficients()[1..].iter().rev() {
                coefficient = &(&coefficient * &lambda) + &c.clone().into();
                row = times(&row, &matrix);
                row[k] = &row[k] + &coefficient;
            }
            normalised(&row)
        };
        (0..n)
            .find_map(row_of_q)
            .map(|normalised| normalised.row)
            .ok_or_else(|| error!("eigenspace {index} cannot be computed"))
    };
    chosen.iter().map(eigenvector).collect()
}

/// The exact eigenvalue at `near`. A root of unity is named as one, since its conjugate then needs no larger field.
fn eigenvalue(characteristic: &Polynomial, near: Complex64, index: usize) -> Number {
    let is_root = |x: &Number| {
        characteristic
            .coefficients()
            .iter()
            .rev()
            .fold(Number::ZERO, |sum, c| &(&sum * x) + &c.clone().into())
            .is_zero()
    };
    if let Ok(turn) = Rational::try_from(near.arg() / std::f64::consts::TAU) {
        let unity = Number::root_of_unity(&turn.nearest(&LARGEST_ORDER.into()).value());
        if (unity.value() - near).norm() < SAME_ROOT && is_root(&unity) {
            return unity;
        }
    }
    Number::root(format!("λ{index}"), Origin::Declared, characteristic, near)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eigenvalues_that_cannot_be_told_apart_are_not_skipped() {
        let nearly_three = Rational::from(3) + Rational::from(10).pow(-200);
        let matrix = RealMap::diagonal(&[nearly_three.into(), 3.into(), 2.into()]);
        let error = eigenvectors(&matrix, &[0]).unwrap_err();
        assert!(error.to_string().contains("cannot be computed"), "{error}");
    }
}
