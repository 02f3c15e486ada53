//! A sample of the small pieces on a picture, for sets whose pieces are too many to draw.
//!
//! Pieces that overlap or get thin multiply faster than they shrink. They are split an octave at a
//! time, and counted cell by cell. While they are large, crowded cells are thinned. Once they are
//! small, the pieces of a crowded cell are split no further, since a few small pieces would show as
//! flecks that are not in the set. So the edge of a set is drawn in full, and only its body from a sample.

use super::cells::Cells;
use super::leaf;
use crate::algebra::affine::{Linear, Point};
use crate::base::random::Random;
use crate::base::thinning::{self, Quota};
use crate::picture::size::Size;
use crate::render::cloud::Clouds;
use crate::render::ink::{self, Ink, Inks};
use crate::render::scene::{Role, Scene};
use crate::render::style::{Colouring, Style};
use crate::system::measure::{LARGEST_SHARE, NEGLIGIBLE};
use crate::system::pieces::Piece;
use nalgebra::{Matrix2, Vector2};
use rustc_hash::FxHashMap;

/// Stamps may be so many octaves larger than the picture. Doubles then still place them to 10⁻⁶ pixels.
pub const LOG_LARGEST_STAMP: f64 = 20.0;
/// Crowded pieces are left whole from this many radii of a leaf down.
const WHOLE: f64 = 10.0;
/// Of the pieces that may be kept, those longer than the picture get this part, and those in one cell
/// this part again. Each has many parts on the picture.
const LARGE_SHARE: usize = 6;
/// Where an octave takes more than so many children of each piece, fewer are kept, down to this part.
const CHILDREN_PER_OCTAVE: f64 = 10.0;
const LEAST_SHARE: f64 = 0.2;
/// Splitting ends after so many children for each piece that may be kept, and large pieces remain.
const CHILDREN_IN_ALL: usize = 2000;
/// Maps that differ by less than this part of a pixel draw the same, and are kept once.
const ALIKE: f64 = 0.02;
/// The reference in focus has at least this part of the mass, or it would drown among its neighbours.
const REFERENCE_SHARE: f64 = 0.02;

/// A piece in pixels from the centre of the picture, with y downwards.
#[derive(Clone, Copy)]
pub struct Node {
    pub centre: [f64; 2],
    /// From the coordinates of a cloud, by rows.
    pub linear: [f64; 4],
    pub norm: f64,
    pub mass: f64,
    /// The pieces that it stands for.
    pub stands_for: f32,
    /// Its share of its ancestor at the start of this octave, with that of those it stands for; see [`NEGLIGIBLE`].
    share: f32,
    pub set: u16,
    pub ink: Ink,
}

impl Node {
    /// Of its parallelogram.
    pub fn area(&self) -> f64 {
        let [a, b, c, d] = self.linear;
        (a * d - b * c).abs()
    }
}

#[inline]
fn norm([a, b, c, d]: [f64; 4]) -> f64 {
    (((a + d) * (a + d) + (c - b) * (c - b)).sqrt()
        + ((a - d) * (a - d) + (c + b) * (c + b)).sqrt())
        / 2.0
}

fn rows(linear: &Linear) -> [f64; 4] {
    [linear.m11, linear.m12, linear.m21, linear.m22]
}

pub struct Sampler<'a> {
    clouds: &'a Clouds,
    pub inks: Inks<'a>,
    /// Each piece's map in the coordinates of clouds: its linear part by rows, and its centre.
    maps: Vec<([f64; 4], [f64; 2])>,
    /// Of each set, in those coordinates.
    pub radii: Vec<f64>,
    /// The centroid and the covariance of each, likewise.
    moments: Vec<(Vector2<f64>, Matrix2<f64>)>,
    /// Of the rectangle that is drawn, and then of the picture's shorter side.
    half: [f64; 2],
    unit: f64,
    leaf_radius: f64,
    /// The norm above which a piece has no colour of its own.
    plain: f64,
}

