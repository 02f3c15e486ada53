//! The family of maps that commute with each group. `docs/chaos.md` has their formulas in a table.
//!
//! In an array of coefficients `A[i][j][k]`, the index j is the coordinate of the image, and i and k
//! choose a function of x and one of y.

use super::group::{Group, Lattice, Pattern, PlanePoint, ROUNDING, SQRT_3};
use crate::base::error::{Result, bail};
use crate::system::symmetry::Rosette;
use num_complex::Complex64;

const NO_SYMMETRY: Rosette = Rosette {
    turns: 1,
    mirrors: false,
};
/// A series has this many functions of x, which are the [`harmonics`]. The first three are even.
const HARMONICS: usize = 5;
const EVEN_HARMONICS: usize = 3;
/// A polynomial has the powers 0, 1 and 2 of each coordinate, and a frieze has those of y.
const POWERS: usize = 3;
/// A hexagonal map has parameters for the waves v₀, v₁ and v₀ + v₁.
const GIVEN_WAVES: [[i32; 2]; 3] = [[1, 0], [0, 1], [1, 1]];
/// These are all the waves that a group makes of those, up to sign, in the basis v₀, v₁.
const WAVES: [[i32; 2]; 6] = [[1, 0], [0, 1], [1, -1], [1, 1], [2, -1], [-1, 2]];

#[derive(Clone, Debug)]
pub struct ChaoticMap {
    pub group: Group,
    pub parameters: Vec<f64>,
    formula: Formula,
}

#[derive(Clone, Debug)]
enum Formula {
    /// Without a symmetry, the map is `Σ A[i][j][k]·xⁱ·yᵏ`, and the parameters are A by rows.
    Polynomial,
    Icon(Icon),
    Series(Box<Series>),
    /// A hexagonal map is a sum over [`WAVES`].
    Waves(Box<[Amplitudes; WAVES.len()]>),
}

/// The map of a rosette, (λ + iω + α|z|² + β·Re zⁿ)·z + γ·conj(z)ⁿ⁻¹. Its pictures are called symmetric icons.
#[derive(Clone, Debug)]
struct Icon {
    n: u32,
    lambda: f64,
    alpha: f64,
    beta: f64,
    gamma: f64,
    omega: f64,
}

/// The map of a frieze or a square wallpaper, `Σ A[i][j][k]·Fᵢ(x)·Gₖ(y)`. The functions F are the
/// [`harmonics`]. So are the functions G, except that for a frieze they are the powers of y.
#[derive(Clone, Debug)]
struct Series {
    coefficients: [[[f64; HARMONICS]; 2]; HARMONICS],
    /// Whether x is added to its own sum, and whether y is. A map commutes with a glide only so.
    adds_coordinate: [bool; 2],
    lattice: Lattice,
}

/// The vectors by which the cosine and the sine of a wave are multiplied.
#[derive(Clone, Copy, Debug, Default)]
struct Amplitudes {
    of_cos: PlanePoint,
    of_sin: PlanePoint,
}

/// Whether the maps of a group are icons, whose parameters are λ, α, β, γ, and without mirrors ω.
pub fn is_icon(group: Group) -> bool {
    matches!(group, Group::Rosette(rosette) if rosette != NO_SYMMETRY)
}

fn parameter_count(group: Group) -> usize {
    match group {
        Group::Rosette(NO_SYMMETRY) => POWERS * 2 * POWERS,
        Group::Rosette(rosette) if rosette.mirrors => 4,
        Group::Rosette(_) => 5,
        // Each wave has two vectors of two coordinates.
        Group::Pattern(pattern) if pattern.lattice == Lattice::Hexagonal => 4 * GIVEN_WAVES.len(),
        Group::Pattern(pattern) => free_entries(pattern).len(),
    }
}

impl ChaoticMap {
    pub fn new(group: Group, parameters: Vec<f64>) -> Result<Self> {
        let count = parameter_count(group);
        if parameters.len() != count {
            let given = parameters.len();
            bail!("the group {group} takes {count} parameters, not {given}");
        }
        Ok(Self::from_fn(group, |k| parameters[k]))
    }

