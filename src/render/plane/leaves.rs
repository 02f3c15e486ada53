//! Splitting the stamps of similarities into leaves, and choosing the cloud for each. What is off the picture is skipped.

use super::bands::Projection;
use super::buffer::POINT_REACH;
use super::exposure;
use super::leaf::{self, Leaf};
use super::sprite::Sprite;
use crate::algebra::affine::{self, Linear};
use crate::base::budget::{Budget, OverBudget};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::size::Size;
use crate::render::cloud::{self, Clouds, Selection};
use crate::render::piece_colour::{ColourScheme, PieceColour, Weighted};
use crate::render::scene::Scene;
use crate::render::style::{Colouring, Style};
use crate::system::extent::Extent;
use crate::system::geometry::Geometry;
use nalgebra::{Matrix2, Vector2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// How far, in pixels, the piece that one point stands for may spread. A sprite is made only once, and can afford to be finer.
const POINT_SPREAD: f64 = 0.36;
const SPRITE_POINT_SPREAD: f64 = 0.22;
/// The most points that a pixel gets on average. A small picture may have the second number in all, which costs little.
const POINTS_PER_PIXEL: f64 = 40.0;
const SMALL_PICTURE_POINTS: f64 = 1e6;
/// So many pieces may be looked at for any picture. To those come the second number for each square on a leaf's radius,
/// but at most the third for each pixel. A set that needs more overlaps heavily, and is drawn from grains.
const VISITS: usize = 60_000;
const VISITS_PER_SQUARE: f64 = 100.0;
const VISITS_PER_PIXEL: f64 = 2.0;

/// How the leaves of one kind are added to the buffer.
pub enum Pattern {
    Sprite(Sprite),
    Points(Selection),
}

/// Leaves that differ only by a shift.
struct Kind {
    set: usize,
    norm: f64,
    linear: [f32; 4],
    uses: usize,
}

/// What leaves of one kind have in common: their set, and their rounded linear part.
#[derive(PartialEq, Eq, Hash)]
struct KindKey {
    set: usize,
    linear: [i32; 4],
}

impl KindKey {
    #[inline]
    fn new(set: usize, linear: [f32; 4]) -> Self {
        const STEPS_PER_PIXEL: f64 = 128.0;
        // A cast rounds towards 0, so the numbers are first made positive.
        const POSITIVE: f64 = 1e6;
        // An odd offset keeps round numbers away from the edges of the classes.
        const ODD: f64 = 0.37;
        let linear = linear.map(|x| (f64::from(x) * STEPS_PER_PIXEL + POSITIVE + ODD) as i32);
        Self { set, linear }
    }
}

#[derive(Default)]
pub struct Leaves {
    pub list: Vec<Leaf>,
    kinds: Vec<Kind>,
    /// The index of each kind in `kinds`.
    kind_indices: FxHashMap<KindKey, usize>,
    /// The factor that brings the mass in a well-filled pixel to about 1.
    pub exposure: f32,
}

/// A piece in pixel coordinates.
#[derive(Clone, Copy)]
struct Node {
    linear: Matrix2<f64>,
    shift: Vector2<f64>,
    norm: f64,
    set: usize,
    mass: f64,
    colour: PieceColour,
}

/// A disk that holds a piece, in pixels.
#[derive(Clone, Copy)]
struct Disk {
    centre: Vector2<f64>,
    radius: f64,
}

fn in_space(linear: &Matrix2<f64>) -> Linear {
    linear.fixed_resize(0.0)
}

/// The picture that the stamps of a scene are split for.
struct Canvas<'a> {
    clouds: &'a Clouds,
    geometry: &'a Geometry,
    scheme: ColourScheme<'a>,
    size: Size,
    /// Half the width and half the height, which is also the centre.
    half: Vector2<f64>,
    /// The same with the scene's margin.
    wider_half: Vector2<f64>,
    /// The y of pixels points down, so this mirrors.
    pixels_from_view: Matrix2<f64>,
}

impl<'a> Canvas<'a> {
    fn new(clouds: &'a Clouds, scene: &Scene, style: &'a Style, size: Size) -> Self {
        let geometry = clouds.geometry();
        let half = Vector2::new(size.width as f64, size.height as f64) / 2.0;
        Self {
            clouds,
            geometry,
            scheme: ColourScheme::new(&clouds.system, geometry, style, scene, leaf::finest(size)),
            size,
            half,
            wider_half: half * scene.margin,
            pixels_from_view: Matrix2::new(size.unit(), 0.0, 0.0, -size.unit()),
        }
    }

