//! The standard point clouds that stand for the sets.

use crate::algebra::affine::{self, Affine, Point};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::system::System;
use crate::system::geometry::Geometry;
use crate::system::pieces::{Next, Part};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex};

/// The points of a sampled cloud, and the most that a regular one may have.
pub const POINTS: usize = 8192;

const GOLDEN: f64 = 0.618_033_988_749_894_9;
/// A sampled point's word ends when its piece is this small against the set, which is far below a
/// pixel of a leaf, or else after so many letters. Either way it is a point of the set.
const SETTLED: f64 = 2e-3;
const LETTERS: usize = 1000;

/// Points measured from the centre of their set, in its radii, with weights that add up to 1.
#[derive(Default)]
pub struct Cloud {
    pub points: Vec<[f32; 4]>,
}

/// A set, and a fineness in quarter octaves; no fineness is the sampled cloud.
type Key = (usize, Option<i32>);

/// The clouds of one system, made when first needed.
pub struct Clouds {
    pub system: System,
    /// Each piece's share of its set.
    pub shares: Vec<f64>,
    known: Mutex<FxHashMap<Key, Option<Arc<Cloud>>>>,
}

impl Clouds {
    /// `stated` weighs by the file's probabilities, and not evenly.
    pub fn new(system: &System, stated: bool) -> Result<Self> {
        let measure = system.geometry()?.measure();
        let shares = if stated {
            &measure.probabilities
        } else {
            &measure.shares
        };
        Ok(Self {
            system: system.clone(),
            shares: shares.clone(),
            known: Mutex::default(),
        })
    }

    pub fn geometry(&self) -> &Geometry {
        self.system
            .geometry()
            .expect("clouds are made only of attractors")
    }

    fn remember(
        &self,
        key: Key,
        make: impl FnOnce() -> Option<Vec<(Point, f64)>>,
    ) -> Option<Arc<Cloud>> {
        let known = || {
            self.known
                .lock()
                .unwrap_or_else(std::sync::PoisonError::into_inner)
        };
        if let Some(cloud) = known().get(&key) {
            return cloud.clone();
        }
        let (centre, radius) = (
            self.geometry().extents[key.0].centre,
            self.geometry().radius,
        );
        let compact =
            |(point, weight): (Point, f64)| ((point - centre) / radius).push(weight).cast().into();
        let cloud = make().map(|points| {
            Arc::new(Cloud {
                points: points.into_iter().map(compact).collect(),
            })
        });
        known().entry(key).or_insert(cloud).clone()
    }

    /// The centroids of the first pieces that spread less than `fineness` radii, in the order of
    /// their words; `None` if they are more than [`POINTS`]. Centroids do not shift the picture
    /// when a finer cloud takes over.
    pub fn regular(&self, set: usize, fineness: f64) -> Option<Arc<Cloud>> {
        let level = (4.0 * fineness.log2()).floor().clamp(-400.0, 4.0) as i32;
        let spread = 2f64.powf(f64::from(level) / 4.0) * self.geometry().radius;
        self.remember((set, Some(level)), || {
            let measure = self.geometry().measure();
            let (pieces, mut points, mut visits) = (self.system.pieces(), Vec::new(), 0);
            let visit = |part: &Part, &weight: &f64| {
                let is_fine = affine::norm(&part.map.linear) * measure.spreads[part.set] <= spread;
                points.extend(
                    is_fine.then(|| (part.map.apply(&measure.centroids[part.set]), weight)),
                );
                visits += 1;
                match is_fine {
                    _ if points.len() > POINTS || visits == 16 * POINTS => Next::Stop,
                    true => Next::Leave,
                    false => Next::Split,
                }
            };
            pieces
                .subdivide(
                    (pieces.whole(set), 1.0),
                    |weight, k| Some(weight * self.shares[k]),
                    visit,
                )
                .then_some(points)
        })
    }

    /// Points of the set that are spread by the shares, so evenly that any run of them stands for it too.
    ///
    /// Point k has the word that the fraction of k times the golden ratio spells when the pieces
    /// part the unit interval by their shares. Once the points are apart, chance spells the rest.
    pub fn sampled(&self, set: usize) -> Arc<Cloud> {
        let point = |k: usize| {
            let (mut random, mut map, mut set) = (
                Random::stream(0, k as u64),
                Affine::identity(self.system.ambient()),
                set,
            );
            let (mut fraction, mut width) = ((k as f64 * GOLDEN + 0.5).fract(), 1.0);
            for _ in 0..LETTERS {
                fraction = if width * (POINTS as f64) < 1e-3 {
                    random.unit()
                } else {
                    fraction
                };
                let mut pieces = self.system.pieces_of(set);
                let last = pieces.next_back().unwrap_or(0);
                let mut is_past = |&piece: &usize| {
                    (fraction >= self.shares[piece]).then(|| fraction -= self.shares[piece])
                };
                let index = pieces
                    .find(|piece| is_past(piece).is_none())
                    .unwrap_or(last);
                (fraction, width) = (fraction / self.shares[index], width * self.shares[index]);
                (map, set) = (
                    map * self.system.pieces()[index].map,
                    self.system.pieces()[index].set,
                );
                if map.linear.norm_squared() < SETTLED * SETTLED {
                    break;
                }
            }
            (
                map.apply(&self.geometry().extents[set].point),
                1.0 / POINTS as f64,
            )
        };
        self.remember((set, None), || Some((0..POINTS).map(point).collect()))
            .unwrap_or_default()
    }

    /// A cloud of that fineness, or a sample if that has more than `most` points: the cloud, the
    /// number of its points to use, and the factor that makes their weights add up to 1.
    pub fn at_most(&self, set: usize, fineness: f64, most: usize) -> (Arc<Cloud>, usize, f32) {
        match self
            .regular(set, fineness)
            .filter(|cloud| cloud.points.len() <= most)
        {
            Some(cloud) => (Arc::clone(&cloud), cloud.points.len(), 1.0),
            None => (
                self.sampled(set),
                most.clamp(1, POINTS),
                POINTS as f32 / most.clamp(1, POINTS) as f32,
            ),
        }
    }
}

/// The images of a point of each set under all words of one length, the longest with at most
/// `most` words, each with its first letter. They are points of the attractor.
pub fn deterministic_points(system: &System, most: usize) -> Result<Vec<(Point, u16)>> {
    let mut clouds: Vec<Vec<(Point, u16)>> = system
        .geometry()?
        .extents
        .iter()
        .map(|extent| vec![(extent.point, 0)])
        .collect();
    for _ in 0..64 {
        let pieces = |set: usize| system.pieces()[system.pieces_of(set)].iter();
        if (0..clouds.len()).any(|set| {
            pieces(set)
                .map(|piece| clouds[piece.set].len())
                .sum::<usize>()
                > most
        }) {
            break;
        }
        let images = |set| {
            pieces(set)
                .zip(0..)
                .flat_map(|(piece, letter)| {
                    clouds[piece.set]
                        .iter()
                        .map(move |(p, _)| (piece.map.apply(p), letter))
                })
                .collect()
        };
        clouds = (0..clouds.len()).map(images).collect();
    }
    Ok(clouds.swap_remove(0))
}