    /// Asks for each parameter that the group takes, in turn.
    pub fn from_fn(group: Group, parameter: impl FnMut(usize) -> f64) -> Self {
        let parameters: Vec<f64> = (0..parameter_count(group)).map(parameter).collect();
        let formula = match group {
            Group::Rosette(NO_SYMMETRY) => Formula::Polynomial,
            Group::Rosette(rosette) => Formula::Icon(Icon::new(rosette, &parameters)),
            Group::Pattern(pattern) if pattern.lattice == Lattice::Hexagonal => {
                Formula::Waves(Box::new(amplitudes(group, &parameters)))
            }
            Group::Pattern(pattern) => Formula::Series(Box::new(Series::new(pattern, &parameters))),
        };
        Self {
            group,
            parameters,
            formula,
        }
    }

    /// The next point of an orbit, in the cell at the origin.
    #[inline]
    pub fn step(&self, place: PlanePoint) -> PlanePoint {
        self.group.reduce(self.image(place))
    }

    /// The image of a point before it is moved into that cell. Unlike a step, it has no jumps.
    pub fn image(&self, place: PlanePoint) -> PlanePoint {
        match &self.formula {
            Formula::Polynomial => polynomial(&self.parameters, place),
            Formula::Icon(icon) => icon.image(place),
            Formula::Series(series) => series.image(place),
            Formula::Waves(amplitudes) => sum_of_waves(amplitudes, place),
        }
    }
}

#[inline]
fn polynomial(coefficients: &[f64], place: PlanePoint) -> PlanePoint {
    let in_y = |i: usize, j: usize| {
        let a = &coefficients[(2 * i + j) * POWERS..][..POWERS];
        a[0] + place.y * (a[1] + place.y * a[2])
    };
    PlanePoint::from_fn(|j, _| in_y(0, j) + place.x * (in_y(1, j) + place.x * in_y(2, j)))
}

impl Icon {
    fn new(rosette: Rosette, parameters: &[f64]) -> Self {
        Self {
            n: rosette.turns as u32,
            lambda: parameters[0],
            alpha: parameters[1],
            beta: parameters[2],
            gamma: parameters[3],
            omega: if rosette.mirrors { 0.0 } else { parameters[4] },
        }
    }

    #[inline]
    fn image(&self, place: PlanePoint) -> PlanePoint {
        let z = Complex64::new(place.x, place.y);
        let power = z.powu(self.n - 1);
        let real = self.lambda + self.alpha * z.norm_sqr() + self.beta * (power * z).re;
        let image = Complex64::new(real, self.omega) * z + self.gamma * power.conj();
        PlanePoint::new(image.re, image.im)
    }
}

impl Series {
    fn new(pattern: &Pattern, parameters: &[f64]) -> Self {
        let mut coefficients = [[[0.0; HARMONICS]; 2]; HARMONICS];
        for ([i, j, k], &value) in free_entries(pattern).into_iter().zip(parameters) {
            coefficients[i][j][k] = value;
            // To commute with a quarter turn, the map must have y′(x, y) = x′(y, −x).
            if pattern.has_quarter_turn() {
                coefficients[k][1][i] = if k < EVEN_HARMONICS { value } else { -value };
            }
        }
        Self {
            coefficients,
            adds_coordinate: pattern.glides(),
            lattice: pattern.lattice,
        }
    }

    #[inline]
    fn image(&self, place: PlanePoint) -> PlanePoint {
        let of_x = harmonics(place.x);
        let of_y = match self.lattice {
            Lattice::Frieze => [1.0, place.y, place.y * place.y, 0.0, 0.0],
            _ => harmonics(place.y),
        };
        let term = |i: usize, j: usize| {
            let products = (0..HARMONICS).map(|k| self.coefficients[i][j][k] * of_y[k]);
            of_x[i] * products.sum::<f64>()
        };
        PlanePoint::from_fn(|j, _| {
            let own = if self.adds_coordinate[j] {
                place[j]
            } else {
                0.0
            };
            (0..HARMONICS).map(|i| term(i, j)).sum::<f64>() + own
        })
    }
}

