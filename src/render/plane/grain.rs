//! Grains: the sampled pieces of a picture, each with its share of the points that can be drawn.

use super::cells::Cells;
use super::sampler::{Node, Sampler};
use crate::algebra::affine::Ambient;
use crate::base::random::Random;
use crate::base::thinning;
use crate::picture::size::Size;
use crate::render::cloud::{self, Clouds};
use crate::render::scene::Scene;
use crate::render::style::{Effort, Style};

/// Of the blot that a point leaves, in pixels.
const POINT_WIDTH: f64 = 2.0;
/// The points, in all, by which densities are judged.
const PROBES: usize = 300_000;
/// No cell gets more than so many times an even share of the points. More would not be seen.
const CROWDED: f64 = 6.0;

pub struct Grain {
    pub centre: [f32; 2],
    pub linear: [f32; 4],
    pub radius: f32,
    /// What it adds to each plane of the buffer, in all.
    pub load: [f32; 5],
    pub set: u16,
    /// The points of its set's sampled cloud that stand for it.
    pub points: std::ops::Range<u16>,
}

pub struct Grains {
    /// In pixels from the centre of the picture, with y downwards.
    pub list: Vec<Grain>,
    /// For each cell of the picture that has any mass, about that of a lit pixel there; rising.
    pub densities: Vec<f32>,
    /// The mean of the grains' [`blend`].
    pub blend: f32,
}

/// The pieces in work, and the points drawn, for a picture of so many pixels. Crowded cells get what
/// the others leave. Small pictures get more for each pixel, which costs next to nothing.
fn amounts(effort: Effort, pixels: f64) -> (usize, f64) {
    let (pieces, points, least_points) = match effort {
        Effort::Draft => (16.0, 3.0, 1e5),
        Effort::Frame => (45.0, 2.2, 1.5e6),
        Effort::Still => (90.0, 14.0, 2e6),
    };
    // The cells are as many at any size, up to the largest leaves.
    (
        (pieces * pixels.sqrt().max(100.0)).max(pieces * pixels / 1500.0) as usize,
        (points * pixels).max(least_points),
    )
}

/// Enough points for no gap along a piece, and for some to each pixel of it.
fn wanted(node: &Node) -> f64 {
    (2.0 + 6.0 * node.norm + 24.0 * node.area()).min(cloud::POINTS as f64)
}

/// From 0 for a piece that stands for a few, to 1 for one that stands for thousands. The colours of
/// so many would blend and their gaps close, so what sets such a piece apart is noise, not detail.
fn blend(node: &Node) -> f32 {
    ((libm::log2f(node.stands_for) - 4.0) / 8.0).clamp(0.0, 1.0)
}

impl Grains {
    /// For a picture of this size, which a lens may widen by the scene's margin.
    pub fn collect(clouds: &Clouds, scene: &Scene, style: &Style, size: Size) -> Self {
        let sampler = Sampler::new(
            clouds,
            scene,
            style,
            size.times(style.samples(size, Ambient::Plane)),
        );
        let ((pieces, points), cells) = (
            amounts(
                style.effort,
                size.pixels() as f64 * scene.margin * scene.margin,
            ),
            sampler.cells(),
        );
        let mut nodes = sampler.sample(scene, style, pieces);
        // In the order of their cells, grains find their pixels in the processor's cache.
        nodes.sort_by_cached_key(|node| cells.of(node.centre));
        let demands = cells.sums(nodes.iter().map(|node| (node.centre, wanted(node))));
        let masses = cells.sums(nodes.iter().map(|node| (node.centre, node.mass)));
        let allowed =
            thinning::water_level(&demands, points).min(CROWDED * points / demands.len() as f64);

        let mut densities = densities(clouds, &cells, &nodes);
        densities.sort_unstable_by(f64::total_cmp);
        // Masses span far more than floats do. In units of a dense pixel's, all that is seen fits.
        let unit = densities
            .get(densities.len() * 9 / 10)
            .copied()
            .unwrap_or(1.0);
        let mut random = Random::stream(0, 1);
        let grain = |node: &Node| {
            let cell = cells.of(node.centre) as usize;
            let share = (wanted(node) / demands[cell]
                + node.mass / masses[cell].max(f64::MIN_POSITIVE))
                / 2.0;
            let count =
                ((allowed.min(demands[cell]) * share).ceil() as usize).clamp(1, cloud::POINTS);
            // Any run of the cloud's points is spread evenly, and different runs leave no common pattern.
            let first = random.below(cloud::POINTS + 1 - count);
            let (([red, green, blue], weight), mass) = (
                sampler.inks.blended(&node.ink, blend(node)),
                (node.mass / unit).clamp(1e-12, 1e12) as f32,
            );
            Grain {
                centre: node.centre.map(|x| x as f32),
                linear: node.linear.map(|x| x as f32),
                radius: (node.norm * sampler.radii[usize::from(node.set)]) as f32,
                load: [
                    mass,
                    mass * weight,
                    mass * weight * red,
                    mass * weight * green,
                    mass * weight * blue,
                ],
                set: node.set,
                points: first as u16..(first + count) as u16,
            }
        };
        Self {
            blend: nodes.iter().map(blend).sum::<f32>() / nodes.len().max(1) as f32,
            list: nodes.iter().map(grain).collect(),
            densities: densities
                .iter()
                .map(|density| (density / unit) as f32)
                .collect(),
        }
    }
}

/// For each cell with any mass, about that of a lit pixel there.
fn densities(clouds: &Clouds, cells: &Cells, nodes: &[Node]) -> Vec<f64> {
    // A piece that is left whole spans many cells, so some points of it stand in for its centre.
    let each = (PROBES / nodes.len().max(1)).clamp(1, 256);
    let mut sampled = vec![None; clouds.system.set_count()];
    let mut probes = Vec::with_capacity(PROBES);
    for (k, node) in nodes.iter().enumerate() {
        let cloud =
            sampled[usize::from(node.set)].get_or_insert_with(|| clouds.sampled(node.set.into()));
        let (count, [a, b, c, d]) = (if node.norm > cells.side { each } else { 1 }, node.linear);
        let points = cloud.points[k * each % (cloud::POINTS - each)..][..count].iter();
        let placed = points
            .map(|&[u, v, ..]| [u, v].map(f64::from))
            .map(|[u, v]| [a * u + b * v, c * u + d * v]);
        probes.extend(placed.map(|[x, y]| {
            (
                [node.centre[0] + x, node.centre[1] + y],
                node.mass / count as f64,
            )
        }));
    }
    // A set of dimension d lights only a part of a cell's pixels. Counting cells twice as large tells d.
    let [masses, coarse] = [1.0, 2.0]
        .map(|times| Cells::new(cells.half, times * cells.side).sums(probes.iter().copied()));
    let filled = |sums: &[f64]| sums.iter().filter(|&&sum| sum > 0.0).count().max(1) as f64;
    let dimension = libm::log2(filled(&masses) / filled(&coarse)).clamp(1.0, 2.0);
    let lit = cells.side * cells.side * libm::pow(POINT_WIDTH / cells.side, 2.0 - dimension);
    masses
        .iter()
        .filter(|&&mass| mass > 0.0)
        .map(|mass| mass / lit)
        .collect()
}