    /// A piece's disk, unless it is off the picture.
    #[inline]
    fn disk(&self, node: &Node) -> Option<Disk> {
        let extent = &self.geometry.extents[node.set];
        let centre = node.linear * extent.centre.xy() + node.shift;
        let radius = node.norm * extent.radius;
        let outside = ((centre - self.half).abs() - self.wider_half).sup(&Vector2::zeros());
        let reach = radius + POINT_REACH;
        (outside.norm_squared() < reach * reach).then_some(Disk { centre, radius })
    }

    /// The stamps on the picture, the last first, and their weights.
    fn stamps(&self, scene: &Scene) -> (Vec<Node>, Vec<f64>) {
        let mut nodes = Vec::new();
        let mut weights = Vec::new();
        for stamp in scene.stamps.iter().rev() {
            let map = &stamp.view_from_set;
            let linear = self.pixels_from_view * map.linear.fixed_view::<2, 2>(0, 0);
            let norm = affine::norm(&in_space(&linear));
            let node = Node {
                linear,
                shift: self.pixels_from_view * map.shift.xy() + self.half,
                norm,
                set: stamp.set,
                mass: exposure::mass(self.geometry, self.size, stamp.set, norm),
                colour: self.scheme.of_stamp(stamp),
            };
            if self.disk(&node).is_some() {
                nodes.push(node);
                weights.push(stamp.weight);
            }
        }
        (nodes, weights)
    }

    /// Splitting keeps the mass, so the stamps that are wholly in view are sure to give so many leaves.
    fn least_leaves(&self, stamps: &[Node]) -> f64 {
        let is_inside = |disk: Disk| {
            ((disk.centre - self.half).abs() - self.wider_half).max() + disk.radius < 0.0
        };
        let leaf_mass = |(set, extent): (usize, &Extent)| {
            let norm = leaf::radius(self.size) / extent.radius;
            exposure::mass(self.geometry, self.size, set, norm)
        };
        let extents = self.geometry.extents.iter();
        let heaviest_leaf = extents.enumerate().map(leaf_mass).fold(0.0, f64::max);
        stamps
            .iter()
            .filter(|node| self.disk(node).is_some_and(is_inside))
            .map(|node| node.mass / heaviest_leaf)
            .sum()
    }

    /// The number of pieces that may be looked at.
    fn most_visits(&self) -> usize {
        let radius = leaf::radius(self.size);
        let per_pixel = (VISITS_PER_SQUARE / (radius * radius)).min(VISITS_PER_PIXEL);
        VISITS + (4.0 * self.wider_half.product() * per_pixel) as usize
    }

    #[inline]
    fn child(&self, node: &Node, k: usize) -> Node {
        let piece = &self.clouds.system.pieces()[k];
        let linear = node.linear * piece.map.linear.fixed_view::<2, 2>(0, 0).into_owned();
        // Mirroring again gives the view's directions, and colours do not ask for its scale.
        let in_view = || in_space(&(self.pixels_from_view * linear));
        Node {
            linear,
            shift: node.linear * piece.map.shift.xy() + node.shift,
            norm: node.norm * piece.ratio,
            set: piece.set,
            mass: node.mass * self.clouds.shares[k],
            colour: self.scheme.of_child(&node.colour, k, in_view),
        }
    }
}

/// Shares out the stamps' mass anew, in proportion to their weights.
fn reweigh(stamps: &mut [Node], weights: &[f64]) {
    let total_mass: f64 = stamps.iter().map(|node| node.mass).sum();
    let total_weight = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    for (node, weight) in stamps.iter_mut().zip(weights) {
        node.mass = total_mass * weight / total_weight;
    }
}

