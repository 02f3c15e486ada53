//! Small integer relations among approximate numbers, by Lenstra–Lenstra–Lovász reduction.

use num_complex::Complex64;

/// How far a double that came from a short computation may lie from the truth, relatively.
const TOLERANCE: f64 = 2e-15;
/// In fixed point the largest number has this many bits. With coefficients below [`COEFFICIENT_LIMIT`], a term fits an `i128`.
const FIXED_BITS: i32 = 70;
const COEFFICIENT_LIMIT: u64 = 1 << 55;
/// The unit of the fixed point follows the size of the numbers within 2 to ± this power, which covers
/// the limit on coefficients, and keeps it finite if all are 0.
const SIZE_BITS: f64 = 100.0;
/// The sum of a relation weighs 2 to these powers against its coefficients. Raising the weight by
/// stages keeps the reduction within the precision of doubles.
const WEIGHT_BITS: [i32; 4] = [12, 24, 36, 48];
/// One list of coefficients in about 1/[`TOLERANCE`] fits an equation by chance. So a relation is believed
/// only if there are far fewer lists as small as it. More are allowed where it fits two equations.
const CHOICES_FOR_ONE_EQUATION: f64 = 1e9;
const CHOICES_FOR_TWO_EQUATIONS: f64 = 1e14;
/// A root counts as simple if the terms of p(x) are less than this many times x·p′(x).
const WORST_CONDITION: f64 = 1e3;
/// The factor in Lovász's condition. This usual value, just below 1, gives the shortest vectors.
const LOVASZ: f64 = 0.99;
/// In doubles the reduction need not end, so it is given up after this many rounds.
const ROUNDS: usize = 10_000;

/// Integers c, the last not zero, with Σ cₖxₖ = 0 within rounding, and so small that numbers
/// without any relation would hardly ever have one like it.
pub fn find(numbers: &[Complex64]) -> Option<Vec<i64>> {
    let n = numbers.len();
    let size = numbers.iter().map(|x| x.norm()).fold(0.0, f64::max);
    // Sums in fixed point lose nothing to cancellation.
    let unit = 2f64.powi(FIXED_BITS - size.log2().ceil().clamp(-SIZE_BITS, SIZE_BITS) as i32);
    let real: Vec<i128> = numbers.iter().map(|x| (x.re * unit) as i128).collect();
    let imaginary: Vec<i128> = numbers.iter().map(|x| (x.im * unit) as i128).collect();
    let residual = |c: &[i64], parts: &[i128]| {
        let terms = c
            .iter()
            .zip(parts)
            .map(|(&c, x)| x.saturating_mul(c.into()));
        terms.fold(0, i128::saturating_add) as f64 / unit
    };
    let mut basis: Vec<Vec<i64>> = (0..n)
        .map(|k| (0..n).map(|j| i64::from(j == k)).collect())
        .collect();
    for bits in WEIGHT_BITS {
        let weight = 2f64.powi(bits) / size;
        reduce(&mut basis, |c| {
            c.iter()
                .map(|&c| c as f64)
                .chain([
                    weight * residual(c, &real),
                    weight * residual(c, &imaginary),
                ])
                .collect()
        })?;
    }
    basis.into_iter().find(|c| {
        let used = c.iter().zip(numbers).filter(|(c, _)| **c != 0);
        let terms: f64 = used.map(|(&c, x)| c.abs() as f64 * x.norm()).sum();
        c[n - 1] != 0
            && residual(c, &real).hypot(residual(c, &imaginary)) <= TOLERANCE * terms
            && is_too_small_for_chance(c, numbers)
    })
}

fn is_too_small_for_chance(c: &[i64], numbers: &[Complex64]) -> bool {
    let used = || c.iter().zip(numbers).filter(|(c, _)| **c != 0);
    let choices: f64 = c.iter().map(|&c| 2.0 * c.abs() as f64 + 1.0).product();
    let two_equations = used().any(|(_, x)| x.im != 0.0) && used().any(|(_, x)| x.re != 0.0);
    let allowed = if two_equations && used().count() > 2 {
        CHOICES_FOR_TWO_EQUATIONS
    } else {
        CHOICES_FOR_ONE_EQUATION
    };
    // The more numbers there are, the more ways to share out the same product of choices.
    choices < allowed / 2f64.powi(numbers.len() as i32)
}

/// The short polynomial of least degree, at most `degree`, with a simple root within rounding of `x`.
/// Near a multiple root a polynomial is tiny by itself, which proves nothing.
pub fn polynomial(x: Complex64, degree: usize) -> Option<Vec<i64>> {
    let powers = |degree: usize| (0..=degree as i32).map(|k| x.powi(k)).collect::<Vec<_>>();
    let coefficients = (2..=degree).find_map(|degree| find(&powers(degree)))?;
    let terms = || coefficients.iter().zip(0..);
    let slope: Complex64 = terms()
        .map(|(&c, k)| x.powi(k) * (c * i64::from(k)) as f64)
        .sum();
    let size: f64 = terms()
        .map(|(&c, k)| c.abs() as f64 * x.norm().powi(k))
        .sum();
    (size < WORST_CONDITION * slope.norm()).then_some(coefficients)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// Reduces a lattice basis, whose vectors are `embed` of the integer rows; `None` if it is given up.
fn reduce(basis: &mut [Vec<i64>], embed: impl Fn(&[i64]) -> Vec<f64>) -> Option<()> {
    let mut orthogonal: Vec<Vec<f64>> = vec![embed(&basis[0])];
    for _ in 0..ROUNDS {
        let k = orthogonal.len();
        if k == basis.len() {
            return Some(());
        }
        let along =
            |v: &[f64], j: usize| dot(v, &orthogonal[j]) / dot(&orthogonal[j], &orthogonal[j]);
        for j in (0..k).rev() {
            let multiple = along(&embed(&basis[k]), j).round() as i64;
            let reduced = |(own, other): (&i64, &i64)| {
                own.checked_sub(multiple.checked_mul(*other)?)
                    .filter(|c| c.unsigned_abs() < COEFFICIENT_LIMIT)
            };
            basis[k] = basis[k]
                .iter()
                .zip(&basis[j])
                .map(reduced)
                .collect::<Option<_>>()?;
        }
        let mut rest = embed(&basis[k]);
        let mut last = 0.0;
        for (j, direction) in orthogonal.iter().enumerate() {
            last = along(&rest, j);
            for (x, y) in rest.iter_mut().zip(direction) {
                *x -= last * y;
            }
        }
        if dot(&rest, &rest) >= (LOVASZ - last * last) * dot(&orthogonal[k - 1], &orthogonal[k - 1])
        {
            orthogonal.push(rest);
        } else {
            basis.swap(k, k - 1);
            orthogonal.pop();
            if orthogonal.is_empty() {
                orthogonal.push(embed(&basis[0]));
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn the_plastic_number_gives_its_polynomial() {
        let c = polynomial(1.324_717_957_244_746.into(), 8).unwrap();
        assert_eq!(
            c.iter().map(|x| x * c[3]).collect::<Vec<_>>(),
            [-1, -1, 0, 1]
        );
    }

    #[test]
    fn random_numbers_have_no_relation() {
        let mut random = Random::stream(1, 0);
        for k in 0..600 {
            let x = Complex64::new(
                0.5 + random.unit(),
                if k % 2 == 0 { 0.0 } else { random.unit() },
            );
            assert_eq!(
                polynomial(x, 8).or_else(|| find(&[Complex64::ONE, x])),
                None,
                "{x}"
            );
        }
    }
}