impl<'a> Sampler<'a> {
    /// For a picture of this size, which a lens may widen by the scene's margin.
    pub fn new(clouds: &'a Clouds, scene: &Scene, style: &'a Style, size: Size) -> Self {
        let (system, geometry, unit) = (&clouds.system, clouds.geometry(), size.unit());
        let centred = |(piece, centre): (&Piece, &Point)| {
            let shift = (centre - geometry.extents[piece.owner].centre) / geometry.radius;
            (rows(&piece.map.linear), [shift.x, shift.y])
        };
        let measure = geometry.measure();
        let moments = |set: usize| {
            let centroid =
                (measure.centroids[set] - geometry.extents[set].centre).xy() / geometry.radius;
            (
                centroid,
                measure.covariances[set].fixed_view::<2, 2>(0, 0) / geometry.radius.powi(2),
            )
        };
        Self {
            clouds,
            inks: Inks::of_grains(system, geometry, style, scene, leaf::finest(size)),
            maps: system
                .pieces()
                .iter()
                .zip(&geometry.piece_centres)
                .map(centred)
                .collect(),
            radii: geometry
                .extents
                .iter()
                .map(|extent| extent.radius / geometry.radius)
                .collect(),
            moments: (0..system.set_count()).map(moments).collect(),
            // A point lights pixels up to two away.
            half: size
                .half_sides()
                .map(|half| half * scene.margin * unit + 2.0),
            unit,
            leaf_radius: leaf::radius(size),
            plain: ink::plain_radius(system) * unit,
        }
    }

    /// Cells of the size of a leaf, as far out as the centres of pieces that are left whole can lie.
    pub fn cells(&self) -> Cells {
        Cells::new(
            self.half.map(|half| half + WHOLE * self.leaf_radius),
            2.0 * self.leaf_radius,
        )
    }

    /// The pieces to draw, of which about `most` are in work at any time.
    pub fn sample(&self, scene: &Scene, style: &Style, most: usize) -> Vec<Node> {
        let (reference, others) = self
            .stamps(scene)
            .partition(|(role, _)| *role == Role::Reference && style.colouring == Colouring::Focus);
        let [reference, mut others] = [reference, others].map(|stamps: Vec<_>| {
            self.split(stamps.into_iter().map(|(_, node)| node).collect(), most)
        });
        let [own, theirs] =
            [&reference, &others].map(|nodes| nodes.iter().map(|node| node.mass).sum::<f64>());
        let factor = (REFERENCE_SHARE * theirs / own).max(1.0);
        others.extend(reference.into_iter().map(|node| Node {
            mass: node.mass * factor,
            ..node
        }));
        others
    }

    fn stamps(&self, scene: &Scene) -> impl Iterator<Item = (Role, Node)> {
        let geometry = self.clouds.geometry();
        let flip = Linear::from_diagonal(&[self.unit, -self.unit, 0.0].into());
        let nodes = scene.stamps.iter().map(move |stamp| {
            let centre = flip
                * stamp
                    .view_from_set
                    .apply(&geometry.extents[stamp.set].centre);
            let linear = rows(&(flip * stamp.view_from_set.linear * geometry.radius));
            let (mass, set, ink) = (
                stamp.weight.max(1e-100),
                stamp.set as u16,
                self.inks.of_stamp(stamp),
            );
            (
                stamp.role,
                Node {
                    centre: [centre.x, centre.y],
                    linear,
                    norm: norm(linear),
                    mass,
                    stands_for: stamp.stands_for as f32,
                    share: 1.0,
                    set,
                    ink,
                },
            )
        });
        nodes.filter(|(_, node)| self.is_seen(node))
    }

    /// Whether the ellipse round a piece may meet the rectangle: along the axes, and across the piece.
    #[inline]
    fn is_seen(&self, node: &Node) -> bool {
        let ([x, y], [a, b, c, d], radius) =
            (node.centre, node.linear, self.radii[usize::from(node.set)]);
        let meets = |[u, v]: [f64; 2]| {
            let (p, q) = (u * a + v * c, u * b + v * d);
            let gap = (u * x + v * y).abs() - u.abs() * self.half[0] - v.abs() * self.half[1];
            gap <= 0.0 || gap * gap <= radius * radius * (p * p + q * q)
        };
        // The normal of the ellipse that points at the picture: the adjugate of its shape, times the centre.
        let towards = || {
            [
                (c * c + d * d) * x - (a * c + b * d) * y,
                (a * a + b * b) * y - (a * c + b * d) * x,
            ]
        };
        let is_inside = x.abs() <= self.half[0] && y.abs() <= self.half[1];
        is_inside || meets([1.0, 0.0]) && meets([0.0, 1.0]) && meets(towards())
    }

