//! Grains: a sample of the small pieces on a picture, for sets whose pieces are too many to draw.
//!
//! Pieces that overlap or get thin multiply faster than they shrink. They are split an octave at a
//! time and thinned cell by cell, so that the edge of a set is drawn in full and only its crowded
//! body from a sample.

use super::leaf;
use crate::algebra::affine::Linear;
use crate::base::random::Random;
use crate::base::thinning::{self, Quota};
use crate::render::cloud::{self, Clouds};
use crate::render::image::Size;
use crate::render::ink::{Ink, Inks};
use crate::render::scene::{Role, Scene};
use crate::render::style::{Colouring, Style};

/// The pieces kept for each cell of the picture, on average, in a draft and in a finished picture.
const PIECES_PER_CELL: [f64; 2] = [2.5, 24.0];
/// The points for each pixel, likewise. Crowded cells get what the others leave.
const POINTS_PER_PIXEL: [f64; 2] = [2.0, 5.0];
/// Fewer pieces are kept where an octave takes more than so many children of each.
const CHILDREN_PER_OCTAVE: f64 = 12.0;
/// Splitting ends after so many children for each piece that may be kept, and large grains remain.
const CHILDREN_IN_ALL: f64 = 400.0;
/// The reference in focus has at least this part of all mass, or it would drown among its neighbours.
const REFERENCE_SHARE: f32 = 0.03;

/// A piece in pixels from the centre of the picture, with y downwards.
#[derive(Clone, Copy)]
struct Node {
    centre: [f32; 2],
    /// From the coordinates of a cloud, by rows.
    linear: [f32; 4],
    norm: f32,
    mass: f32,
    set: u16,
    ink: Ink,
}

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
    pub list: Vec<Grain>,
    /// The mass of a pixel in each cell of the picture that has any, rising.
    pub densities: Vec<f32>,
}

/// Squares that cover a rectangle round the origin.
struct Cells {
    side: f32,
    half: [f32; 2],
    counts: [u32; 2],
}

impl Cells {
    fn new(half: [f32; 2], side: f32) -> Self {
        Self { side, half, counts: half.map(|half| (2.0 * half / side).ceil().max(1.0) as u32) }
    }

    fn len(&self) -> usize {
        self.counts[0] as usize * self.counts[1] as usize
    }

    /// The cell of a point, or else the nearest one.
    fn of(&self, point: [f32; 2]) -> u32 {
        let along = |axis: usize| (((point[axis] + self.half[axis]) / self.side) as u32).min(self.counts[axis] - 1);
        along(1) * self.counts[0] + along(0)
    }

    fn sums(&self, nodes: &[Node], amount: impl Fn(&Node) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.len()];
        nodes.iter().for_each(|node| sums[self.of(node.centre) as usize] += amount(node));
        sums
    }
}

#[inline]
fn norm([a, b, c, d]: [f32; 4]) -> f32 {
    (((a + d) * (a + d) + (c - b) * (c - b)).sqrt() + ((a - d) * (a - d) + (c + b) * (c + b)).sqrt()) / 2.0
}

struct Sampler<'a> {
    clouds: &'a Clouds,
    inks: Inks<'a>,
    /// Each piece's map in the coordinates of clouds: its linear part by rows, and its centre.
    maps: Vec<([f32; 4], [f32; 2])>,
    /// Of each set, in those coordinates.
    radii: Vec<f32>,
    /// Of the rectangle that is drawn, in pixels.
    half: [f32; 2],
    leaf_radius: f32,
}

