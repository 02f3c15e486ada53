//! A *grain* is a piece of a picture's [sample](super::subdivision), with its share of the points that can be
//! drawn. Sets whose leaves would be too many are drawn from grains.
//!
//! The amounts here trade time against noise, and are tuned, not derived.

use super::cells::Cells;
use super::sampler::{SampledPiece, Sampler};
use crate::algebra::affine::Ambient;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::base::thinning;
use crate::base::watch::Watch;
use crate::picture::size::Size;
use crate::render::cloud::{self, Clouds};
use crate::render::piece_colour::Weighted;
use crate::render::scene::Scene;
use crate::render::style::{Effort, Style};

/// The blot that a point leaves is so many pixels wide.
const POINT_WIDTH: f64 = 2.0;
/// Densities are judged by about so many points in all, and by at most the second number of one piece.
const PROBES: usize = 300_000;
const MOST_PROBES_OF_A_PIECE: usize = 256;
/// No cell gets more than so many times an even share of the points. More would not be seen.
const CROWDED: f64 = 6.0;
/// The pieces in work grow with the side of the picture, as its rows of cells do, from this side on.
const LEAST_SIDE: f64 = 100.0;
/// From this side on they grow with its area, since leaves and their cells get no larger.
const SIDE_OF_LARGEST_LEAVES: f64 = 1500.0;
/// A piece wants so many points at least. It wants more by its norm, to leave no gap along it, and by
/// its area, to have some for each pixel.
const LEAST_POINTS: f64 = 2.0;
const POINTS_BY_NORM: f64 = 6.0;
const POINTS_BY_AREA: f64 = 24.0;
/// Where the maps are many, the pieces are larger than elsewhere, and get so many times the points to be as smooth.
const POINTS_FOR_MANY_MAPS: f64 = 6.0;
/// A piece begins to blend when it stands for 2 to this power of pieces, and has done so after so many
/// more doublings.
const LOG_UNBLENDED: f32 = 4.0;
const BLENDING_OCTAVES: f32 = 8.0;
/// Noise takes over while the points that the pieces want rise from the first to the second of these times those drawn.
const NOISY_FROM: f64 = 10.0;
const NOISY_TO: f64 = 100.0;
/// Pieces give their memory back so many at a time, as they become grains.
const PIECES_AT_ONCE: usize = 1 << 16;
/// The mass of a grain is held between these, against that of a dense pixel, so that sums of many stay
/// within the range of floats.
const LEAST_MASS: f64 = 1e-12;
const LARGEST_MASS: f64 = 1e12;

pub struct Grain {
    pub centre: [f32; 2],
    /// The rows of the linear map from the coordinates of a cloud to pixels.
    pub linear: [f32; 4],
    pub radius: f32,
    /// What it adds to each plane of the buffer, in all.
    pub load: [f32; 5],
    pub set: u16,
    /// The points of its set's sampled cloud that stand for it.
    pub points: std::ops::Range<u16>,
}

pub struct Grains {
    /// The grains lie in pixels from the centre of the picture, with y downwards.
    pub list: Vec<Grain>,
    /// For each cell of the picture that has any mass, about that of a lit pixel there, in rising order.
    pub densities: Vec<f32>,
    /// The mean of the grains' [`blend`].
    pub blend: f32,
    /// This runs from 0 to 1 as the finest texture of their picture becomes the noise of too few points.
    pub noise: f32,
}

/// What a picture may cost. Crowded cells get what the others leave.
struct Amounts {
    /// How many pieces may be in work.
    pieces: usize,
    /// How many points are drawn.
    points: f64,
}