    #[inline]
    fn child(&self, parent: &Node, piece: usize) -> Option<Node> {
        let ([a, b, c, d], ([p, q, r, s], [x, y])) = (parent.linear, self.maps[piece]);
        let mut child = Node {
            centre: [
                parent.centre[0] + (a * x + b * y),
                parent.centre[1] + (c * x + d * y),
            ],
            linear: [a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s],
            mass: parent.mass * self.clouds.shares[piece],
            share: parent.share * self.clouds.shares[piece].min(LARGEST_SHARE) as f32,
            set: self.clouds.system.pieces()[piece].set as u16,
            ..*parent
        };
        if !self.is_seen(&child) {
            return None;
        }
        child.norm = norm(child.linear);
        if child.norm.min(parent.norm) < self.plain || Inks::must_split(&parent.ink) {
            let [a, b, c, d] = child.linear;
            let in_view = || Linear::new(a, b, 0.0, -c, -d, 0.0, 0.0, 0.0, 0.0);
            child.ink =
                self.inks
                    .of_part(&parent.ink, piece, (child.norm / self.unit) as f32, in_view);
        }
        Some(child)
    }

    /// Splits the pieces down to the radius of a leaf, or until they are crowded.
    fn split(&self, mut small: Vec<Node>, wanted: usize) -> Vec<Node> {
        let (mut random, mut allowance, mut most) =
            (Random::stream(0, 0), CHILDREN_IN_ALL * wanted, wanted);
        let mut size = small
            .iter()
            .map(|node| node.norm)
            .fold(2.0 * self.leaf_radius, f64::max);
        let (mut whole, mut reduced_to) = (Vec::new(), 0);
        while size > self.leaf_radius && allowance > 0 {
            size = (size / 2.0).max(self.leaf_radius);
            let quota = match most / LARGE_SHARE {
                in_all if size > self.plain => Quota {
                    in_all,
                    in_a_cell: in_all / LARGE_SHARE,
                },
                _ => Quota::of(most),
            };
            let before = allowance;
            let mut open: Vec<Node> = small
                .extract_if(.., |node| node.norm > size || Inks::must_split(&node.ink))
                .collect();
            open.iter_mut().for_each(|node| node.share = 1.0);
            while !open.is_empty() && allowance > 0 {
                // A round can multiply the pieces by the number of maps, so it ends when they are too many.
                let mut parents = std::mem::take(&mut open);
                while let Some(parent) = parents.pop() {
                    let pieces = self.clouds.system.pieces_of(parent.set.into());
                    allowance = allowance.saturating_sub(pieces.len());
                    for child in pieces.filter_map(|piece| self.child(&parent, piece)) {
                        if child.norm > size {
                            &mut open
                        } else {
                            &mut small
                        }
                        .push(child);
                    }
                    if open.len() + small.len() >= 4 * most {
                        break;
                    }
                }
                open.retain(|node| node.share >= NEGLIGIBLE as f32);
                // Pieces that shrink slowly into many parts would pile up here, never thinned.
                if parents.len() > most {
                    open.append(&mut parents);
                }
                // Waiting until they have grown by half makes this a small part of the cost.
                let count = open.len() + small.len();
                reduced_to = reduced_to.min(count).min(2 * most);
                if count > quota.in_a_cell && 2 * count > 3 * reduced_to {
                    small.append(&mut open);
                    if size > WHOLE * self.leaf_radius {
                        self.thin(&mut small, size, quota, &mut random);
                    } else {
                        self.set_aside(&mut small, size, most, &mut whole);
                    }
                    reduced_to = small.len();
                    open.extend(small.extract_if(.., |node| node.norm > size));
                }
                open.append(&mut parents);
            }
            small.append(&mut open);
            let children = (before - allowance) as f64 / small.len().max(quota.in_a_cell) as f64;
            most =
                (wanted as f64 * (CHILDREN_PER_OCTAVE / children).clamp(LEAST_SHARE, 1.0)) as usize;
        }
        whole.append(&mut small);
        whole
    }

