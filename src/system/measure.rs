//! How mass is spread over the sets: evenly, or by the file's probabilities.
//!
//! Each piece has a *size*, which for a similarity is its ratio. In the even spread its mass is that of
//! its own set times sizeˢ, with the *exponent* s at which the pieces of a set weigh as much as the set.
//! The measure serves drawing, steering and default probabilities, and no proof rests on it. Any exponent and
//! any floor still give a measure on the whole attractor, since the shares of each set are scaled to add up to 1.

use super::contraction::Contraction;
use super::pieces::{Piece, Pieces};
use crate::algebra::affine::{self, Linear, Point};
use crate::algebra::perron;
use crate::base::budget::Budget;

/// A set has at least this mass against the heaviest. One of lower dimension would have none, yet should be seen.
const LEAST_MASS: f64 = 1e-3;
/// A probability counts as at least this against the largest. That keeps quotients of weights finite when
/// a word enters a piece of probability 0.
const LEAST_PROBABILITY: f64 = 1e-12;
/// The moments have settled when a round changes them by this part of the variance.
const SETTLED: f64 = 1e-10;
/// The masses and the moments are found by iteration, in at most this many rounds and visits of pieces.
/// A system that needs more gets those of the last round.
const ROUNDS: usize = 2000;
const VISITS: usize = 4_000_000;
/// A similarity counts as at least this large, so that its size to the largest exponent is far from underflow.
const LEAST_RATIO: f64 = 1e-6;
/// Similarities get at most this exponent, for the same reason. Only pieces that overlap heavily have a larger one.
const LARGEST_EXPONENT: f64 = 12.0;
/// The products that a second search for the exponent may take. A ring of the most sets needs a tenth of them.
const ELIMINATION_WORK: usize = 1 << 22;
/// The exponent is rounded to this many binary places. Scenic choice hangs on the last bits of the
/// shares, which must be the same on every machine.
const EXPONENT_PLACES: i32 = 32;
/// A thin piece counts as this wide against its set, up to [`LEAST_VOLUME`]. A fern's stem then has
/// about the share that its authors give it.
const LEAST_WIDTH: f64 = 0.1;
const LEAST_VOLUME: f64 = 0.02;
/// It also counts as at least this long, so that the single point of a constant map has mass.
const LEAST_LENGTH: f64 = 0.01;
/// A map that is no similarity counts as at most this large, so that there is an exponent even if it keeps areas.
const LARGEST_SIZE: f64 = 0.999;

/// A map may barely shrink, such as a turn whose sine was rounded down, and its powers would be split
/// for ever. So a part is given up if it has not shrunk to half its piece's length with this little of
/// its mass left, which no picture shows.
pub const NEGLIGIBLE: f64 = 1e-8;
/// For that test a letter counts as keeping at most this share, so that every word gets there.
pub const LARGEST_SHARE: f64 = 0.9995;

#[derive(Clone, Debug)]
pub struct Measure {
    /// A piece of size r has a mass proportional to r to this power.
    pub exponent: f64,
    /// The mass of each set at standard size.
    pub masses: Vec<f64>,
    /// Each piece's share of its set.
    pub shares: Vec<f64>,
    /// The file's probabilities, normalised within each set; else the shares.
    pub probabilities: Vec<f64>,
    pub centroids: Vec<Point>,
    /// The root mean square distance of each set from its centroid.
    pub spreads: Vec<f64>,
    pub covariances: Vec<Linear>,
}

impl Measure {
    pub fn new(pieces: &Pieces) -> Self {
        let sizes = sizes(pieces);
        // Where no exponent is found, `note` has told the user.
        let exponent = known_exponent(pieces).unwrap_or(pieces.dimension as f64);
        let rounded = libm::ldexp(
            libm::ldexp(exponent, EXPONENT_PLACES).round(),
            -EXPONENT_PLACES,
        );
        let weights: Vec<f64> = sizes.iter().map(|&size| libm::pow(size, rounded)).collect();
        let masses = masses(pieces, &weights);
        let piece_masses = pieces
            .iter()
            .zip(&weights)
            .map(|(piece, weight)| weight * masses[piece.set]);
        let shares = normalised(pieces, piece_masses.collect());
        let moments = moments(pieces, &shares);
        Self {
            exponent,
            masses,
            probabilities: stated_probabilities(pieces).unwrap_or_else(|| shares.clone()),
            shares,
            centroids: moments.iter().map(|set| set.centroid).collect(),
            spreads: moments
                .iter()
                .map(|set| set.covariance.trace().sqrt())
                .collect(),
            covariances: moments.iter().map(|set| set.covariance).collect(),
        }
    }
}

