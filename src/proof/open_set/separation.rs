//! A proof that two pieces have no point in common, from bounds alone. It needs no exact numbers.
//!
//! Each piece lies in an ellipsoid, the image of a ball round its set. If no plane is found between two
//! ellipsoids, the longer piece is split. Disjoint compact sets have a gap, so this ends for them, unless
//! the gap is lost in rounding.

use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::system::System;
use crate::system::bounds::Bounds;
use crate::system::pieces::Part;

/// Two flat ellipsoids count as this thick, in squares of their length, where a direction is chosen.
const THINNEST: f64 = 1e-10;
/// The pairs of subpieces that are tested in all, which takes a quarter of a second, and for one pair of pieces.
const PAIRS: usize = 2_000_000;
const PAIRS_EACH: usize = PAIRS / 4;
/// The lengths of a test are a few sums of products, and are widened by far more than their rounding.
const OUTWARD: f64 = 1.0 + 1e-9;
/// Pieces that are only this many times as long as their error, and still not apart, seem to meet.
const RESOLUTION: f64 = 16.0;

pub struct Separation {
    system: System,
    bounds: Bounds,
    spent: usize,
}

#[derive(Clone, Copy)]
struct Ellipsoid {
    map: Affine,
    set: usize,
    centre: Point,
    radius: f64,
}

impl Separation {
    /// `None` if the numbers are too rough for any bound.
    pub fn new(system: &System) -> Result<Option<Self>> {
        let system = system.standard();
        Ok(Bounds::new(system)?.map(|bounds| Self {
            system: system.clone(),
            bounds,
            spent: 0,
        }))
    }

    /// Whether it is proved that no two pieces of any set meet.
    pub fn all_apart(&mut self, watch: &Watch) -> bool {
        (0..self.system.set_count()).all(|set| {
            let pieces = self.system.pieces_of(set);
            pieces
                .clone()
                .all(|j| (pieces.start..j).all(|i| self.apart(i, j, watch)))
        })
    }

    /// Whether it is proved that these two pieces of one set do not meet.
    pub fn apart(&mut self, i: usize, j: usize, watch: &Watch) -> bool {
        let pieces = self.system.pieces();
        let pair = [i, j].map(|k| {
            self.ellipsoid(Part {
                map: pieces[k].map,
                set: pieces[k].set,
            })
        });
        if self.gap(&pair) > 1.0 {
            return true;
        }
        let (mut open, limit) = (vec![(0.0, pair)], PAIRS.min(self.spent + PAIRS_EACH));
        while let Some((_, [a, b])) = open.pop() {
            let (long, other) = if a.radius < b.radius { (b, a) } else { (a, b) };
            if self.spent > limit
                || long.radius <= RESOLUTION * self.bounds.error
                || watch.stopped()
            {
                return false;
            }
            let (known, before) = (open.len(), self.spent);
            for part in pieces.split(Part {
                map: long.map,
                set: long.set,
            }) {
                let pair = [self.ellipsoid(part), other];
                let gap = self.gap(&pair);
                // Written so that a pair which doubles cannot place is kept.
                open.extend(if gap > 1.0 { None } else { Some((gap, pair)) });
                self.spent += 1;
            }
            // The nearest pair comes first, so that pieces which do meet are soon given up.
            open[known..].sort_unstable_by(|x, y| y.0.total_cmp(&x.0));
            if before >> 16 != self.spent >> 16 {
                watch.go_on("pairs of pieces", self.spent);
            }
        }
        true
    }

    fn ellipsoid(&self, Part { map, set }: Part) -> Ellipsoid {
        let extent = &self.bounds.extents[set];
        Ellipsoid {
            map,
            set,
            centre: map.apply(&extent.centre),
            radius: affine::norm(&map.linear) * extent.radius,
        }
    }

    /// The distance of the centres along some direction, over the room that the two need along it. Above 1 they are apart.
    fn gap(&self, [a, b]: &[Ellipsoid; 2]) -> f64 {
        // Each part has the error of its word, and its centre less than that again.
        let (between, error) = (b.centre - a.centre, 4.0 * self.bounds.error);
        let as_balls = affine::length(&between) / ((a.radius + b.radius) * OUTWARD + error);
        if as_balls > 1.0 || self.system.is_similar() {
            return as_balls;
        }
        // Any direction gives a proof. That of the ellipsoid which holds both is within √2 of the best.
        let [p, q] = [a, b].map(|part| part.map.linear * self.bounds.extents[part.set].radius);
        let both = p * p.transpose() + q * q.transpose();
        let Some(inverse) = (both / both.trace() + Linear::identity() * THINNEST).try_inverse()
        else {
            return as_balls;
        };
        let direction = (inverse * between).normalize();
        let room = (p.transpose() * direction).norm() + (q.transpose() * direction).norm();
        as_balls
            .max(direction.dot(&between) / (room + (a.radius + b.radius) * (OUTWARD - 1.0) + error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_gap_is_found_and_a_common_point_is_never_missed() {
        for (maps, apart) in [
            ("'z/2', 'z/2.000001 + 1'", true),
            ("'z/2', 'z/2 + 1'", false),
            ("'z/exp(1)', 'z*(1 - 1/exp(1)) + 1'", false),
            ("'z/exp(1)', 'z*(0.999999 - 1/exp(1)) + 1'", true),
            (
                "[[0.5, 0, 0], [0, 0.001, 0]], [[0.5, 0, 0], [0, 0.001, 0.001]], [[0.3, 0, 1], [0, 0.001, 0]]",
                true,
            ),
            (
                "[[0.5, 0, 0], [0, 0.1, 0]], [[0.5, 0, 1], [0, 0.2, 0]], [[0.1, 0, 0], [0, 0.1, 5]]",
                false,
            ),
        ] {
            let mut separation =
                Separation::new(&System::from_toml(&format!("f = [{maps}]")).unwrap())
                    .unwrap()
                    .unwrap();
            assert_eq!(separation.all_apart(&Watch::default()), apart, "{maps}");
        }
    }
}