impl Grains {
    /// For a picture of this size, which a lens may widen to the scene's bounds.
    pub fn collect(clouds: &Clouds, scene: &Scene, style: &Style, size: Size) -> Self {
        let (system, geometry, unit) = (&clouds.system, clouds.geometry(), size.unit());
        let centred = |(piece, centre): (&crate::system::Piece, &crate::algebra::affine::Point)| {
            let shift = (centre - geometry.extents[piece.owner].centre) / geometry.radius;
            (rows(&piece.map.linear), [shift.x as f32, shift.y as f32])
        };
        let sampler = Sampler {
            clouds,
            inks: Inks::of_grains(system, geometry, style, scene, leaf::finest(size)),
            maps: system.pieces().iter().zip(&geometry.piece_centres).map(centred).collect(),
            radii: geometry.extents.iter().map(|extent| (extent.radius / geometry.radius) as f32).collect(),
            half: size.half_sides().map(|half| (half * scene.margin * unit + 2.0) as f32),
            leaf_radius: leaf::radius(size) as f32,
        };
        let (effort, cells) = (usize::from(!style.draft), Cells::new(sampler.half, 2.0 * sampler.leaf_radius));
        let nodes = sampler.stamps(scene, style, unit);
        let nodes = sampler.split(nodes, PIECES_PER_CELL[effort] * cells.len().max(1000) as f64);
        let pixels = f64::from(4.0 * sampler.half[0] * sampler.half[1]).max(50_000.0);
        sampler.grains(&nodes, &cells, POINTS_PER_PIXEL[effort] * pixels)
    }
}

fn rows(linear: &Linear) -> [f32; 4] {
    [linear.m11, linear.m12, linear.m21, linear.m22].map(|x| x as f32)
}

