//! Proof that long words shrink, even where single maps do not.

use super::metric;
use super::pieces::{BARELY, Pieces, never_shrinks};
use crate::algebra::affine::{self, Linear};
use crate::base::budget::Budget;
use crate::base::error::{Result, bail, error};

/// No rate is smaller, so that its powers and its logarithm stay finite.
const LEAST_RATE: f64 = 1e-9;
/// A norm or a root in doubles is far nearer than this to the true one, relatively.
const ROUNDING: f64 = 1e-12;
/// At most this many words are followed until they shrink, which takes a twentieth of a second.
const WORDS: usize = 100_000;
/// No word is followed past this many letters.
const LENGTH: usize = 200;
/// Words are followed until they have shrunk to one of these norms. The first gives the best rate, and
/// the later ones are reached by fewer words.
const THRESHOLDS: [f64; 3] = [0.5, 0.95, 0.999];

/// A proved bound ‖F_w‖ ≤ constant · rate^|w| for the linear part F_w of every word w.
#[derive(Clone, Copy, Debug)]
pub struct Contraction {
    pub rate: f64,
    pub constant: f64,
    /// A bound on ‖F_w‖ over all words but the empty one.
    pub largest: f64,
}

/// A word with the linear part of its map.
struct Word {
    pieces: Vec<usize>,
    linear: Linear,
}

impl Contraction {
    pub fn of(pieces: &Pieces) -> Result<Self> {
        let largest = pieces
            .iter()
            .map(|piece| piece.ratio)
            .fold(LEAST_RATE, f64::max);
        if largest < BARELY {
            return Ok(Self {
                rate: largest * (1.0 + ROUNDING),
                constant: 1.0,
                largest,
            });
        }
        for threshold in THRESHOLDS {
            if let Some(contraction) = Self::by_following_words(pieces, threshold)? {
                return Ok(contraction);
            }
        }
        Self::in_adapted_norm(pieces).ok_or_else(|| {
            error!(
                NoAttractor: "no attractor is known: some maps stretch, and among the first {WORDS} words not all longer ones contract"
            )
        })
    }

    /// If ‖R·F·R⁻¹‖ ≤ rate for every map, then ‖F_w‖ ≤ ‖R‖·‖R⁻¹‖·rate^|w|.
    fn in_adapted_norm(pieces: &Pieces) -> Option<Self> {
        let maps: Vec<Linear> = pieces.iter().map(|piece| piece.map.linear).collect();
        let change = metric::adapted(&maps)?;
        let inverse = change.try_inverse()?;
        let constant = affine::norm(&change) * affine::norm(&inverse);
        // The inverse is off by its condition times ε, and the products multiply that by the condition again.
        let norm = |map: &Linear| {
            affine::norm(&(change * map * inverse))
                + 16.0 * f64::EPSILON * constant * constant * affine::norm(map)
        };
        let rate = maps.iter().map(norm).fold(0.0, f64::max);
        (rate < BARELY).then_some(Self {
            rate,
            constant,
            largest: constant * rate,
        })
    }

    /// Follows every word until it has shrunk to `threshold`. Any word is a chain of such blocks
    /// and one unfinished block. The result is `None` if the words get too many or too long.
    fn by_following_words(pieces: &Pieces, threshold: f64) -> Result<Option<Self>> {
        let mut open: Vec<Word> = pieces
            .iter()
            .enumerate()
            .map(|(k, piece)| Word {
                pieces: vec![k],
                linear: piece.map.linear,
            })
            .collect();
        let mut rate = LEAST_RATE;
        let mut stretch = 1.0_f64;
        let mut budget = Budget::new(WORDS);
        for length in 1..=LENGTH {
            let mut longer = Vec::new();
            for Word {
                pieces: word,
                linear,
            } in open
            {
                let norm = affine::norm(&linear);
                let set = pieces[word[length - 1]].set;
                if norm <= threshold {
                    rate = rate.max(libm::pow(norm, 1.0 / length as f64));
                    continue;
                }
                if set == pieces[word[0]].owner && never_shrinks(&linear) {
                    let numbers: Vec<String> = word.iter().map(|k| (k + 1).to_string()).collect();
                    let what = if length == 1 {
                        "map"
                    } else {
                        "the product of the maps"
                    };
                    bail!(NoAttractor: "there is no attractor: {what} {} does not contract", numbers.join(","));
                }
                stretch = stretch.max(norm);
                if budget.spend(pieces.of(set).len()).is_err() {
                    return Ok(None);
                }
                longer.extend(pieces.of(set).map(|k| Word {
                    pieces: [&word[..], &[k]].concat(),
                    linear: linear * pieces[k].map.linear,
                }));
            }
            if longer.is_empty() {
                let rate = rate.max(libm::pow(threshold, 1.0 / length as f64)) * (1.0 + ROUNDING);
                return Ok(Some(Self {
                    rate,
                    constant: stretch / libm::pow(rate, (length - 1) as f64),
                    largest: stretch,
                }));
            }
            open = longer;
        }
        Ok(None)
    }
}
