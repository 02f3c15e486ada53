//! The standard point cloud: the one numerical copy of the attractor, of which every piece of every
//! photo is a turned and shifted copy. See [`super::stamping`] for how those are placed.
//!
//! The paper brings it in in section 4, and works it out in step 1 of the algorithm in section 5, as
//! the control points of all pieces of one level. [`deterministic_points`] is nearest to that. Pictures
//! use two variants, for each set of a system:
//!
//! - [`Clouds::regular`] has one point for each piece of about one size, since ratios may differ. It comes in
//!   many degrees of fineness, so that a small copy takes few points.
//! - [`Clouds::sampled`] has a fixed number of evenly spread points, for sets whose pieces of that size are too many.

use super::style::{Colouring, Style};
use crate::algebra::affine::{self, Affine, Point};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::system::System;
use crate::system::geometry::Geometry;
use crate::system::measure::Measure;
use crate::system::pieces::{Next, Part};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The points of a sampled cloud, and the most that a regular one may have.
pub const POINTS: usize = 8192;
/// A regular cloud must take fewer visits of pieces than this. Maps that barely shrink would take many for each point.
const VISITS: usize = 16 * POINTS;
/// Regular clouds are made in so many degrees of fineness for each octave, and only within these degrees.
/// The coarsest is a single point, and the finest is far more than any picture asks for.
const DEGREES_PER_OCTAVE: f64 = 4.0;
const COARSEST_DEGREE: f64 = 4.0;
const FINEST_DEGREE: f64 = -400.0;

/// The fractions of the multiples of the golden ratio are spread evenly, and so is any run of them.
const GOLDEN: f64 = 0.618_033_988_749_894_9;
/// A piece that expects fewer points than this has its point to itself, so chance may spell the rest of the word.
const ALONE: f64 = 1e-3;
/// A sampled point's word ends when its piece is this small against the set, which is far below a
/// pixel of a leaf, or else after so many letters. Either way it is a point of the set.
const SETTLED: f64 = 2e-3;
const LETTERS: usize = 1000;

/// How a set's mass is shared among its pieces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Weighting {
    /// Each piece has a share by its size, so that mass reaches every part of the set.
    Even,
    /// Each piece has the probability that the file gives it.
    Probabilities,
}

impl Weighting {
    pub fn of(style: &Style) -> Self {
        match style.colouring {
            Colouring::Measure => Self::Probabilities,
            _ => Self::Even,
        }
    }

    /// Each piece's share of its set.
    pub fn shares(self, measure: &Measure) -> &[f64] {
        match self {
            Self::Even => &measure.shares,
            Self::Probabilities => &measure.probabilities,
        }
    }
}

/// Points that stand for a set.
pub struct Cloud {
    /// Each is x, y, z and a weight. They are measured from the centre of the set, in units of the
    /// largest radius of the system's sets, and the weights add up to 1.
    pub points: Vec<[f32; 4]>,
}

/// The first points of a cloud, which stand for all of it.
pub struct Selection {
    cloud: Arc<Cloud>,
    count: usize,
    /// The factor that makes their weights add up to 1.
    pub factor: f32,
}

impl Selection {
    pub fn all(cloud: Arc<Cloud>) -> Self {
        Self {
            count: cloud.points.len(),
            cloud,
            factor: 1.0,
        }
    }

    #[inline]
    pub fn points(&self) -> &[[f32; 4]] {
        &self.cloud.points[..self.count]
    }
}

/// Which regular cloud is meant.
#[derive(PartialEq, Eq, Hash)]
struct Fineness {
    set: usize,
    degree: i32,
}

/// The clouds of one system, made when first needed.
pub struct Clouds {
    pub system: System,
    /// Each piece's share of its set.
    pub shares: Vec<f64>,
    /// A cloud that has too many points is remembered as `None`.
    regular: Mutex<FxHashMap<Fineness, Option<Arc<Cloud>>>>,
    /// There is one for each set.
    sampled: Vec<OnceLock<Arc<Cloud>>>,
}

impl Clouds {
    pub fn new(system: &System, weighting: Weighting) -> Result<Self> {
        Ok(Self {
            system: system.clone(),
            shares: weighting.shares(system.geometry()?.measure()).to_vec(),
            regular: Mutex::default(),
            sampled: vec![OnceLock::new(); system.set_count()],
        })
    }

    pub fn geometry(&self) -> &Geometry {
        self.system
            .geometry()
            .expect("clouds are made only of attractors")
    }

    /// A point of a set with its weight, as a [`Cloud`] keeps it.
    fn entry(&self, set: usize, point: Point, weight: f64) -> [f32; 4] {
        let geometry = self.geometry();
        let from_centre = (point - geometry.extents[set].centre) / geometry.radius;
        from_centre.push(weight).cast().into()
    }

