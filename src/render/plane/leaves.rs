//! Splitting the stamps into leaves. What is off the screen is skipped.

use super::leaf::{self, Leaf};
use super::sprite::Sprite;
use crate::algebra::affine::{self, Linear};
use crate::picture::size::Size;
use crate::render::cloud::{self, Cloud, Clouds};
use crate::render::piece_colour::{ColourScheme, PieceColour, Weighted};
use crate::render::scene::{Scene, Stamp};
use crate::render::style::{Colouring, Style};
use crate::system::extent::Extent;
use crate::system::geometry::Geometry;
use crate::system::measure::Measure;
use nalgebra::{Matrix2, Vector2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// How far, in pixels, the piece that one point stands for may spread.
const POINT_SPREAD: f64 = 0.36;
const SPRITE_POINT_SPREAD: f64 = 0.22;
/// The most points that a pixel gets on average.
const POINTS_PER_PIXEL: f64 = 40.0;
/// A single point is exposed like a set that spreads over this part of the radius.
const LEAST_SPREAD: f64 = 1e-3;

/// How the leaves of one kind are added to the buffer.
pub enum Pattern {
    Sprite(Sprite),
    /// A cloud, how many of its points to use, and the factor for their weights.
    Points(Arc<Cloud>, usize, f32),
}

struct Kind {
    set: usize,
    norm: f64,
    linear: [f32; 4],
    uses: usize,
}

#[derive(Default)]
pub struct Leaves {
    pub list: Vec<Leaf>,
    kinds: Vec<Kind>,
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
    ink: PieceColour,
}

fn in_space(linear: &Matrix2<f64>) -> Linear {
    linear.fixed_resize(0.0)
}

/// The picture that the stamps of a scene are split for.
struct Canvas<'a> {
    clouds: &'a Clouds,
    geometry: &'a Geometry,
    measure: &'a Measure,
    scheme: ColourScheme<'a>,
    size: Size,
    half: Vector2<f64>,
    /// From the view to pixels, whose y points down.
    flip: Matrix2<f64>,
}

impl<'a> Canvas<'a> {
    fn new(clouds: &'a Clouds, scene: &Scene, style: &'a Style, size: Size) -> Self {
        let geometry = clouds.geometry();
        Self {
            clouds,
            geometry,
            measure: geometry.measure(),
            scheme: ColourScheme::new(&clouds.system, geometry, style, scene, leaf::finest(size)),
            size,
            half: Vector2::new(size.width as f64, size.height as f64) / 2.0,
            flip: Matrix2::new(size.unit(), 0.0, 0.0, -size.unit()),
        }
    }

    /// The centre and radius of a piece's ball, unless it is off the picture.
    #[inline]
    fn ball(&self, node: &Node) -> Option<(Vector2<f64>, f64)> {
        let extent = &self.geometry.extents[node.set];
        let (centre, radius) = (
            node.linear * extent.centre.xy() + node.shift,
            node.norm * extent.radius,
        );
        let outside = ((centre - self.half).abs() - self.half).sup(&Vector2::zeros());
        (outside.norm_squared() < (radius + 2.0) * (radius + 2.0)).then_some((centre, radius))
    }

    /// Masses are measured against that of a copy with a radius of one unit of the view.
    fn mass(&self, set: usize, norm: f64) -> f64 {
        self.measure.masses[set]
            * (norm * self.geometry.radius / self.size.unit()).powf(self.measure.exponent)
    }

    /// The stamps on the picture, the last first, each with its weight.
    fn stamps(&self, scene: &Scene) -> (Vec<Node>, Vec<f64>) {
        let node = |stamp: &Stamp| {
            let linear = self.flip * stamp.view_from_set.linear.fixed_view::<2, 2>(0, 0);
            let (shift, norm) = (
                self.flip * stamp.view_from_set.shift.xy() + self.half,
                affine::norm(&in_space(&linear)),
            );
            let (mass, ink) = (self.mass(stamp.set, norm), self.scheme.of_stamp(stamp));
            (
                Node {
                    linear,
                    shift,
                    norm,
                    set: stamp.set,
                    mass,
                    ink,
                },
                stamp.weight,
            )
        };
        scene
            .stamps
            .iter()
            .rev()
            .map(node)
            .filter(|(node, _)| self.ball(node).is_some())
            .unzip()
    }

    /// Splitting keeps the mass, so the stamps that are wholly in view are sure to give so many leaves.
    fn least_leaves(&self, stamps: &[Node]) -> f64 {
        let is_inside = |(centre, radius): (Vector2<f64>, f64)| {
            ((centre - self.half).abs() - self.half).max() + radius < 0.0
        };
        let of_leaf = |(set, extent): (usize, &Extent)| {
            self.mass(set, leaf::radius(self.size) / extent.radius)
        };
        let leaf_mass = self
            .geometry
            .extents
            .iter()
            .enumerate()
            .map(of_leaf)
            .fold(0.0, f64::max);
        stamps
            .iter()
            .filter(|node| self.ball(node).is_some_and(is_inside))
            .map(|node| node.mass / leaf_mass)
            .sum()
    }

    #[inline]
    fn child(&self, node: &Node, k: usize) -> Node {
        let piece = &self.clouds.system.pieces()[k];
        let linear = node.linear * piece.map.linear.fixed_view::<2, 2>(0, 0).into_owned();
        Node {
            linear,
            shift: node.linear * piece.map.shift.xy() + node.shift,
            norm: node.norm * piece.ratio,
            set: piece.set,
            mass: node.mass * self.clouds.shares[k],
            ink: self
                .scheme
                .of_child(&node.ink, k, || in_space(&(self.flip * linear))),
        }
    }