/// What the user should know if the exponent cannot be found. It always can for one set, where
/// elimination is a single sum.
pub(super) fn note(pieces: &Pieces) -> Option<String> {
    let is_unknown = pieces.set_count() > 1 && known_exponent(pieces).is_none();
    is_unknown.then(|| {
        format!(
            "the sets are linked too intricately to spread mass evenly, so pictures weigh pieces as if the \
             dimension were {}, and some parts may be too faint",
            pieces.dimension
        )
    })
}

fn known_exponent(pieces: &Pieces) -> Option<f64> {
    *pieces
        .exponent
        .get_or_init(|| exponent(pieces, &sizes(pieces)))
}

/// The exponent that spreads mass evenly, up to a largest one; `None` if it takes too much work.
fn exponent(pieces: &Pieces, sizes: &[f64]) -> Option<f64> {
    let dimension = pieces.dimension as f64;
    // The size of a map that is no similarity comes from its area or volume. The exponent `dimension` gives
    // each piece a mass in proportion to that, and a larger one would starve thin pieces, which are still long.
    let most = if pieces.are_similar {
        LARGEST_EXPONENT
    } else {
        dimension
    };
    if let Some(exponent) = pieces.growth_exponent(sizes) {
        return Some(exponent.min(most));
    }
    // If words do not shrink, there is no attractor to be even on, and only the chaos game is played.
    // Its usual chances are in proportion to area or volume.
    if Contraction::of(pieces).is_err() {
        return Some(dimension);
    }
    // Either the exponent is in the thousands, as the maps barely shrink, or the power method has used up
    // the work on a large graph that mixes slowly. Neither troubles elimination below `most`.
    perron::dimension_up_to(most, &pieces.edges(sizes), Budget::new(ELIMINATION_WORK))
}

fn rounds(pieces: &Pieces) -> usize {
    (VISITS / pieces.len()).min(ROUNDS)
}

/// The mass of each set against the heaviest, by the power method. Each round adds to the old masses,
/// so that they do not swing where the sets follow each other in a cycle.
fn masses(pieces: &Pieces, weights: &[f64]) -> Vec<f64> {
    let mut masses = vec![1.0; pieces.set_count()];
    if masses.len() == 1 {
        return masses;
    }
    for _ in 0..rounds(pieces) {
        let mut next = masses.clone();
        for (piece, weight) in pieces.iter().zip(weights) {
            next[piece.owner] += weight * masses[piece.set];
        }
        let largest = next.iter().copied().fold(0.0, f64::max);
        masses = next
            .iter()
            .map(|mass| (mass / largest).max(LEAST_MASS))
            .collect();
    }
    masses
}

/// The file's probabilities, normalised within each set, if every map has one and not all are 0.
fn stated_probabilities(pieces: &Pieces) -> Option<Vec<f64>> {
    let stated = pieces.probabilities.as_ref()?;
    let largest = stated.iter().copied().fold(0.0, f64::max);
    let floored = stated.iter().map(|p| (p / largest).max(LEAST_PROBABILITY));
    (largest > 0.0).then(|| normalised(pieces, floored.collect()))
}

#[derive(Clone, Default)]
struct Moments {
    centroid: Point,
    covariance: Linear,
}

impl Moments {
    fn have_settled(&self, before: &Self) -> bool {
        let variance = self.covariance.trace();
        (self.centroid - before.centroid).norm_squared() <= SETTLED * SETTLED * variance
            && (self.covariance - before.covariance).norm() <= SETTLED * variance
    }
}

/// The moments of each set. Each round takes them to be those of the union of its pieces.
fn moments(pieces: &Pieces, shares: &[f64]) -> Vec<Moments> {
    let mut moments = vec![Moments::default(); pieces.set_count()];
    for _ in 0..rounds(pieces) {
        let mut next = vec![Moments::default(); moments.len()];
        for (piece, &share) in pieces.iter().zip(shares) {
            next[piece.owner].centroid += piece.map.apply(&moments[piece.set].centroid) * share;
        }
        for (piece, &share) in pieces.iter().zip(shares) {
            let own = &moments[piece.set];
            let offset = piece.map.apply(&own.centroid) - next[piece.owner].centroid;
            let inner = piece.map.linear * own.covariance * piece.map.linear.transpose();
            next[piece.owner].covariance += (inner + offset * offset.transpose()) * share;
        }
        let settled = next
            .iter()
            .zip(&moments)
            .all(|(now, before)| now.have_settled(before));
        moments = next;
        if settled {
            break;
        }
    }
    moments
}

