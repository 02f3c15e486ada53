//! How mass is spread over the sets: evenly, or by the file's probabilities.

use super::pieces::{Piece, Pieces};
use crate::algebra::affine::{self, Linear, Point};

/// Of a set against the heaviest.
const LEAST_MASS: f64 = 1e-3;
/// Against the largest.
const LEAST_PROBABILITY: f64 = 1e-12;
/// The moments have settled when a round changes them by this part of the variance.
const SETTLED: f64 = 1e-10;
/// Its power to the largest exponent is still a double.
const LEAST_RATIO: f64 = 1e-6;
/// Past this, powers of small ratios would underflow.
const LARGEST_EXPONENT: f64 = 12.0;
/// A thin piece counts as this wide against its set, up to [`LEAST_VOLUME`]. A fern's stem then has
/// about the share that its authors give it.
const LEAST_WIDTH: f64 = 0.1;
const LEAST_VOLUME: f64 = 0.02;

/// A map may barely shrink, such as a turn whose sine was rounded down, and its powers would be split
/// for ever. So a part is given up if it has not shrunk to half its piece's length with this little of
/// its mass left, which no picture shows. A letter counts as keeping at most the second share.
pub const NEGLIGIBLE: f64 = 1e-8;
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
        let sets = pieces.set_count();
        let ratios: Vec<f64> = pieces.iter().map(|piece| size(pieces, piece)).collect();
        let most = if pieces.are_similar {
            LARGEST_EXPONENT
        } else {
            pieces.dimension as f64
        };
        let exponent = pieces
            .growth_exponent(&ratios)
            .unwrap_or(pieces.dimension as f64)
            .min(most);
        // Scenic choice hangs on the last bits of the shares, which must be the same on every machine.
        let rounded = libm::ldexp(libm::ldexp(exponent, 32).round(), -32);
        let weights: Vec<f64> = ratios
            .iter()
            .map(|&ratio| libm::pow(ratio, rounded))
            .collect();
        let rounds = (4_000_000 / pieces.len()).min(2000);

        let mut masses = vec![1.0; sets];
        for _ in 0..if sets > 1 { rounds } else { 0 } {
            let mut next = masses.clone();
            pieces
                .iter()
                .zip(&weights)
                .for_each(|(piece, weight)| next[piece.owner] += weight * masses[piece.set]);
            // A set of lower dimension has no mass, yet should be seen.
            let largest = next.iter().copied().fold(0.0, f64::max);
            masses = next
                .iter()
                .map(|mass| (mass / largest).max(LEAST_MASS))
                .collect();
        }
        let shares = normalised(
            pieces,
            pieces
                .iter()
                .zip(&weights)
                .map(|(piece, w)| w * masses[piece.set])
                .collect(),
        );
        // A floor keeps quotients of weights finite when the word enters a piece of probability 0.
        let stated: Option<Vec<f64>> = pieces.probabilities.clone();
        let stated = stated
            .filter(|stated| stated.iter().any(|&p| p > 0.0))
            .map(|stated| {
                let largest = stated.iter().copied().fold(0.0, f64::max);
                stated
                    .iter()
                    .map(|p| (p / largest).max(LEAST_PROBABILITY))
                    .collect()
            });
        let probabilities =
            stated.map_or_else(|| shares.clone(), |stated| normalised(pieces, stated));

        let mut moments = vec![(Point::zeros(), Linear::zeros()); sets];
        for _ in 0..rounds {
            let mut next = vec![(Point::zeros(), Linear::zeros()); sets];
            for (piece, &share) in pieces.iter().zip(&shares) {
                next[piece.owner].0 += piece.map.apply(&moments[piece.set].0) * share;
            }
            for (piece, &share) in pieces.iter().zip(&shares) {
                let offset = piece.map.apply(&moments[piece.set].0) - next[piece.owner].0;
                let inner = piece.map.linear * moments[piece.set].1 * piece.map.linear.transpose();
                next[piece.owner].1 += (inner + offset * offset.transpose()) * share;
            }
            let settled = next.iter().zip(&moments).all(|(a, b)| {
                (a.0 - b.0).norm_squared() <= SETTLED * SETTLED * a.1.trace()
                    && (a.1 - b.1).norm() <= SETTLED * a.1.trace()
            });
            moments = next;
            if settled {
                break;
            }
        }
        let centroids = moments.iter().map(|moment| moment.0).collect();
        let spreads = moments
            .iter()
            .map(|moment| moment.1.trace().sqrt())
            .collect();
        Self {
            exponent,
            masses,
            shares,
            probabilities,
            centroids,
            spreads,
            covariances: moments.iter().map(|moment| moment.1).collect(),
        }
    }
}

/// The ratio of a similarity that is to have as much mass as this piece. For other maps it comes
/// from the area or volume: by its norm, a map that stretches would starve all the others.
fn size(pieces: &Pieces, piece: &Piece) -> f64 {
    if pieces.are_similar {
        return piece.ratio.max(LEAST_RATIO);
    }
    let least = (LEAST_WIDTH * piece.ratio.max(0.01))
        .min(LEAST_VOLUME)
        .sqrt();
    affine::mean_ratio(&piece.map.linear, pieces.ambient()).clamp(least, 0.999)
}

fn normalised(pieces: &Pieces, mut weights: Vec<f64>) -> Vec<f64> {
    for set in 0..pieces.set_count() {
        let of_set = &mut weights[pieces.of(set)];
        let sum: f64 = of_set.iter().sum();
        of_set.iter_mut().for_each(|weight| *weight /= sum);
    }
    weights
}
