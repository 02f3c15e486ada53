//! The family of maps that commute with each group.

use super::group::{Group, Lattice, Pattern, PlanePoint, SQRT_3};
use crate::base::error::{Result, bail};
use crate::system::symmetry::Rosette;
use num_complex::Complex64;

#[derive(Clone, Debug)]
pub struct ChaoticMap {
    pub group: Group,
    pub parameters: Vec<f64>,
    formula: Formula,
}

#[derive(Clone, Debug)]
enum Formula {
    /// Σ A[i][j][k]·xⁱ·yᵏ, from the parameters as they stand.
    Polynomial,
    /// (λ + iω + α|z|² + β·Re zⁿ)·z + γ·conj(z)ⁿ⁻¹, with the parameters λ, α, β, γ, ω.
    Icon { n: u32 },
    /// Σ A[i][j][k]·Fᵢ(x)·Gₖ(y), where G is F or, for a frieze, the powers of y.
    Series {
        coefficients: Box<[[[f64; 5]; 2]; 5]>,
        own_terms: [bool; 2],
        periodic: bool,
    },
    /// For each of [`WAVES`], the vectors that multiply its cosine and its sine.
    Waves(Box<[[PlanePoint; 2]; 6]>),
}

/// The hexagonal wave vectors up to sign, in the basis v₀ = (1, −1/√3), v₁ = (0, −2/√3).
const WAVES: [[i32; 2]; 6] = [[1, 0], [0, 1], [1, -1], [1, 1], [2, -1], [-1, 2]];

fn wave([a, b]: [i32; 2]) -> PlanePoint {
    PlanePoint::new(a.into(), f64::from(-a - 2 * b) / SQRT_3)
}

/// The entries [i, j, k] that are parameters, by rows. With a quarter turn, y′ follows from x′.
fn free_entries(pattern: &Pattern) -> Vec<[usize; 3]> {
    let columns = if pattern.lattice == Lattice::Frieze {
        3
    } else {
        5
    };
    let mut digits = pattern.mask.bytes().filter(u8::is_ascii_digit);
    let entries = (0..10 * columns).map(|n| [n / (2 * columns), n / columns % 2, n % columns]);
    entries
        .filter(|entry| {
            digits.next() != Some(b'0') && !(entry[1] == 1 && pattern.has_quarter_turn())
        })
        .collect()
}

impl ChaoticMap {
    pub fn parameter_count(group: Group) -> usize {
        match group {
            Group::Rosette(Rosette {
                turns: 1,
                mirrors: false,
            }) => 18,
            Group::Rosette(Rosette { mirrors, .. }) => 5 - usize::from(mirrors),
            Group::Pattern(pattern) if pattern.lattice == Lattice::Hexagonal => 12,
            Group::Pattern(pattern) => free_entries(pattern).len(),
        }
    }

    pub fn new(group: Group, parameters: Vec<f64>) -> Result<Self> {
        if parameters.len() != Self::parameter_count(group) {
            bail!(
                "the group {group} takes {} parameters, not {}",
                Self::parameter_count(group),
                parameters.len()
            );
        }
        let formula = match group {
            Group::Rosette(Rosette {
                turns: 1,
                mirrors: false,
            }) => Formula::Polynomial,
            Group::Rosette(Rosette { turns, .. }) => Formula::Icon { n: turns as u32 },
            Group::Pattern(pattern) if pattern.lattice == Lattice::Hexagonal => {
                Formula::Waves(waves(group, &parameters))
            }
            Group::Pattern(pattern) => {
                let mut coefficients = Box::new([[[0.0; 5]; 2]; 5]);
                for ([i, j, k], &value) in free_entries(pattern).into_iter().zip(&parameters) {
                    coefficients[i][j][k] = value;
                    if pattern.has_quarter_turn() {
                        coefficients[k][1][i] = if k <= 2 { value } else { -value };
                    }
                }
                Formula::Series {
                    coefficients,
                    own_terms: pattern.glides(),
                    periodic: pattern.lattice == Lattice::Square,
                }
            }
        };
        Ok(Self {
            group,
            parameters,
            formula,
        })
    }

    /// The next point of an orbit, in the cell at the origin.
    #[inline]
    pub fn step(&self, place: PlanePoint) -> PlanePoint {
        let image = self.image(place);
        self.group
            .lattice()
            .map_or(image, |lattice| lattice.reduce(image))
    }

