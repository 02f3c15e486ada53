//! How much there is to see in a window, from a picture of some hundred pixels.

use super::continuation::roundness;
use crate::algebra::affine::{Affine, Point};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::base::watch::Watch;
use crate::cover::{Ball, Cover, Goal};
use crate::system::System;

/// The picture is a square of so many pixels a side, which fits in the ball.
const SIDE: usize = 28;
/// It is made of so many points, from at most so many pieces.
const POINTS: usize = 16_000;
const PIECES: usize = 500;
/// The pieces have this size, in octaves against the ball.
const LOG_SIZE: f64 = -1.0;
/// So many points stand for each set.
const CLOUD: usize = 512;
/// Each comes from a random word whose piece would be below this part of a pixel if the set filled the
/// picture, or else has so many letters.
const PART_OF_A_PIXEL: f64 = 0.1;
const MOST_LETTERS: usize = 200;
/// A pixel with this part of the typical lit one's mass is full, so that the noise of fog is no edge.
const FULL: f64 = 0.25;
/// Where the window has 2^BURIED times the mass of the reference's piece, others begin to bury it, and
/// interest falls by this power of their mass. Unlike a picture, that measure has no noise to mistake for detail.
const BURIED: f64 = 4.0;
const BURIED_POWER: f64 = 0.4;
/// A block of so many pixels a side is blank below this part of a typical one's mass, which no noise
/// of fog reaches.
const BLOCK: usize = 4;
const BLANK: f64 = 0.02;
/// A picture with this part of its blocks blank is clear of fog.
const CLEAR: f64 = 0.15;
/// Clearness is at least the first number, and each factor of interest at least the second. That keeps
/// the continuations in order where all are dull.
const LEAST_CLEARNESS: f64 = 1e-4;
const LEAST_FACTOR: f64 = 0.01;

/// What is to be judged.
pub struct View<'a> {
    /// A cover that holds the ball.
    pub from: &'a Cover,
    pub ball: Ball,
    /// The pieces that lead from the top of the cover to the centre of the ball.
    pub word: Vec<u16>,
}

/// The masses of a window's pixels, and what its cover tells besides.
struct Picture {
    masses: [[f64; SIDE]; SIDE],
    /// The mean, over its points, of the square root of their pieces' roundness.
    round: f64,
    /// See [`Cover::log_crowding`].
    log_crowding: f64,
}

/// The median of the masses that are not 0.
fn typical(masses: &[f64]) -> Option<f64> {
    let mut lit: Vec<f64> = masses.iter().copied().filter(|&mass| mass > 0.0).collect();
    lit.sort_by(f64::total_cmp);
    lit.get(lit.len() / 2).copied()
}

pub struct Judge {
    /// Points of each set, spread as its mass is.
    clouds: Vec<Vec<Point>>,
}

impl Judge {
    pub fn new(system: &System) -> Self {
        let geometry = system
            .geometry()
            .expect("a zoom starts only if there is an attractor");
        let shares = &geometry.measure().shares;
        let mut random = Random::stream(0, 0);
        let mut point = |mut set: usize| {
            let mut map = Affine::identity(system.ambient());
            for _ in 0..MOST_LETTERS {
                let pieces = system.pieces_of(set);
                // Should no piece have a share, any of them leads to a point of the set.
                let letter = random.weighted(&shares[pieces.clone()]).unwrap_or(0);
                let piece = &system.pieces()[pieces.start + letter];
                map = map * piece.map;
                set = piece.set;
                if map.linear.amax() * (SIDE as f64) < PART_OF_A_PIXEL {
                    break;
                }
            }
            map.apply(&geometry.extents[set].point)
        };
        Self {
            clouds: (0..system.set_count())
                .map(|set| (0..CLOUD).map(|_| point(set)).collect())
                .collect(),
        }
    }

