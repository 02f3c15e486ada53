//! The systems on the way from one system to another.
//!
//! Both are first brought to one size round the origin. Their maps are then paired, and the two of a pair are joined
//! by a path on which the turn, the stretch and the shift each change evenly. A map without a partner grows from a
//! constant one. Its value is a point of the other attractor, which therefore stays as it is.
//!
//! With several sets, the sets on the way are the pairs of sets that paired maps lead to.

use super::System;
use super::definition::{Definition, Digit};
use crate::algebra::affine::{self, Affine, Ambient, Linear, Point};
use crate::algebra::estimate::Estimate;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Result, bail};
use crate::base::limits;
use indexmap::IndexSet;
use nalgebra::{Rotation3, UnitQuaternion};

/// A map whose determinant is below this part of that of a similarity with its norm counts as flat.
const FLAT: f64 = 1e-9;
/// A map that grows starts at this part of its size, which no picture shows. It is then of one kind all the way.
const SEEDLING: f64 = 1e-5;

/// One end of the way: a system, and the turn that makes it stand upright.
pub struct End<'a> {
    pub system: &'a System,
    pub upright: Linear,
}

/// A piece of a system whose sets are centred on the origin, and whose first set has the radius 1.
#[derive(Clone, Copy)]
struct Piece {
    map: Affine,
    set: usize,
    probability: f64,
    /// A point of the attractor in it.
    point: Point,
}

impl End<'_> {
    fn pieces_of(&self, owner: usize) -> Result<Vec<Piece>> {
        let geometry = self.system.geometry()?;
        let extents = &geometry.extents;
        // An attractor that is one point has no size to go by.
        let radius = Some(extents[0].radius)
            .filter(|&radius| radius > 0.0)
            .unwrap_or(1.0);
        let piece = |k: usize| {
            let piece = &self.system.pieces()[k];
            let image = |point: &Point| {
                self.upright * (piece.map.apply(point) - extents[owner].centre) / radius
            };
            Piece {
                map: Affine {
                    linear: self.upright * piece.map.linear * self.upright.transpose(),
                    shift: image(&extents[piece.set].centre),
                },
                set: piece.set,
                probability: geometry.measure().probabilities[k],
                point: image(&extents[piece.set].point),
            }
        };
        Ok(self.system.pieces_of(owner).map(piece).collect())
    }
}

/// A partner for each of `more` pieces. If `fewer` are as many, they are paired in order. Else each of them takes the
/// nearest that is free, and each that is left grows from a point of the nearest.
fn partners(fewer: &[Piece], more: &[Piece]) -> Vec<Piece> {
    if fewer.len() == more.len() {
        return fewer.into();
    }
    let mut partners = vec![None; more.len()];
    let gap = |a: &Point, b: &Piece| (a - b.map.shift).norm();
    for piece in fewer {
        let free = (0..more.len()).filter(|&k| partners[k].is_none());
        let nearest = free.min_by(|&a, &b| {
            gap(&piece.map.shift, &more[a]).total_cmp(&gap(&piece.map.shift, &more[b]))
        });
        partners[nearest.expect("there are more than fewer")] = Some(*piece);
    }
    let seedling = |grown: &Piece| {
        let nearest = fewer
            .iter()
            .min_by(|a, b| gap(&a.point, grown).total_cmp(&gap(&b.point, grown)));
        let host = nearest.expect("a set has a piece");
        Piece {
            map: Affine {
                linear: grown.map.linear * SEEDLING,
                shift: host.point,
            },
            probability: grown.probability * SEEDLING,
            ..*host
        }
    };
    let pairs = partners.into_iter().zip(more);
    pairs
        .map(|(partner, grown)| partner.unwrap_or_else(|| seedling(grown)))
        .collect()
}

/// The rotation R for which R⁻¹ times a matrix is symmetric, and has no negative eigenvalue unless it must.
fn rotation_of(linear: &Linear, ambient: Ambient) -> UnitQuaternion<f64> {
    if ambient == Ambient::Plane {
        let angle = libm::atan2(linear.m21 - linear.m12, linear.m11 + linear.m22);
        return UnitQuaternion::from_axis_angle(&Point::z_axis(), angle);
    }
    let svd = linear.svd(true, true);
    let (Some(mut left), Some(right)) = (svd.u, svd.v_t) else {
        unreachable!("both factors were asked for");
    };
    if (left * right).determinant() < 0.0 {
        // The singular values fall, so this changes the least.
        left.column_mut(2).neg_mut();
    }
    Rotation3::from_matrix_unchecked(left * right).into()
}

/// The turn from one linear map to another, by the shorter way.
///
/// Two mirrors are first mirrored back alike. Between a mirror and a map that is none, every path passes through a flat
/// map. There is then no turn, and the one is folded over into the other.
fn turn_between(from: &Linear, to: &Linear, ambient: Ambient) -> UnitQuaternion<f64> {
    let handedness = |linear: &Linear| {
        let determinant = affine::determinant(linear, ambient);
        let is_flat =
            determinant.abs() <= FLAT * affine::norm(linear).powi(ambient.dimension() as i32);
        if is_flat { 0.0 } else { determinant.signum() }
    };
    let is_constant = |linear: &Linear| *linear == Linear::zeros();
    if handedness(from) * handedness(to) < 0.0 || is_constant(from) || is_constant(to) {
        return UnitQuaternion::identity();
    }
    let sign = if handedness(from) + handedness(to) < 0.0 {
        -1.0
    } else {
        1.0
    };
    let mirror = Linear::from_diagonal(&Point::new(1.0, sign, 1.0));
    rotation_of(&(to * mirror), ambient) * rotation_of(&(from * mirror), ambient).inverse()
}