    /// The centroids of the first pieces that spread less than `fineness` radii, in the order of
    /// their words; `None` if they are more than [`POINTS`]. Centroids do not shift the picture
    /// when a finer cloud takes over.
    pub fn regular(&self, set: usize, fineness: f64) -> Option<Arc<Cloud>> {
        let degree = (DEGREES_PER_OCTAVE * fineness.log2())
            .floor()
            .clamp(FINEST_DEGREE, COARSEST_DEGREE) as i32;
        let key = Fineness { set, degree };
        // The lock is not held while a cloud is made. Two threads may make the same one, and neither waits.
        let known = || self.regular.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(cloud) = known().get(&key) {
            return cloud.clone();
        }
        let spread = 2f64.powf(f64::from(degree) / DEGREES_PER_OCTAVE) * self.geometry().radius;
        let cloud = self.centroids(set, spread).map(Arc::new);
        known().entry(key).or_insert(cloud).clone()
    }

    fn centroids(&self, set: usize, spread: f64) -> Option<Cloud> {
        let measure = self.geometry().measure();
        let pieces = self.system.pieces();
        let mut points = Vec::new();
        let mut visits = Budget::new(VISITS - 1);
        let visit = |part: &Part, &weight: &f64| {
            let is_fine = affine::norm(&part.map.linear) * measure.spreads[part.set] <= spread;
            if is_fine {
                let centroid = part.map.apply(&measure.centroids[part.set]);
                points.push(self.entry(set, centroid, weight));
            }
            if visits.spend(1).is_err() || points.len() > POINTS {
                Next::Stop
            } else if is_fine {
                Next::Leave
            } else {
                Next::Split
            }
        };
        let inherit = |weight: &f64, piece: usize| Some(weight * self.shares[piece]);
        let is_complete = pieces.subdivide((pieces.whole(set), 1.0), inherit, visit);
        is_complete.then_some(Cloud { points })
    }

    /// Points of the set that are spread by the shares, so evenly that any run of them stands for it too.
    pub fn sampled(&self, set: usize) -> Arc<Cloud> {
        let entry = |k| self.entry(set, self.sampled_point(set, k), 1.0 / POINTS as f64);
        let make = || {
            Arc::new(Cloud {
                points: (0..POINTS).map(entry).collect(),
            })
        };
        Arc::clone(self.sampled[set].get_or_init(make))
    }

    /// Point k has the word that the fraction of k times the golden ratio spells when the pieces
    /// part the unit interval by their shares. Once the points are apart, chance spells the rest.
    fn sampled_point(&self, mut set: usize, k: usize) -> Point {
        let pieces = self.system.pieces();
        let mut random = Random::stream(0, k as u64);
        let mut map = Affine::identity(self.system.ambient());
        let mut fraction = (k as f64 * GOLDEN + 0.5).fract();
        let mut share = 1.0;
        for _ in 0..LETTERS {
            if share * (POINTS as f64) < ALONE {
                fraction = random.unit();
            }
            let choices = pieces.of(set);
            let mut piece = choices.start;
            while piece + 1 < choices.end && fraction >= self.shares[piece] {
                fraction -= self.shares[piece];
                piece += 1;
            }
            fraction /= self.shares[piece];
            share *= self.shares[piece];
            map = map * pieces[piece].map;
            set = pieces[piece].set;
            if map.linear.norm_squared() < SETTLED * SETTLED {
                break;
            }
        }
        map.apply(&self.geometry().extents[set].point)
    }

    /// The regular cloud of that fineness, or a sample if that has more than `most` points.
    pub fn at_most(&self, set: usize, fineness: f64, most: usize) -> Selection {
        match self.regular(set, fineness) {
            Some(cloud) if cloud.points.len() <= most => Selection::all(cloud),
            _ => {
                let count = most.clamp(1, POINTS);
                Selection {
                    cloud: self.sampled(set),
                    count,
                    factor: POINTS as f32 / count as f32,
                }
            }
        }
    }
}

/// The images of a point of each set under all words of one length, the longest with at most
/// `most` words, each with its first letter. They are points of the attractor.
pub fn deterministic_points(system: &System, most: usize) -> Result<Vec<(Point, u16)>> {
    // With a single map the words never get more, so their length has a limit too.
    const LONGEST_WORD: usize = 64;
    let extents = &system.geometry()?.extents;
    let pieces = |set: usize| system.pieces()[system.pieces_of(set)].iter();
    let mut clouds: Vec<Vec<(Point, u16)>> = extents
        .iter()
        .map(|extent| vec![(extent.point, 0)])
        .collect();
    for _ in 0..LONGEST_WORD {
        let next_count = |set| -> usize { pieces(set).map(|piece| clouds[piece.set].len()).sum() };
        if (0..clouds.len()).any(|set| next_count(set) > most) {
            break;
        }
        let images = |set| {
            let mut images = Vec::with_capacity(next_count(set));
            for (piece, letter) in pieces(set).zip(0..) {
                let points = clouds[piece.set].iter();
                images.extend(points.map(|(point, _)| (piece.map.apply(point), letter)));
            }
            images
        };
        clouds = (0..clouds.len()).map(images).collect();
    }
    Ok(clouds.swap_remove(0))
}