    /// A sparse set is exposed for a speck of one pixel, a dense one for its mean density.
    fn exposure(&self, central_mass: f64, quality: usize) -> f32 {
        let exponent = self.measure.exponent;
        let spread = self.measure.spreads[0].max(LEAST_SPREAD * self.geometry.radius);
        let speck = self.mass(0, quality as f64 / spread) / (quality * quality) as f64;
        // In a small picture that would clot the specks, and shades must stand in for detail.
        let speck = speck
            * (160.0 * quality as f64 / self.size.unit())
                .max(1.0)
                .powf(0.6 * (2.0 - exponent).clamp(0.0, 0.4) / 0.4);
        let mean = central_mass * 2.25 / self.size.pixels() as f64;
        // Their sum leaves the finest holes open. A tile has none, and for it the larger one nearly decides alone.
        let power = 1.0 + 3.0 * ((exponent - 1.9) * 10.0).clamp(0.0, 1.0);
        let level = ((speck / 10.0).powf(power) + (mean * 0.55).powf(power)).powf(1.0 / power);
        (1.0 / level.max(1e-30)) as f32
    }
}

impl Leaves {
    /// For similarities. `None` if they overlap so much that the leaves are too many.
    pub fn collect(
        clouds: &Clouds,
        scene: &Scene,
        style: &Style,
        size: Size,
        quality: usize,
    ) -> Option<Self> {
        let (canvas, leaf_radius) = (Canvas::new(clouds, scene, style, size), leaf::radius(size));
        let (mut open, weights) = canvas.stamps(scene);
        let mut visits = 60_000
            + (size.pixels() as f64 * (100.0 / (leaf_radius * leaf_radius)).min(2.0)) as usize;
        if canvas.least_leaves(&open) > visits as f64 {
            return None;
        }
        if style.colouring == Colouring::Measure {
            let total: f64 = open.iter().map(|node| node.mass).sum();
            let total_weight = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            open.iter_mut()
                .zip(weights)
                .for_each(|(node, weight)| node.mass = total * weight / total_weight);
        }
        let (mut leaves, mut kinds, mut central_mass) =
            (Self::default(), FxHashMap::default(), 0.0);
        while let Some(node) = open.pop() {
            let Some((centre, radius)) = canvas.ball(&node) else {
                continue;
            };
            visits = visits.checked_sub(1)?;
            if ColourScheme::must_split(&node.ink) || radius > leaf_radius {
                open.extend(
                    clouds
                        .system
                        .pieces_of(node.set)
                        .rev()
                        .map(|k| canvas.child(&node, k)),
                );
                continue;
            }
            leaves.push(&canvas, &node, (centre, radius), &mut kinds);
            // A smooth window keeps the exposure from flickering as leaves cross the edge.
            let offset = (centre - canvas.half).component_div(&canvas.half);
            central_mass += node.mass * offset.map(|x| (1.0 - x * x).max(0.0)).product();
        }
        Some(Self {
            exposure: canvas.exposure(central_mass, quality),
            ..leaves
        })
    }

    /// `kinds` numbers the kinds by their set and their linear part, to a 128th of a pixel.
    #[inline]
    fn push(
        &mut self,
        canvas: &Canvas,
        node: &Node,
        (centre, radius): (Vector2<f64>, f64),
        kinds: &mut FxHashMap<(usize, [i32; 4]), usize>,
    ) {
        let linear = [
            node.linear.m11,
            node.linear.m12,
            node.linear.m21,
            node.linear.m22,
        ]
        .map(|x| (x * canvas.geometry.radius) as f32);
        // An odd offset keeps round numbers away from the edges of the classes.
        let kind = *kinds
            .entry((
                node.set,
                linear.map(|x| (f64::from(x) * 128.0 + 1e6 + 0.37) as i32),
            ))
            .or_insert_with(|| {
                self.kinds.push(Kind {
                    set: node.set,
                    norm: node.norm,
                    linear,
                    uses: 0,
                });
                self.kinds.len() - 1
            });
        self.kinds[kind].uses += 1;
        let Weighted {
            colour: [red, green, blue],
            weight,
        } = canvas.scheme.colour(&node.ink);
        let mass = node.mass as f32;
        let load = [1.0, weight, weight * red, weight * green, weight * blue].map(|x| x * mass);
        self.list.push(Leaf {
            centre: centre.cast().into(),
            radius: radius as f32,
            linear,
            load,
            kind: kind as u32,
        });
    }

    /// A stencil for each kind.
    pub fn stencils(&self, clouds: &Clouds, size: Size, sprite_uses: usize) -> Vec<Pattern> {
        let is_sprite = |kind: &Kind| kind.uses >= sprite_uses;
        let splatted: usize = self
            .kinds
            .iter()
            .filter(|kind| !is_sprite(kind))
            .map(|kind| kind.uses)
            .sum();
        let allowed =
            ((POINTS_PER_PIXEL * size.pixels() as f64).max(1e6) / splatted.max(1) as f64) as usize;
        let stencil = |kind: &Kind| {
            let radius = kind.norm * clouds.geometry().radius;
            if is_sprite(kind) {
                let (cloud, count, factor) =
                    clouds.at_most(kind.set, SPRITE_POINT_SPREAD / radius, cloud::POINTS);
                return Pattern::Sprite(Sprite::new(&cloud.points[..count], factor, kind.linear));
            }
            let (cloud, count, factor) = clouds.at_most(kind.set, POINT_SPREAD / radius, allowed);
            Pattern::Points(cloud, count, factor)
        };
        self.kinds.par_iter().map(stencil).collect()
    }
}