/// Two maps that are joined.
struct Pair {
    owner: usize,
    set: usize,
    from: Piece,
    to: Piece,
    turn: UnitQuaternion<f64>,
}

impl Pair {
    /// The map at a part of the way. Its norm is at most the larger of theirs, as a turn changes no norm, and norms are convex.
    fn at(&self, part: f64) -> Affine {
        let turn = |part: f64| self.turn.powf(part).to_rotation_matrix().into_inner();
        let from = self.from.map;
        let to = self.to.map;
        Affine {
            linear: turn(part) * from.linear * (1.0 - part) + turn(part - 1.0) * to.linear * part,
            shift: from.shift.lerp(&to.shift, part),
        }
    }
}

pub struct Blend {
    pairs: Vec<Pair>,
    sets: usize,
    ambient: Ambient,
}

impl Blend {
    pub fn new(from: &End, to: &End) -> Result<Self> {
        let ambient = from.system.ambient();
        if ambient != to.system.ambient() {
            bail!(
                "one of the two systems lies in space and the other does not, so neither can turn into the other"
            );
        }
        let mut sets = IndexSet::from([[0, 0]]);
        let mut pairs = Vec::new();
        let mut owner = 0;
        while let Some(&[first, second]) = sets.get_index(owner) {
            let mut ends = [from.pieces_of(first)?, to.pieces_of(second)?];
            let fewer = usize::from(ends[1].len() < ends[0].len());
            ends[fewer] = partners(&ends[fewer], &ends[1 - fewer]);
            for (&from, &to) in ends[0].iter().zip(&ends[1]) {
                let (set, _) = sets.insert_full([from.set, to.set]);
                let turn = turn_between(&from.map.linear, &to.map.linear, ambient);
                pairs.push(Pair {
                    owner,
                    set,
                    from,
                    to,
                    turn,
                });
            }
            if pairs.len() > limits::MAPS {
                bail!(Limit: "the systems between these two have more than the limit of {} maps", limits::MAPS);
            }
            owner += 1;
        }
        Ok(Self {
            pairs,
            sets: sets.len(),
            ambient,
        })
    }

    /// The system at a part of the way from 0 to 1. Its numbers are approximate.
    pub fn at(&self, part: f64) -> Result<System> {
        let dimension = self.ambient.dimension();
        let digit = |pair: &Pair| {
            let Affine { linear, shift } = pair.at(part);
            let number = |x: f64| Number::from(Estimate::stored(x.into()));
            let map = RealMap::from_fn(dimension, |row, column| number(linear[(row, column)]))
                .shifted(shift.iter().take(dimension).copied().map(number).collect());
            Digit {
                owner: pair.owner,
                set: pair.set,
                probability: Some(
                    pair.from.probability * (1.0 - part) + pair.to.probability * part,
                ),
                ..Digit::new(Map::Real(map))
            }
        };
        System::new(Definition {
            sets: (0..self.sets).map(|set| set.to_string()).collect(),
            digits: self.pairs.iter().map(digit).collect(),
            ..Definition::default()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The linear parts halfway between two systems.
    fn halfway(from: &str, to: &str) -> Vec<Linear> {
        let [from, to] = [from, to].map(|maps| System::from_toml(&format!("f = {maps}")).unwrap());
        let end = |system| End {
            system,
            upright: Linear::identity(),
        };
        let system = Blend::new(&end(&from), &end(&to)).unwrap().at(0.5).unwrap();
        system
            .pieces()
            .iter()
            .map(|piece| piece.map.linear)
            .collect()
    }

    fn assert_halfway(from: &str, to: &str, wanted: &str) {
        for (found, wanted) in halfway(from, to).iter().zip(halfway(wanted, wanted)) {
            assert!((found - wanted).amax() < 1e-4, "{from} to {to}: {found}");
        }
    }

    #[test]
    fn turns_are_interpolated_as_turns() {
        assert_halfway(
            "['z/2', 'w8^3*z/2 + 1']",
            "['w3*z/4', 'w8^5*z/2 + 1']",
            "['3/8*w6*z', '-z/2 + 1']",
        );
        assert_halfway(
            "['conj(z)/2', 'z/2 + 1']",
            "['i*conj(z)/2', 'conj(z)/2 + 1']",
            "['w8*conj(z)/2', '(x/2 + 1, 0)']",
        );
        assert_halfway(
            "['(x/2, y/4)', 'z/2 + 1']",
            "['(-y/4, x/2)', 'z/2 + 1']",
            "['(sqrt(2)*(x/4 - y/8), sqrt(2)*(x/4 + y/8))', 'z/2 + 1']",
        );
    }

    #[test]
    fn turns_in_space_keep_their_axis() {
        let system = |first: &str| format!("['{first}', '(x/2 + 1, y/2, z/2)']");
        let third = "((2x - y + 2z)/6, (2x + 2y - z)/6, (-x + 2y + 2z)/6)";
        assert_halfway(
            &system("(x/2, y/2, z/2)"),
            &system("(z/2, x/2, y/2)"),
            &system(third),
        );
    }

    #[test]
    fn a_map_without_a_partner_grows_from_nothing() {
        let [two, three] = ["['z/2', 'z/2 + 1']", "['z/2', 'i*z/8 + 1', 'z/2 + 1']"];
        for (from, to) in [(two, three), (three, two)] {
            assert_halfway(from, to, "['z/2', 'i*z/16', 'z/2 + 1']");
        }
    }
}
