//! How much there is to see in a window, from a picture of some hundred pixels.

use super::continuation::roundness;
use crate::algebra::affine::{Affine, Point};
use crate::base::random::Random;
use crate::cover::{Ball, Cover, Goal};
use crate::system::System;

/// Of the square picture, which fits in the ball.
const SIDE: usize = 28;
/// The picture is made of so many points, from at most so many pieces of this size in octaves.
const POINTS: usize = 16_000;
const PIECES: usize = 500;
const LOG_SIZE: f64 = -1.0;
/// The points that stand for each set, and the letters of their words.
const CLOUD: usize = 512;
const LETTERS: usize = 200;
/// A pixel with this part of the typical lit one's mass is full, so that the noise of fog is no edge.
const FULL: f64 = 0.25;
/// Where the window has 2^BURIED times the mass of the reference's piece, others begin to bury it, and
/// interest falls by this power of their mass. Unlike a picture, that measure has no noise to mistake for detail.
const BURIED: f64 = 4.0;
const BURIED_POWER: f64 = 0.4;
/// A block of so many pixels a side is blank below this part of a typical one's mass, which no noise
/// of fog reaches. A picture with this part of its blocks blank is clear of fog.
const BLOCK: usize = 4;
const BLANK: f64 = 0.02;
const CLEAR: f64 = 0.15;

/// The masses of a window's pixels, and what its cover tells besides.
struct Picture {
    masses: [[f64; SIDE]; SIDE],
    /// The mean of the square root of the pieces' roundness.
    round: f64,
    log_crowding: f64,
}

fn typical(masses: &[f64]) -> Option<f64> {
    let mut lit: Vec<f64> = masses.iter().copied().filter(|&mass| mass > 0.0).collect();
    lit.sort_by(f64::total_cmp);
    lit.get(lit.len() / 2).copied()
}

pub struct Judge {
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
            for _ in 0..LETTERS {
                let pieces = system.pieces_of(set);
                let piece =
                    &system.pieces()[pieces.start + random.weighted(&shares[pieces]).unwrap_or(0)];
                (map, set) = (map * piece.map, piece.set);
                if map.linear.amax() * (SIDE as f64) < 0.1 {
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

    /// In space it is the view from above.
    fn picture(&self, from: &Cover, ball: Ball, reference: &[u16]) -> Picture {
        let goal = Goal {
            ball,
            log_size: LOG_SIZE,
            spare_octaves: 0.0,
            pieces: PIECES,
            reference,
            ends_at_reference: false,
        };
        let cover = from.narrowed(&goal);
        let each = (POINTS / cover.placed().len().max(1)).min(CLOUD);
        let (mut masses, mut round, mut hits) = ([[0.0; SIDE]; SIDE], 0.0, 0.0);
        for (k, piece) in cover.placed().enumerate() {
            let own = roundness(&cover.root.system, &piece.ball_from_set.linear).sqrt();
            for point in self.clouds[piece.set]
                .iter()
                .cycle()
                .skip(k * each % CLOUD)
                .take(each)
            {
                let pixel = (piece.ball_from_set.apply(point).xy() / 2f64.sqrt()).add_scalar(0.5)
                    * SIDE as f64;
                if pixel.min() >= 0.0 && pixel.max() < SIDE as f64 {
                    masses[pixel.y as usize][pixel.x as usize] += piece.mass;
                    (round, hits) = (round + own, hits + 1.0);
                }
            }
        }
        Picture {
            masses,
            round: round / f64::max(hits, 1.0),
            log_crowding: cover.log_crowding().unwrap_or(0.0),
        }
    }

    /// From near 0 for a window that is all fog, to 1 for one with a fair share of blank.
    pub fn clearness(&self, from: &Cover, ball: Ball, reference: &[u16]) -> f64 {
        let (masses, mut blocks) = (
            self.picture(from, ball, reference).masses,
            [[0.0; SIDE / BLOCK]; SIDE / BLOCK],
        );
        for (y, row) in masses.iter().enumerate() {
            row.iter()
                .enumerate()
                .for_each(|(x, mass)| blocks[y / BLOCK][x / BLOCK] += mass);
        }
        let (blocks, least) = (
            blocks.as_flattened(),
            BLANK * typical(blocks.as_flattened()).unwrap_or(0.0),
        );
        let blank =
            blocks.iter().filter(|&&mass| mass < least).count() as f64 / blocks.len() as f64;
        (blank / CLEAR).clamp(1e-4, 1.0)
    }

    /// Near 0 for a blank, for fog and for parallel streaks. It grows with edges that run in all directions,
    /// with a fair share of lit and dark, with pieces that are round, and with few of them.
    pub fn interest(&self, from: &Cover, ball: Ball, reference: &[u16]) -> f64 {
        let Picture {
            masses,
            round,
            log_crowding,
        } = self.picture(from, ball, reference);
        let Some(typical) = typical(masses.as_flattened()) else {
            return 0.0;
        };
        let picture = masses.map(|row| row.map(|mass| (mass / (FULL * typical)).min(1.0)));
        let covered = picture.as_flattened().iter().sum::<f64>() / (SIDE * SIDE) as f64;
        let clear = libm::exp2(-BURIED_POWER * (log_crowding - BURIED).max(0.0));
        // A trace of each keeps the continuations in order where all are dull.
        let measures = [
            edges(&picture).sqrt(),
            (covered * (1.0 - covered)).sqrt(),
            round,
        ];
        clear
            * measures
                .iter()
                .map(|measure| measure + 0.01)
                .product::<f64>()
    }
}

/// The mean square slope of a picture in the direction in which that is least: the smaller
/// eigenvalue of its structure tensor. Streaks have none along their length.
fn edges(picture: &[[f64; SIDE]; SIDE]) -> f64 {
    let (mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0);
    for rows in picture.windows(3) {
        for x in 1..SIDE - 1 {
            // Sobel's slopes, which average over the stairs of a slanting line.
            let smooth = |[a, b, c]: [f64; 3]| (a + 2.0 * b + c) / 4.0;
            let across = smooth([0, 1, 2].map(|y| rows[y][x + 1] - rows[y][x - 1]));
            let down = smooth([x - 1, x, x + 1].map(|x| rows[2][x] - rows[0][x]));
            (xx, xy, yy) = (xx + across * across, xy + across * down, yy + down * down);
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