/// The indices [i, j, k] of the coefficients that are parameters, by rows.
fn free_entries(pattern: &Pattern) -> Vec<[usize; 3]> {
    let functions_of_y = match pattern.lattice {
        Lattice::Frieze => POWERS,
        _ => HARMONICS,
    };
    let mut mask = pattern.mask.chars().filter(char::is_ascii_digit);
    let mut entries = Vec::new();
    for i in 0..HARMONICS {
        for j in 0..2 {
            // With a quarter turn, y′ follows from x′.
            let follows = j == 1 && pattern.has_quarter_turn();
            for k in 0..functions_of_y {
                let is_masked = mask.next() == Some('0');
                if !is_masked && !follows {
                    entries.push([i, j, k]);
                }
            }
        }
    }
    entries
}

/// The values of 1, cos t, cos 2t, sin t and sin 2t.
#[inline]
fn harmonics(t: f64) -> [f64; HARMONICS] {
    let (sin, cos) = libm::sincos(t);
    [1.0, cos, cos * cos - sin * sin, sin, 2.0 * sin * cos]
}

/// The wave vector a·v₀ + b·v₁, where v₀ = (1, −1/√3) and v₁ = (0, −2/√3).
fn wave([a, b]: [i32; 2]) -> PlanePoint {
    PlanePoint::new(a.into(), f64::from(-a - 2 * b) / SQRT_3)
}

/// The amplitudes of each of [`WAVES`] in `Σ M·(A[0][j]·cos(Mvⱼ·X) + A[1][j]·sin(Mvⱼ·X))`. Here M
/// runs over the group's matrices, vⱼ over [`GIVEN_WAVES`], and the vectors A are the parameters.
fn amplitudes(group: Group, parameters: &[f64]) -> [Amplitudes; WAVES.len()] {
    let (of_cosines, of_sines) = parameters.split_at(2 * GIVEN_WAVES.len());
    let mut sums = [Amplitudes::default(); WAVES.len()];
    for element in group.elements() {
        for (j, given) in GIVEN_WAVES.into_iter().enumerate() {
            let turned =
                |list: &[f64]| element.matrix * PlanePoint::new(list[2 * j], list[2 * j + 1]);
            let image = element.matrix * wave(given);
            for (known, sum) in WAVES.into_iter().zip(&mut sums) {
                // The opposite wave has the same cosine, and the opposite sine.
                for sign in [1.0, -1.0] {
                    if (image - wave(known) * sign).norm() < ROUNDING {
                        sum.of_cos += turned(of_cosines);
                        sum.of_sin += turned(of_sines) * sign;
                    }
                }
            }
        }
    }
    sums
}

#[inline]
fn sum_of_waves(amplitudes: &[Amplitudes; WAVES.len()], place: PlanePoint) -> PlanePoint {
    let phase = |vector: [i32; 2]| {
        let (sin, cos) = libm::sincos(wave(vector).dot(&place));
        Complex64::new(cos, sin)
    };
    // Adding wave vectors multiplies their phases, so two sines give those of all the waves.
    let a = phase([1, 0]);
    let b = phase([0, 1]);
    let between = a * b.conj();
    let phases = [a, b, between, a * b, a * between, b * between.conj()];
    phases
        .iter()
        .zip(amplitudes)
        .map(|(phase, wave)| wave.of_cos * phase.re + wave.of_sin * phase.im)
        .sum()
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
            let translation = |shift| Isometry {
                shift,
                ..Isometry::turn(0.0)
            };
            let agree = |a, b| group.identifies(&translation(a), &translation(b));
            // The points of a pattern lie in several cells.
            let reach = if group.lattice().is_some() { 7.0 } else { 1.0 };
            for _ in 0..50 {
                let map = ChaoticMap::from_fn(group, |_| draw());
                let place = PlanePoint::new(draw(), draw()) * reach;
                for element in group.elements() {
                    let before = map.step(element.apply(place));
                    let after = element.apply(map.step(place));
                    assert!(agree(before, after), "{group}: {before} is not {after}");
                }
                let of_reduced = map.step(group.reduce(place));
                assert!(
                    agree(of_reduced, map.step(place)),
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
        let free: Vec<usize> = PATTERNS
            .iter()
            .filter(|pattern| pattern.lattice != Lattice::Hexagonal)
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