impl Amounts {
    /// Small pictures get more for each pixel, which costs next to nothing.
    fn new(effort: Effort, pixels: f64) -> Self {
        let pieces_per_row = match effort {
            Effort::Draft => 16.0,
            Effort::Frame => 45.0,
            Effort::Still => 90.0,
        };
        let points = |per_pixel: f64, least: f64| (per_pixel * pixels).max(least);
        let by_side = pieces_per_row * pixels.sqrt().max(LEAST_SIDE);
        let by_area = pieces_per_row * pixels / SIDE_OF_LARGEST_LEAVES;
        Self {
            pieces: by_side.max(by_area) as usize,
            points: match effort {
                Effort::Draft => points(3.0, 1e5),
                Effort::Frame => points(2.2, 1.5e6),
                Effort::Still => points(14.0, 2e6),
            },
        }
    }
}

fn wanted_points(piece: &SampledPiece) -> f64 {
    (LEAST_POINTS + POINTS_BY_NORM * piece.norm + POINTS_BY_AREA * piece.area())
        .min(cloud::POINTS as f64)
}

/// The *blend* runs from 0 for a piece that stands for a few, to 1 for one that stands for thousands. The
/// colours of so many would mix and their gaps close, so what sets such a piece apart is noise, not detail.
fn blend(piece: &SampledPiece) -> f32 {
    ((libm::log2f(piece.stands_for) - LOG_UNBLENDED) / BLENDING_OCTAVES).clamp(0.0, 1.0)
}

/// How the points of a picture are shared out, first among its cells and then among their pieces.
struct Allotment<'a> {
    cells: &'a Cells,
    /// The points that the pieces of each cell want.
    demands: Vec<f64>,
    /// The mass of each cell.
    masses: Vec<f64>,
    /// The most points that a cell gets.
    allowed: f64,
}

impl<'a> Allotment<'a> {
    fn new(cells: &'a Cells, pieces: &[SampledPiece], points: f64) -> Self {
        let demands = cells.sums(
            pieces
                .iter()
                .map(|piece| (piece.centre, wanted_points(piece))),
        );
        let crowded = CROWDED * points / demands.len() as f64;
        Self {
            cells,
            allowed: thinning::water_level(&demands, points).min(crowded),
            demands,
            masses: cells.sums(pieces.iter().map(|piece| (piece.centre, piece.mass))),
        }
    }

    /// Half of a cell's points go by what its pieces want, and half by their masses.
    fn points_of(&self, piece: &SampledPiece) -> usize {
        let cell = self.cells.of(piece.centre) as usize;
        let by_demand = wanted_points(piece) / self.demands[cell];
        let by_mass = piece.mass / self.masses[cell].max(f64::MIN_POSITIVE);
        let share = (by_demand + by_mass) / 2.0;
        ((self.allowed.min(self.demands[cell]) * share).ceil() as usize).clamp(1, cloud::POINTS)
    }
}