impl Sampler<'_> {
    fn stamps(&self, scene: &Scene, style: &Style, unit: f64) -> Vec<Node> {
        let geometry = self.clouds.geometry();
        let flip = Linear::from_diagonal(&[unit, -unit, 0.0].into());
        let total: f32 = scene.stamps.iter().map(|stamp| stamp.weight as f32).sum();
        let nodes = scene.stamps.iter().map(|stamp| {
            let centre = flip * stamp.view_from_set.apply(&geometry.extents[stamp.set].centre);
            let linear = rows(&(flip * stamp.view_from_set.linear * geometry.radius));
            let is_in_focus = stamp.role == Role::Reference && style.colouring == Colouring::Focus;
            Node {
                centre: [centre.x as f32, centre.y as f32],
                linear,
                norm: norm(linear),
                mass: (stamp.weight as f32).max(if is_in_focus { REFERENCE_SHARE * total } else { 1e-20 }),
                set: stamp.set as u16,
                ink: self.inks.of_stamp(stamp),
            }
        });
        nodes.filter(|node| self.is_seen(node.centre, node.linear, node.set)).collect()
    }

    /// Whether the ellipse round a piece may meet the rectangle: along the axes, and across the piece.
    #[inline]
    fn is_seen(&self, [x, y]: [f32; 2], [a, b, c, d]: [f32; 4], set: u16) -> bool {
        if x.abs() <= self.half[0] && y.abs() <= self.half[1] {
            return true;
        }
        let radius = self.radii[usize::from(set)];
        let meets = |[u, v]: [f32; 2]| {
            let (p, q) = (u * a + v * c, u * b + v * d);
            (u * x + v * y).abs() <= radius * (p * p + q * q).sqrt() + u.abs() * self.half[0] + v.abs() * self.half[1]
        };
        meets([1.0, 0.0]) && meets([0.0, 1.0]) && meets(if a * a + c * c > b * b + d * d { [-c, a] } else { [-d, b] })
    }

    #[inline]
    fn child(&self, parent: &Node, piece: usize) -> Option<Node> {
        let ([a, b, c, d], ([p, q, r, s], [x, y])) = (parent.linear, self.maps[piece]);
        let centre = [parent.centre[0] + (a * x + b * y), parent.centre[1] + (c * x + d * y)];
        let linear = [a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s];
        let set = self.clouds.system.pieces()[piece].set as u16;
        self.is_seen(centre, linear, set).then(|| {
            let in_view = || {
                Linear::new(
                    linear[0].into(),
                    linear[1].into(),
                    0.0,
                    (-linear[2]).into(),
                    (-linear[3]).into(),
                    0.0,
                    0.0,
                    0.0,
                    0.0,
                )
            };
            let (norm, mass) = (norm(linear), parent.mass * self.clouds.shares[piece] as f32);
            let ink = self.inks.of_part(&parent.ink, piece, libm::log2f(norm.max(1e-9) / parent.norm), in_view);
            Node { centre, linear, norm, mass, set, ink }
        })
    }

    /// Splits the pieces down to the radius of a leaf, and keeps about `most` at any time.
    fn split(&self, mut small: Vec<Node>, most: f64) -> Vec<Node> {
        let system = &self.clouds.system;
        let children_per_octave = (system.pieces().len() / system.set_count()) as f64 / self.inks.octaves_per_letter();
        let quota = Quota::of((most * (CHILDREN_PER_OCTAVE / children_per_octave).clamp(0.25, 1.0)) as usize);
        let (mut random, mut allowance) = (Random::stream(0, 0), (CHILDREN_IN_ALL * most) as usize);
        let mut size = small.iter().map(|node| node.norm).fold(2.0 * self.leaf_radius, f32::max);
        while size > self.leaf_radius && allowance > 0 {
            size = (size / 2.0).max(self.leaf_radius);
            let cells = Cells::new(self.half, (size / 2.0).max(2.0 * self.leaf_radius));
            let must_split = |node: &Node| node.norm > size || Inks::must_split(&node.ink);
            let mut open: Vec<Node> = small.extract_if(.., |node| must_split(node)).collect();
            while !open.is_empty() && allowance > 0 {
                // A round can multiply the pieces by the number of maps, so it ends when they are too many.
                let mut parents = std::mem::take(&mut open);
                while let Some(parent) = parents.pop_if(|_| open.len() + small.len() < 8 * quota.in_all) {
                    let pieces = system.pieces_of(parent.set.into());
                    allowance = allowance.saturating_sub(pieces.len());
                    for child in pieces.filter_map(|piece| self.child(&parent, piece)) {
                        if child.norm > size { &mut open } else { &mut small }.push(child);
                    }
                }
                if 2 * (open.len() + small.len()) > 3 * quota.in_all {
                    small.append(&mut open);
                    thin(&mut small, &cells, quota, &mut random);
                    open.extend(small.extract_if(.., |node| node.norm > size));
                }
                open.append(&mut parents);
            }
            small.append(&mut open);
        }
        small
    }

    /// Shares out about so many points among the pieces.
    fn grains(&self, nodes: &[Node], cells: &Cells, points: f64) -> Grains {
        // Enough for no gap along a piece, and for some points to each pixel of it.
        let wanted = |&Node { linear: [a, b, c, d], norm, .. }: &Node| {
            f64::from(2.0 + 6.0 * norm + 12.0 * (a * d - b * c).abs())
        };
        let (demands, masses) = (cells.sums(nodes, wanted), cells.sums(nodes, |node| node.mass.into()));
        let allowed = thinning::water_level(&demands, points);
        let mut random = Random::stream(0, 1);
        let grain = |node: &Node| {
            let (cell, own) = (cells.of(node.centre) as usize, wanted(node));
            let share = (own / demands[cell] + f64::from(node.mass) / masses[cell].max(f64::MIN_POSITIVE)) / 2.0;
            let count = ((allowed.min(demands[cell]) * share).ceil() as usize).clamp(1, cloud::POINTS);
            // Any run of the cloud's points is spread evenly, and different runs leave no common pattern.
            let first = random.below(cloud::POINTS + 1 - count);
            let ([red, green, blue], say) = self.inks.colour(&node.ink);
            Grain {
                centre: node.centre,
                linear: node.linear,
                radius: node.norm * self.radii[usize::from(node.set)],
                load: [1.0, say, say * red, say * green, say * blue].map(|x| x * node.mass),
                set: node.set,
                points: first as u16..(first + count) as u16,
            }
        };
        let list = nodes.iter().map(grain).collect();
        let mut densities: Vec<f32> = masses
            .iter()
            .map(|&mass| mass as f32 / (cells.side * cells.side))
            .filter(|&density| density > 0.0)
            .collect();
        densities.sort_unstable_by(f32::total_cmp);
        Grains { list, densities }
    }
}

fn thin(nodes: &mut Vec<Node>, cells: &Cells, quota: Quota, random: &mut Random) {
    let items: Vec<_> = nodes.iter().map(|node| (cells.of(node.centre), f64::from(node.mass))).collect();
    let mut factors = thinning::thin(&items, quota, random).into_iter();
    nodes.retain_mut(|node| {
        let factor = factors.next().unwrap_or(1.0);
        node.mass *= factor as f32;
        factor > 0.0
    });
}
