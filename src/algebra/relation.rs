//! Small integer relations among approximate numbers, by Lenstra–Lenstra–Lovász reduction.

use num_complex::Complex64;

/// How far a double that came from a short computation may lie from the truth, relatively.
const TOLERANCE: f64 = 2e-15;

/// Integers c, the last not zero, with Σ cₖxₖ = 0 within rounding, and so small that numbers
/// without any relation would hardly ever have one like it.
pub fn find(numbers: &[Complex64]) -> Option<Vec<i64>> {
    let n = numbers.len();
    let size = numbers.iter().map(|x| x.norm()).fold(0.0, f64::max);
    // Sums in fixed point lose nothing to cancellation.
    let unit = 2f64.powi(70 - size.log2().ceil().clamp(-100.0, 100.0) as i32);
    let fixed: Vec<[i128; 2]> = numbers
        .iter()
        .map(|x| [x.re, x.im].map(|part| (part * unit) as i128))
        .collect();
    let residual = |c: &[i64], part: usize| {
        c.iter().zip(&fixed).fold(0i128, |sum, (&c, x)| {
            sum.saturating_add(x[part].saturating_mul(c.into()))
        }) as f64
            / unit
    };
    let mut basis: Vec<Vec<i64>> = (0..n)
        .map(|k| (0..n).map(|j| i64::from(j == k)).collect())
        .collect();
    // Raising the weight by stages keeps the reduction within the precision of doubles.
    for bits in [12, 24, 36, 48] {
        let weight = 2f64.powi(bits) / size;
        reduce(&mut basis, |c| {
            c.iter()
                .map(|&c| c as f64)
                .chain([0, 1].map(|part| weight * residual(c, part)))
                .collect()
        })?;
    }
    basis.into_iter().find(|c| {
        let used = || c.iter().zip(numbers).filter(|(c, _)| **c != 0);
        let terms: f64 = used().map(|(&c, x)| c.abs() as f64 * x.norm()).sum();
        let choices: f64 = c.iter().map(|&c| 2.0 * c.abs() as f64 + 1.0).product();
        let two_equations = used().any(|(_, x)| x.im != 0.0) && used().any(|(_, x)| x.re != 0.0);
        // The more numbers there are, the more ways to share out the same product of choices.
        let choices_allowed = if two_equations && used().count() > 2 {
            1e14
        } else {
            1e9
        } / 2f64.powi(n as i32);
        c[n - 1] != 0
            && residual(c, 0).hypot(residual(c, 1)) <= TOLERANCE * terms
            && choices < choices_allowed
    })
}

/// The short polynomial of least degree, at most `degree`, with a simple root within rounding of `x`.
/// Near a multiple root a polynomial is tiny by itself, which proves nothing.
pub fn polynomial(x: Complex64, degree: usize) -> Option<Vec<i64>> {
    let powers = |degree: usize| (0..=degree as i32).map(|k| x.powi(k)).collect::<Vec<_>>();
    (2..=degree)
        .find_map(|degree| find(&powers(degree)))
        .filter(|c| {
            let slope: Complex64 = c
                .iter()
                .zip(0..)
                .map(|(&c, k)| x.powi(k) * (c * i64::from(k)) as f64)
                .sum();
            let terms: f64 = c
                .iter()
                .zip(0..)
                .map(|(&c, k)| c.abs() as f64 * x.norm().powi(k))
                .sum();
            terms < 1e3 * slope.norm()
        })
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// Reduces a lattice basis, whose vectors are `embed` of the integer rows.
fn reduce(basis: &mut [Vec<i64>], embed: impl Fn(&[i64]) -> Vec<f64>) -> Option<()> {
    let mut orthogonal: Vec<Vec<f64>> = vec![embed(&basis[0])];
    for _ in 0..10_000 {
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
                    .filter(|c| c.unsigned_abs() < 1 << 55)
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
            rest.iter_mut()
                .zip(direction)
                .for_each(|(x, y)| *x -= last * y);
        }
        if dot(&rest, &rest) >= (0.99 - last * last) * dot(&orthogonal[k - 1], &orthogonal[k - 1]) {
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