impl Grains {
    /// The grains of a picture of this size, which a lens may widen by the scene's margin.
    pub fn collect(
        clouds: &Clouds,
        scene: &Scene,
        style: &Style,
        size: Size,
        watch: &Watch,
    ) -> Result<Self> {
        let samples = style.samples(size, Ambient::Plane);
        let sampler = Sampler::new(clouds, scene, style, size.times(samples));
        let amounts = Amounts::new(
            style.effort,
            size.pixels() as f64 * scene.margin * scene.margin,
        );
        let cells = sampler.cells();
        let mut pieces = sampler.sample(scene, style, amounts.pieces, watch)?;
        // In the order of their cells, grains find their pixels in the processor's cache.
        pieces.sort_by_cached_key(|piece| cells.of(piece.centre));
        watch.check()?;
        let factor = if clouds.system.pieces().are_many() {
            POINTS_FOR_MANY_MAPS
        } else {
            1.0
        };
        let allotment = Allotment::new(&cells, &pieces, factor * amounts.points);
        watch.check()?;

        let mut densities = densities(clouds, &cells, &pieces);
        densities.sort_unstable_by(f64::total_cmp);
        watch.check()?;
        // Masses span far more than floats do. In units of a pixel's where the densest tenth begins,
        // all that is seen fits. Without any mass, every unit does.
        let unit = densities
            .get(densities.len() * 9 / 10)
            .copied()
            .unwrap_or(1.0);
        let mut random = Random::stream(0, 1);
        let mut grain = |piece: &SampledPiece| {
            let count = allotment.points_of(piece);
            // Any run of the cloud's points is spread evenly, and different runs leave no common pattern.
            let first = random.below(cloud::POINTS + 1 - count);
            let Weighted { colour, weight } = sampler.scheme.blended(&piece.colour, blend(piece));
            let [red, green, blue] = colour;
            let mass = (piece.mass / unit).clamp(LEAST_MASS, LARGEST_MASS) as f32;
            let weighted = mass * weight;
            Grain {
                centre: piece.centre.map(|x| x as f32),
                linear: piece.linear.map(|x| x as f32),
                radius: (piece.norm * sampler.radii[usize::from(piece.set)]) as f32,
                load: [
                    mass,
                    weighted,
                    weighted * red,
                    weighted * green,
                    weighted * blue,
                ],
                set: piece.set,
                points: first as u16..(first + count) as u16,
            }
        };
        let blend = pieces.iter().map(blend).sum::<f32>() / pieces.len().max(1) as f32;
        let mut list = Vec::with_capacity(pieces.len());
        pieces.reverse();
        while !pieces.is_empty() {
            watch.check()?;
            let rest = pieces.len().saturating_sub(PIECES_AT_ONCE);
            list.extend(pieces[rest..].iter().rev().map(&mut grain));
            pieces.truncate(rest);
            pieces.shrink_to_fit();
        }
        let shortage = allotment.demands.iter().sum::<f64>() / (factor * amounts.points);
        Ok(Self {
            blend,
            noise: (libm::log(shortage / NOISY_FROM) / libm::log(NOISY_TO / NOISY_FROM))
                .clamp(0.0, 1.0) as f32,
            list,
            densities: densities
                .iter()
                .map(|density| (density / unit) as f32)
                .collect(),
        })
    }
}

/// Points of the pieces, each with its part of their mass. A piece that is left whole spans many
/// cells, so its centre alone would not do.
fn probes(clouds: &Clouds, cells: &Cells, pieces: &[SampledPiece]) -> Vec<([f64; 2], f64)> {
    let each = (PROBES / pieces.len().max(1)).clamp(1, MOST_PROBES_OF_A_PIECE);
    let mut sampled = vec![None; clouds.system.set_count()];
    let mut probes = Vec::with_capacity(PROBES);
    for (k, piece) in pieces.iter().enumerate() {
        let set = usize::from(piece.set);
        let cloud = sampled[set].get_or_insert_with(|| clouds.sampled(set));
        let count = if piece.norm > cells.side { each } else { 1 };
        let [x, y] = piece.centre;
        let [a, b, c, d] = piece.linear;
        for &[u, v, ..] in &cloud.points[k * each % (cloud::POINTS - each)..][..count] {
            let [u, v] = [u, v].map(f64::from);
            let point = [x + (a * u + b * v), y + (c * u + d * v)];
            probes.push((point, piece.mass / count as f64));
        }
    }
    probes
}

/// For each cell with any mass, about that of a lit pixel there.
fn densities(clouds: &Clouds, cells: &Cells, pieces: &[SampledPiece]) -> Vec<f64> {
    let probes = probes(clouds, cells, pieces);
    let masses = cells.sums(probes.iter().copied());
    // A set of dimension d lights only a part of a cell's pixels. Counting cells twice as large tells d.
    let coarse = Cells::new(cells.half, 2.0 * cells.side).sums(probes.iter().copied());
    let filled = |sums: &[f64]| sums.iter().filter(|&&sum| sum > 0.0).count().max(1) as f64;
    let dimension = libm::log2(filled(&masses) / filled(&coarse)).clamp(1.0, 2.0);
    let lit = cells.side * cells.side * libm::pow(POINT_WIDTH / cells.side, 2.0 - dimension);
    masses
        .iter()
        .filter(|&&mass| mass > 0.0)
        .map(|mass| mass / lit)
        .collect()
}