    /// Takes the picture of a view. In space it is seen from above.
    fn picture(&self, view: View, watch: &Watch) -> Result<Picture> {
        let goal = Goal {
            ball: view.ball,
            log_size: LOG_SIZE,
            spare_octaves: 0.0,
            pieces: PIECES,
            reference: &view.word,
            ends_at_reference: false,
        };
        let cover = view.from.narrowed(&goal, watch)?;
        let each = (POINTS / cover.placed().len().max(1)).min(CLOUD);
        let mut masses = [[0.0; SIDE]; SIDE];
        let mut round = 0.0;
        let mut hits = 0.0;
        for (k, piece) in cover.placed().enumerate() {
            let own = roundness(&cover.root.system, &piece.ball_from_set.linear).sqrt();
            let points = self.clouds[piece.set].iter().cycle();
            for point in points.skip(k * each % CLOUD).take(each) {
                // The square in the unit ball has the side √2.
                let in_sides = piece.ball_from_set.apply(point).xy() / 2f64.sqrt();
                let pixel = in_sides.add_scalar(0.5) * SIDE as f64;
                if pixel.min() >= 0.0 && pixel.max() < SIDE as f64 {
                    masses[pixel.y as usize][pixel.x as usize] += piece.mass;
                    round += own;
                    hits += 1.0;
                }
            }
        }
        Ok(Picture {
            masses,
            round: round / f64::max(hits, 1.0),
            // Where the word's own piece has left the window, there is nothing to be buried.
            log_crowding: cover.log_crowding().unwrap_or(0.0),
        })
    }

    /// Clearness runs from near 0 for a window that is all fog, to 1 for one with a fair share of blank.
    pub fn clearness(&self, view: View, watch: &Watch) -> Result<f64> {
        let mut blocks = [[0.0; SIDE / BLOCK]; SIDE / BLOCK];
        for (y, row) in self.picture(view, watch)?.masses.iter().enumerate() {
            for (x, mass) in row.iter().enumerate() {
                blocks[y / BLOCK][x / BLOCK] += mass;
            }
        }
        let blocks = blocks.as_flattened();
        // An empty window is no better than fog.
        let Some(typical) = typical(blocks) else {
            return Ok(LEAST_CLEARNESS);
        };
        let blank = blocks
            .iter()
            .filter(|&&mass| mass < BLANK * typical)
            .count();
        Ok((blank as f64 / blocks.len() as f64 / CLEAR).clamp(LEAST_CLEARNESS, 1.0))
    }

    /// Interest is near 0 for a blank, for fog and for parallel streaks. It grows with edges that run in
    /// all directions, with a fair share of lit and dark, with pieces that are round, and with few of them.
    pub fn interest(&self, view: View, watch: &Watch) -> Result<f64> {
        let Picture {
            masses,
            round,
            log_crowding,
        } = self.picture(view, watch)?;
        let Some(typical) = typical(masses.as_flattened()) else {
            return Ok(0.0);
        };
        let picture = masses.map(|row| row.map(|mass| (mass / (FULL * typical)).min(1.0)));
        let covered = picture.as_flattened().iter().sum::<f64>() / (SIDE * SIDE) as f64;
        let contrast = (covered * (1.0 - covered)).sqrt();
        let unburied = libm::exp2(-BURIED_POWER * (log_crowding - BURIED).max(0.0));
        let factors = [edges(&picture).sqrt(), contrast, round].map(|x| x + LEAST_FACTOR);
        Ok(unburied * factors.iter().product::<f64>())
    }
}

/// The mean square slope of a picture in the direction in which that is least: the smaller
/// eigenvalue of its structure tensor. Streaks have none along their length.
fn edges(picture: &[[f64; SIDE]; SIDE]) -> f64 {
    let mut xx = 0.0;
    let mut xy = 0.0;
    let mut yy = 0.0;
    for rows in picture.windows(3) {
        for x in 1..SIDE - 1 {
            // These are Sobel's slopes, which average over the stairs of a slanting line.
            let smooth = |[a, b, c]: [f64; 3]| (a + 2.0 * b + c) / 4.0;
            let across = smooth([0, 1, 2].map(|y| rows[y][x + 1] - rows[y][x - 1]));
            let down = smooth([x - 1, x, x + 1].map(|x| rows[2][x] - rows[0][x]));
            xx += across * across;
            xy += across * down;
            yy += down * down;
        }
    }
    ((xx + yy) / 2.0 - libm::hypot((xx - yy) / 2.0, xy)).max(0.0) / (SIDE * SIDE) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    fn picture(is_lit: impl Fn(f64, f64) -> bool) -> [[f64; SIDE]; SIDE] {
        std::array::from_fn(|y| std::array::from_fn(|x| f64::from(is_lit(x as f64, y as f64))))
    }

    #[test]
    fn blank_fog_and_streaks_have_hardly_any_edges() {
        let spots = edges(&picture(|x, y| x.sin() * y.sin() > 0.2));
        assert_eq!(
            [edges(&picture(|_, _| false)), edges(&picture(|_, _| true))],
            [0.0; 2]
        );
        assert!(edges(&picture(|x, y| (0.8 * x + 0.5 * y).sin() > 0.2)) < spots / 8.0);
    }
}