    /// Where a piece most likely meets the picture, and about the mass to be expected there. That is
    /// the centroid of a small piece, the nearest point of a long and thin one, and 0 for one that dwarfs
    /// the picture. Piece and picture are both taken for bell curves.
    fn contact(&self, node: &Node) -> ([f64; 2], f64) {
        if node.norm < self.unit / 4.0 {
            return (node.centre, node.mass);
        }
        let (linear, (centroid, covariance)) = (
            Matrix2::from_row_slice(&node.linear),
            &self.moments[usize::from(node.set)],
        );
        let (gap, own) = (
            Vector2::from(node.centre) + linear * centroid,
            self.half[0] * self.half[1],
        );
        let sum = linear * covariance * linear.transpose() + Matrix2::identity() * own;
        let determinant = sum.determinant().max(own * sum.trace() / 2.0);
        let pulled = Matrix2::new(sum.m22, -sum.m12, -sum.m21, sum.m11) * gap / determinant;
        (
            (pulled * own).into(),
            node.mass * own / determinant.sqrt() * thinning::likelihood(pulled.dot(&gap).max(0.0)),
        )
    }

    fn cells_for(&self, size: f64) -> Cells {
        Cells::new(
            self.half.map(|half| half + size.min(self.unit / 4.0)),
            (size / 2.0)
                .min(self.unit / 8.0)
                .max(2.0 * self.leaf_radius),
        )
    }

    fn thin(&self, nodes: &mut Vec<Node>, size: f64, quota: Quota, random: &mut Random) {
        if size > self.plain {
            merge(nodes);
        }
        let cells = self.cells_for(size);
        let items: Vec<_> = nodes
            .iter()
            .map(|node| self.contact(node))
            .map(|(point, mass)| (cells.of(point), mass))
            .collect();
        let mut factors = thinning::thin(&items, quota, random).into_iter();
        nodes.retain_mut(|node| {
            let factor = factors.next().unwrap_or(1.0);
            node.mass *= factor;
            node.share *= factor as f32;
            node.stands_for *= factor as f32;
            factor > 0.0
        });
    }

    /// Moves the pieces of the most crowded cells to those that are left whole. Cells are
    /// crowded once all pieces, the whole ones too, are more than twice `most`.
    fn set_aside(&self, nodes: &mut Vec<Node>, size: f64, most: usize, whole: &mut Vec<Node>) {
        let cells = self.cells_for(size);
        let counts = cells.sums(nodes.iter().chain(&*whole).map(|node| (node.centre, 1.0)));
        let crowded = thinning::water_level(&counts, (2 * most) as f64);
        whole.extend(nodes.extract_if(.., |node| counts[cells.of(node.centre) as usize] > crowded));
    }
}

/// Keeps pieces that draw the same once, so that exact overlaps do not fill the sample with copies.
fn merge(nodes: &mut Vec<Node>) {
    let (mut known, mut kept) = (
        FxHashMap::with_capacity_and_hasher(nodes.len(), Default::default()),
        0,
    );
    for index in 0..nodes.len() {
        let node = nodes[index];
        let ([x, y], [a, b, c, d]) = (node.centre, node.linear);
        let key = [x, y, a, b, c, d]
            .into_iter()
            .fold(u64::from(node.set), |hash, x| {
                // An odd offset keeps round numbers away from the edges of the classes.
                (hash.rotate_left(23) ^ (x / ALIKE + 0.37) as i64 as u64)
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            });
        match *known.entry(key).or_insert(kept) {
            twin if twin < kept => nodes[twin].mass += node.mass,
            _ => (nodes[kept], kept) = (node, kept + 1),
        }
    }
    nodes.truncate(kept);
}