    /// The image before it is reduced, which is smooth.
    pub fn image(&self, place: PlanePoint) -> PlanePoint {
        let (x, y, p) = (place.x, place.y, &self.parameters);
        match &self.formula {
            Formula::Polynomial => {
                let quadratic = |i: usize, j: usize| {
                    p[6 * i + 3 * j] + y * (p[6 * i + 3 * j + 1] + y * p[6 * i + 3 * j + 2])
                };
                PlanePoint::from_fn(|j, _| {
                    quadratic(0, j) + x * (quadratic(1, j) + x * quadratic(2, j))
                })
            }
            Formula::Icon { n } => {
                let z = Complex64::new(x, y);
                let power = z.powu(n - 1);
                let factor = Complex64::new(
                    p[0] + p[1] * z.norm_sqr() + p[2] * (power * z).re,
                    p.get(4).copied().unwrap_or(0.0),
                );
                let image = factor * z + p[3] * power.conj();
                PlanePoint::new(image.re, image.im)
            }
            Formula::Series {
                coefficients,
                own_terms,
                periodic,
            } => {
                let (of_x, of_y) = (
                    harmonics(x),
                    if *periodic {
                        harmonics(y)
                    } else {
                        [1.0, y, y * y, 0.0, 0.0]
                    },
                );
                let term = |i: usize, j: usize| {
                    of_x[i] * (0..5).map(|k| coefficients[i][j][k] * of_y[k]).sum::<f64>()
                };
                PlanePoint::from_fn(|j, _| {
                    (0..5).map(|i| term(i, j)).sum::<f64>()
                        + if own_terms[j] { place[j] } else { 0.0 }
                })
            }
            Formula::Waves(vectors) => {
                let [a, b] = [[1, 0], [0, 1]]
                    .map(|k| libm::sincos(wave(k).dot(&place)))
                    .map(|(sin, cos)| Complex64::new(cos, sin));
                let between = a * b.conj();
                let phases = [a, b, between, a * b, a * between, b * between.conj()];
                phases
                    .iter()
                    .zip(vectors.iter())
                    .map(|(phase, [of_cos, of_sin])| of_cos * phase.re + of_sin * phase.im)
                    .sum()
            }
        }
    }
}

/// 1, cos t, cos 2t, sin t, sin 2t.
#[inline]
fn harmonics(t: f64) -> [f64; 5] {
    let (sin, cos) = libm::sincos(t);
    [1.0, cos, cos * cos - sin * sin, sin, 2.0 * sin * cos]
}

/// Sums M·(A[0][j]·cos(Mvⱼ·X) + A[1][j]·sin(Mvⱼ·X)) over the point group, and gathers equal waves.
fn waves(group: Group, parameters: &[f64]) -> Box<[[PlanePoint; 2]; 6]> {
    let mut vectors = Box::new([[PlanePoint::zeros(); 2]; 6]);
    for element in group.elements() {
        for (j, v) in [[1, 0], [0, 1], [1, 1]].into_iter().enumerate() {
            let given = |kind: usize| {
                element.matrix
                    * PlanePoint::new(
                        parameters[6 * kind + 2 * j],
                        parameters[6 * kind + 2 * j + 1],
                    )
            };
            for (known, [of_cos, of_sin]) in WAVES.into_iter().zip(vectors.iter_mut()) {
                if let Some(sign) = [1.0, -1.0]
                    .into_iter()
                    .find(|&sign| (element.matrix * wave(v) - wave(known) * sign).norm() < 1e-9)
                {
                    *of_cos += given(0);
                    *of_sin += given(1) * sign;
                }
            }
        }
    }
    vectors
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::chaos::group::{Isometry, PATTERNS};

    #[test]
    fn every_family_commutes_with_its_group() {
        let rosettes = (1..=12).flat_map(|turns| {
            [false, true].map(|mirrors| Group::Rosette(Rosette { turns, mirrors }))
        });
        let mut random = Random::stream(9, 0);
        for group in rosettes.chain(PATTERNS.iter().map(Group::Pattern)) {
            let mut draw = || 2.0 * random.unit() - 1.0;
            for _ in 0..50 {
                let map = ChaoticMap::new(
                    group,
                    (0..ChaoticMap::parameter_count(group))
                        .map(|_| draw())
                        .collect(),
                )
                .unwrap();
                let place = PlanePoint::new(draw(), draw())
                    * if group.lattice().is_some() { 7.0 } else { 1.0 };
                let at = |shift| Isometry {
                    shift,
                    ..Isometry::turn(0.0)
                };
                for element in group.elements() {
                    let (before, after) = (
                        map.step(element.apply(place)),
                        element.apply(map.step(place)),
                    );
                    assert!(
                        group.identifies(&at(before), &at(after)),
                        "{group}: {before} is not {after}"
                    );
                }
                let reduced = group
                    .lattice()
                    .map_or(place, |lattice| lattice.reduce(place));
                assert!(
                    group.identifies(&at(map.step(reduced)), &at(map.step(place))),
                    "{group} under translation"
                );
            }
        }
    }

    #[test]
    fn the_groups_have_their_orders_and_numbers_of_parameters() {
        let orders: Vec<usize> = PATTERNS
            .iter()
            .map(|pattern| Group::Pattern(pattern).elements().len())
            .collect();
        assert_eq!(
            orders,
            [
                1, 2, 2, 2, 2, 4, 4, 1, 2, 2, 2, 4, 4, 4, 4, 8, 4, 8, 8, 3, 6, 6, 6, 12
            ]
        );
        let free: Vec<usize> = PATTERNS[..19]
            .iter()
            .map(|pattern| free_entries(pattern).len())
            .collect();
        assert_eq!(
            free,
            [
                30, 14, 15, 15, 15, 7, 7, 50, 24, 25, 25, 13, 12, 12, 12, 6, 12, 6, 6
            ]
        );
    }
}