impl Leaves {
    /// The leaves of a scene of similarities, unless they overlap so much that they are too many, or the watch stops.
    /// `size` counts samples, `quality` to a pixel's side.
    pub fn collect(
        clouds: &Clouds,
        scene: &Scene,
        style: &Style,
        size: Size,
        quality: usize,
        watch: &Watch,
    ) -> std::result::Result<Self, OverBudget> {
        let canvas = Canvas::new(clouds, scene, style, size);
        let (mut open, weights) = canvas.stamps(scene);
        if canvas.least_leaves(&open) > canvas.most_visits() as f64 {
            return Err(OverBudget);
        }
        if style.colouring == Colouring::Measure {
            reweigh(&mut open, &weights);
        }
        let leaf_radius = leaf::radius(size);
        let mut visits = Budget::new(canvas.most_visits());
        let mut leaves = Self::default();
        let mut central_mass = 0.0;
        while let Some(node) = open.pop() {
            let Some(disk) = canvas.disk(&node) else {
                continue;
            };
            visits.spend(1)?;
            if ColourScheme::must_split(&node.colour) || disk.radius > leaf_radius {
                if watch.stopped() {
                    return Err(OverBudget);
                }
                let pieces = clouds.system.pieces_of(node.set);
                open.extend(pieces.rev().map(|k| canvas.child(&node, k)));
                continue;
            }
            leaves.push(&canvas, &node, disk);
            let place = (disk.centre - canvas.half).component_div(&canvas.half);
            central_mass += node.mass * exposure::centrality(place.into());
        }
        leaves.exposure = exposure::exposure(canvas.geometry, size, quality, central_mass);
        Ok(leaves)
    }

    #[inline]
    fn push(&mut self, canvas: &Canvas, node: &Node, disk: Disk) {
        let Node {
            set, norm, linear, ..
        } = *node;
        let linear = [linear.m11, linear.m12, linear.m21, linear.m22]
            .map(|x| (x * canvas.geometry.radius) as f32);
        let key = KindKey::new(set, linear);
        let kind = *self.kind_indices.entry(key).or_insert_with(|| {
            self.kinds.push(Kind {
                set,
                norm,
                linear,
                uses: 0,
            });
            self.kinds.len() - 1
        });
        self.kinds[kind].uses += 1;
        let Weighted { colour, weight } = canvas.scheme.colour(&node.colour);
        let [red, green, blue] = colour.map(|channel| weight * channel);
        self.list.push(Leaf {
            centre: disk.centre.cast().into(),
            radius: disk.radius as f32,
            linear,
            load: [1.0, weight, red, green, blue].map(|x| x * node.mass as f32),
            kind: kind as u32,
        });
    }

    /// Moves the leaves from the samples of their picture to those of a plate.
    pub fn project(&mut self, projection: &Projection) {
        let Projection { scale, shift } = *projection;
        for leaf in &mut self.list {
            leaf.centre = [0, 1].map(|axis| leaf.centre[axis] * scale + shift[axis]);
            leaf.radius *= scale;
            leaf.linear = leaf.linear.map(|x| x * scale);
            leaf.load = leaf.load.map(|load| load * scale * scale);
        }
        for kind in &mut self.kinds {
            kind.linear = kind.linear.map(|x| x * scale);
        }
    }

    /// How many times over the squares round the leaves cover so many samples. The time to draw them grows with that.
    pub fn layers(&self, samples: usize) -> f64 {
        let area = |leaf: &Leaf| (2.0 * (f64::from(leaf.radius) + POINT_REACH)).powi(2);
        self.list.iter().map(area).sum::<f64>() / samples as f64
    }

    /// A pattern for each kind. Those with at least `sprite_uses` leaves become sprites. The leaves were collected
    /// for so many `samples`, the margin included.
    pub fn patterns(
        &self,
        clouds: &Clouds,
        samples: f64,
        sprite_uses: usize,
        watch: &Watch,
    ) -> Result<Vec<Pattern>> {
        let is_sprite = |kind: &Kind| kind.uses >= sprite_uses;
        let plain_kinds = self.kinds.iter().filter(|kind| !is_sprite(kind));
        let plain_leaves: usize = plain_kinds.map(|kind| kind.uses).sum();
        let points = (POINTS_PER_PIXEL * samples).max(SMALL_PICTURE_POINTS);
        let points_per_leaf = (points / plain_leaves.max(1) as f64) as usize;
        let pattern = |kind: &Kind| {
            let radius = kind.norm * clouds.geometry().radius;
            if is_sprite(kind) {
                let cloud = clouds.at_most(kind.set, SPRITE_POINT_SPREAD / radius, cloud::POINTS);
                Pattern::Sprite(Sprite::new(cloud.points(), cloud.factor, kind.linear))
            } else {
                Pattern::Points(clouds.at_most(kind.set, POINT_SPREAD / radius, points_per_leaf))
            }
        };
        self.kinds
            .par_iter()
            .map(|kind| watch.check().map(|()| pattern(kind)))
            .collect()
    }
}
