//! Splitting the stamps into leaves. What is off the screen is skipped.

use super::leaf::{self, Leaf};
use super::sprite::Sprite;
use crate::algebra::affine::Linear;
use crate::picture::size::Size;
use crate::render::cloud::{self, Cloud, Clouds};
use crate::render::ink::{Ink, Inks};
use crate::render::scene::Scene;
use crate::render::style::{Colouring, Style};
use nalgebra::{Matrix2, Vector2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// How far, in pixels, the piece that one point stands for may spread.
const POINT_SPREAD: f64 = 0.36;
const SPRITE_POINT_SPREAD: f64 = 0.22;
/// The most points that a pixel gets on average.
const POINTS_PER_PIXEL: f64 = 40.0;
/// How the leaves of one kind are added to the buffer.
pub enum Stencil {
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
    ink: Ink,
}

fn in_space(linear: &Matrix2<f64>) -> Linear {
    linear.fixed_resize(0.0)
}

impl Leaves {
    /// For similarities. `None` if they overlap so much that the leaves are too many.
    pub fn collect(clouds: &Clouds, scene: &Scene, style: &Style, size: Size, quality: usize) -> Option<Self> {
        let (system, geometry) = (&clouds.system, clouds.geometry());
        let (measure, unit) = (geometry.measure(), size.unit());
        let leaf_radius = leaf::radius(size);
        let inks = Inks::new(system, geometry, style, scene, leaf::finest(size));
        let half = Vector2::new(size.width as f64, size.height as f64) / 2.0;
        let balls: Vec<_> = geometry.extents.iter().map(|extent| (extent.centre.xy(), extent.radius)).collect();
        let placed = |node: &Node| {
            let (centre, radius) = (node.linear * balls[node.set].0 + node.shift, node.norm * balls[node.set].1);
            let outside = ((centre - half).abs() - half).sup(&Vector2::zeros());
            (outside.norm_squared() < (radius + 2.0) * (radius + 2.0)).then_some((centre, radius))
        };

        // Masses are measured against that of a copy with a radius of one unit of the view.
        let mass_at =
            |set: usize, norm: f64| measure.masses[set] * (norm * geometry.radius / unit).powf(measure.exponent);
        let flip = Matrix2::new(unit, 0.0, 0.0, -unit);
        let mut open: Vec<Node> = Vec::new();
        let mut weights = Vec::new();
        for stamp in scene.stamps.iter().rev() {
            let linear = flip * stamp.view_from_set.linear.fixed_view::<2, 2>(0, 0);
            let (shift, norm) =
                (flip * stamp.view_from_set.shift.xy() + half, crate::algebra::affine::norm(&in_space(&linear)));
            let node =
                Node { linear, shift, norm, set: stamp.set, mass: mass_at(stamp.set, norm), ink: inks.of_stamp(stamp) };
            if placed(&node).is_some() {
                open.push(node);
                weights.push(stamp.weight);
            }
        }
        let total: f64 = open.iter().map(|node| node.mass).sum();
        // Splitting keeps the mass, so a stamp that is wholly in view is sure to give so many leaves.
        let is_inside = |(centre, radius): (Vector2<f64>, f64)| ((centre - half).abs() - half).max() + radius < 0.0;
        let leaf_mass = (0..balls.len()).map(|set| mass_at(set, leaf_radius / balls[set].1)).fold(0.0, f64::max);
        let least_leaves: f64 =
            (open.iter().filter(|node| placed(node).is_some_and(is_inside))).map(|node| node.mass / leaf_mass).sum();
        if style.colouring == Colouring::Measure {
            let total_weight = weights.iter().sum::<f64>().max(1e-300);
            open.iter_mut().zip(weights).for_each(|(node, weight)| node.mass = total * weight / total_weight);
        }
        let maps: Vec<_> = system
            .pieces()
            .iter()
            .map(|piece| (piece.map.linear.fixed_view::<2, 2>(0, 0).into_owned(), piece.map.shift.xy()))
            .collect();

        let mut visits = 60_000 + (size.pixels() as f64 * (100.0 / (leaf_radius * leaf_radius)).min(2.0)) as usize;
        if least_leaves > visits as f64 {
            return None;
        }
        let (mut leaves, mut kinds, mut central_mass) = (Self::default(), FxHashMap::default(), 0.0);
        while let Some(node) = open.pop() {
            let Some((centre, radius)) = placed(&node) else { continue };
            visits = visits.checked_sub(1)?;
            if Inks::must_split(&node.ink) || radius > leaf_radius {
                for k in system.pieces_of(node.set).rev() {
                    let (piece, linear) = (&system.pieces()[k], node.linear * maps[k].0);
                    open.push(Node {
                        linear,
                        shift: node.linear * maps[k].1 + node.shift,
                        norm: node.norm * piece.ratio,
                        set: piece.set,
                        mass: node.mass * clouds.shares[k],
                        ink: inks.of_child(&node.ink, k, || in_space(&(flip * linear))),
                    });
                }
                continue;
            }
            let linear = [node.linear.m11, node.linear.m12, node.linear.m21, node.linear.m22]
                .map(|x| (x * geometry.radius) as f32);
            let kind = *kinds
                .entry((node.set, linear.map(|x| (f64::from(x) * 128.0 + 1e6 + 0.37) as i32)))
                .or_insert_with(|| {
                    leaves.kinds.push(Kind { set: node.set, norm: node.norm, linear, uses: 0 });
                    leaves.kinds.len() - 1
                });
            leaves.kinds[kind].uses += 1;
            let (([red, green, blue], weight), mass) = (inks.colour(&node.ink), node.mass as f32);
            let load = [1.0, weight, weight * red, weight * green, weight * blue].map(|x| x * mass);
            leaves.list.push(Leaf {
                centre: centre.cast().into(),
                radius: radius as f32,
                linear,
                load,
                kind: kind as u32,
            });
            // A smooth window keeps the exposure from flickering as leaves cross the edge.
            central_mass += node.mass * (centre - half).component_div(&half).map(|x| (1.0 - x * x).max(0.0)).product();
        }
        // A sparse set is exposed for a speck of one pixel, a dense one for its mean density.
        let speck =
            mass_at(0, quality as f64 / measure.spreads[0].max(1e-3 * geometry.radius)) / (quality * quality) as f64;
        // In a small picture that would clot the specks, and shades must stand in for detail.
        let speck =
            speck * (160.0 * quality as f64 / unit).max(1.0).powf(0.6 * (2.0 - measure.exponent).clamp(0.0, 0.4) / 0.4);
        let mean = central_mass * 2.25 / size.pixels() as f64;
        // Their sum leaves the finest holes open. A tile has none, and for it the larger one nearly decides alone.
        let power = 1.0 + 3.0 * ((measure.exponent - 1.9) * 10.0).clamp(0.0, 1.0);
        let level = ((speck / 10.0).powf(power) + (mean * 0.55).powf(power)).powf(1.0 / power);
        Some(Self { exposure: (1.0 / level.max(1e-30)) as f32, ..leaves })
    }

    /// A stencil for each kind.
    pub fn stencils(&self, clouds: &Clouds, size: Size, sprite_uses: usize) -> Vec<Stencil> {
        let is_sprite = |kind: &Kind| kind.uses >= sprite_uses;
        let splatted: usize = self.kinds.iter().filter(|kind| !is_sprite(kind)).map(|kind| kind.uses).sum();
        let allowed = ((POINTS_PER_PIXEL * size.pixels() as f64).max(1e6) / splatted.max(1) as f64) as usize;
        let stencil = |kind: &Kind| {
            let radius = kind.norm * clouds.geometry().radius;
            if is_sprite(kind) {
                let (cloud, count, factor) = clouds.at_most(kind.set, SPRITE_POINT_SPREAD / radius, cloud::POINTS);
                return Stencil::Sprite(Sprite::new(&cloud.points[..count], factor, kind.linear));
            }
            let (cloud, count, factor) = clouds.at_most(kind.set, POINT_SPREAD / radius, allowed);
            Stencil::Points(cloud, count, factor)
        };
        self.kinds.par_iter().map(stencil).collect()
    }
}