fn sizes(pieces: &Pieces) -> Vec<f64> {
    pieces.iter().map(|piece| size(pieces, piece)).collect()
}

/// The ratio of a similarity that is to have as much mass as this piece. For other maps it comes
/// from the area or volume: by its norm, a map that stretches would starve all the others.
fn size(pieces: &Pieces, piece: &Piece) -> f64 {
    if pieces.are_similar {
        return piece.ratio.max(LEAST_RATIO);
    }
    let least = (LEAST_WIDTH * piece.ratio.max(LEAST_LENGTH))
        .min(LEAST_VOLUME)
        .sqrt();
    affine::mean_ratio(&piece.map.linear, pieces.ambient()).clamp(least, LARGEST_SIZE)
}

/// Scales the weights of the pieces so that those of each set add up to 1.
fn normalised(pieces: &Pieces, mut weights: Vec<f64>) -> Vec<f64> {
    for set in 0..pieces.set_count() {
        let of_set = &mut weights[pieces.of(set)];
        let sum: f64 = of_set.iter().sum();
        for weight in of_set {
            *weight /= sum;
        }
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::map::RealMap;
    use crate::algebra::number::Number;
    use crate::system::System;
    use crate::system::definition::{Definition, Digit};

    /// A system on the line in which each set has two pieces: copies of the sets `copied(set)`, which
    /// are `divisor(set)` times smaller.
    fn linked(
        sets: usize,
        copied: impl Fn(usize) -> [usize; 2],
        divisor: impl Fn(usize) -> i64,
    ) -> System {
        let mut definition = Definition::default();
        for owner in 0..sets {
            definition.sets.push(format!("A{owner}"));
            for (set, shift) in copied(owner).into_iter().zip(0..) {
                let scaling = RealMap::scaling(1, &Number::ratio(1, divisor(owner)));
                let digit = Digit::new(scaling.shifted(vec![Number::from(shift)]));
                definition.digits.push(Digit {
                    owner,
                    set,
                    ..digit
                });
            }
        }
        System::new(definition).unwrap()
    }

    /// The exponent of a system for which the first search gives none.
    fn hard_exponent(system: &System) -> f64 {
        let pieces = system.pieces();
        assert_eq!(pieces.growth_exponent(&sizes(pieces)), None);
        Measure::new(pieces).exponent
    }

    #[test]
    fn maps_that_barely_shrink_get_the_largest_exponent() {
        let system = System::from_toml("f = ['0.99999*z', '0.99998*z + 1']").unwrap();
        assert_eq!(hard_exponent(&system), LARGEST_EXPONENT);
    }

    #[test]
    fn a_long_ring_of_sets_gets_the_exponent_of_its_mean_ratio() {
        let ring = linked(
            2000,
            |set| [(set + 1) % 2000; 2],
            |set| if set < 1000 { 2 } else { 8 },
        );
        assert!((hard_exponent(&ring) - 0.5).abs() < 1e-10);
        assert!(ring.notes().is_empty());
    }

    #[test]
    fn maps_without_an_attractor_get_the_exponent_of_area() {
        let system =
            System::from_toml("f = ['1.1*z', 'z/4 + 1']\nprobabilities = [0.5, 0.5]").unwrap();
        assert_eq!(hard_exponent(&system), 2.0);
    }

    #[test]
    fn the_user_is_told_of_an_exponent_that_is_not_found() {
        // The first 1,000 sets are too densely linked for elimination. The others form a long way
        // round, which keeps the power method from settling.
        let copied = |set: usize| match set {
            999 => [998, 1000],
            0..999 => [2 * set % 1000, (2 * set + 1) % 1000],
            _ => [(set + 1) % 2000; 2],
        };
        let system = linked(2000, copied, |set| if set < 1000 { 4 } else { 3 });
        assert_eq!(hard_exponent(&system), 1.0);
        assert!(system.notes()[0].contains("as if the dimension were 1"));
    }
}
