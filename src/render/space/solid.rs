//! Drawing in space: pieces from front to back into a height buffer, skipping those already hidden.

use super::heights::{Band, SQUARE};
use super::lighting;
use super::visible::{self, Direction, VisibleClouds};
use crate::algebra::affine::{self, Affine, Ambient, Linear, Point};
use crate::picture::image::Image;
use crate::picture::palette;
use crate::picture::size::Size;
use crate::render::camera::FAR;
use crate::render::cloud::{self, Cloud, Clouds};
use crate::render::orbit::{NEAREST, Orbit};
use crate::render::piece_colour::{ColourScheme, PieceColour};
use crate::render::scene::{Cutaway, Role, Scene, Stamp};
use crate::render::style::{Colouring, Effort, Style};
use crate::system::System;
use crate::system::geometry::Geometry;
use crate::system::measure::LARGEST_SHARE;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// In pixels. Of a similar copy only the skin is drawn, so it may be larger.
const LEAF_RADIUS: f64 = 5.5;
const SIMILAR_LEAF_RADIUS: f64 = 12.0;
/// A cloud of fewer points is drawn whole.
const SKINNED: usize = 100;
/// The samples that are in memory at once, apart from the margins of their strip.
const STRIP_SAMPLES: usize = 48 << 20;
const POINT_SPREAD: f64 = 0.45;
/// The most points of a leaf.
const LEAF_POINTS: usize = 1500;
/// A piece is cut away whole once its radius is this part of its distance from the funnel's tip.
/// The rule knows no scale, so the funnel stands still while the camera moves in.
const CUT: f64 = 0.16;
/// Pieces looked at for each pixel before a band settles for points of coarser ones.
const VISITS_PER_PIXEL: usize = 60;
/// Self-affine pieces are crowded if halving their length multiplies them by more than two to this power.
/// They get thin long before they get short, and hide nothing, so a sample of points stands for each.
const CROWDED: f64 = 3.2;
/// A piece in a sample gets this many points for each pixel of the square on its radius.
const POINTS_PER_PIXEL: f64 = 12.0;

/// The pieces of such a sample, for each pixel along the side of a square as large as the picture.
fn pieces_per_row(effort: Effort) -> f64 {
    match effort {
        Effort::Draft => 0.25,
        Effort::Frame => 1.5,
        Effort::Still => 6.0,
    }
}

fn is_crowded(system: &System) -> bool {
    let rates = || {
        system
            .pieces()
            .iter()
            .map(|piece| affine::spectral_radius(&piece.map.linear))
            .collect::<Vec<_>>()
    };
    !system.is_similar()
        && system
            .pieces()
            .growth_exponent(&rates())
            .is_some_and(|exponent| exponent > CROWDED)
}

/// A piece in the coordinates of the view, worked out in full.
#[derive(Clone, Copy)]
struct Node {
    map: Affine,
    set: usize,
    ink: PieceColour,
    /// Its measure against an even spread.
    heaviness: f64,
}

/// Where a piece is. Most are dropped on this alone.
#[derive(Clone, Copy)]
struct Ball {
    centre: Point,
    radius: f64,
    /// Whether it is known to lie outside the funnel.
    spared: bool,
    /// How many whole clouds of points it may take; infinite unless they are crowded.
    allowance: f64,
    source: Source,
}

#[derive(Clone, Copy)]
enum Source {
    Stamp(u32),
    /// A piece of the node at this depth of the present descent.
    Piece {
        depth: u32,
        piece: u32,
    },
}

/// By set, level of detail and direction: a cloud, and how many of its points are drawn.
type Stencils = FxHashMap<(usize, u32, Option<Direction>), (Arc<Cloud>, usize)>;

struct Stage<'a> {
    clouds: &'a Clouds,
    geometry: &'a Geometry,
    scene: &'a Scene,
    scheme: ColourScheme<'a>,
    style: &'a Style,
    size: Size,
    mean_density: f64,
    tip: Point,
    skins: &'a VisibleClouds,
    leaf_radius: f64,
}

pub fn draw(
    clouds: &Clouds,
    skins: &VisibleClouds,
    scene: &Scene,
    style: &Style,
    size: Size,
) -> Image {
    let quality = style.samples(size, Ambient::Space);
    let (fine, system, geometry) = (size.times(quality), &clouds.system, clouds.geometry());
    let finest = (LEAF_RADIUS / fine.unit()).max(1.0 / 42.0);
    // A leaf has one colour.
    let leaf_radius = if system.is_similar() {
        SIMILAR_LEAF_RADIUS.min(finest * fine.unit())
    } else {
        LEAF_RADIUS
    };
    let scheme = ColourScheme::new(system, geometry, style, scene, finest);
    let mut stage = Stage {
        clouds,
        geometry,
        scene,
        scheme,
        style,
        size: fine,
        mean_density: 1.0,
        tip: Point::zeros(),
        skins,
        leaf_radius,
    };
    stage.mean_density = scene
        .stamps
        .iter()
        .map(|stamp| stage.density(stamp))
        .sum::<f64>()
        / scene.stamps.len() as f64;

    let mut roots = Vec::with_capacity(scene.stamps.len());
    for (stamp, index) in scene.stamps.iter().zip(0..) {
        let (map, extent) = (&stamp.view_from_set, &geometry.extents[stamp.set]);
        let is_reference = stamp.role == Role::Reference;
        let spared =
            scene.cutaway == Cutaway::None || is_reference && scene.cutaway == Cutaway::Reference;
        let ball = Ball {
            centre: map.apply(&extent.centre),
            radius: stage.norm(&map.linear) * extent.radius,
            spared,
            allowance: f64::INFINITY,
            source: Source::Stamp(index),
        };
        // A highlighted subpiece takes the reference's place in the funnel, so that it is seen even from behind.
        match stage.highlighted(stamp) {
            Some(piece) => {
                stage.tip = map.apply(&geometry.piece_centres[piece])
                    - Point::z() * ball.radius * system.pieces()[piece].ratio * 0.3
            }
            None if spared && is_reference => {
                stage.tip = ball.centre - Point::z() * ball.radius * 1.2
            }
            None => {}
        }
        roots.push(ball);
    }
    roots.retain(|ball| stage.locate(ball, 0, fine.height).is_some());
    if is_crowded(system) {
        let each =
            pieces_per_row(style.effort) * (fine.pixels() as f64).sqrt() / roots.len() as f64;
        roots.iter_mut().for_each(|ball| ball.allowance = each);
    }
    roots.sort_by(|a, b| stage.nearness(a).total_cmp(&stage.nearness(b)));

    let mut image = Image::filled(size, style.background.colour());
    let rows = fine
        .height
        .div_ceil(6)
        .next_multiple_of(SQUARE)
        .clamp(16, 64);
    let strip = (STRIP_SAMPLES / fine.width / quality).max(1);
    for (index, bytes) in image
        .bytes
        .chunks_mut(strip * size.width * image.channels)
        .enumerate()
    {
        // Every strip has its bands at the same rows, so that they agree where they overlap.
        let (first, margin) = (index * strip * quality, lighting::margin(fine));
        let (top, bottom) = (
            first.saturating_sub(margin) / rows * rows,
            (first + strip * quality + margin).next_multiple_of(rows),
        );
        let samples = (bottom.min(fine.height) - top) * fine.width;
        let (mut heights, mut colours) = (vec![f32::NEG_INFINITY; samples], vec![[0; 3]; samples]);
        let bands = heights
            .par_chunks_mut(rows * fine.width)
            .zip(colours.par_chunks_mut(rows * fine.width));
        bands
            .enumerate()
            .with_max_len(1)
            .for_each(|(index, (heights, colours))| {
                stage.fill(
                    &mut Band::new(top + index * rows, fine.width, heights, colours),
                    roots.clone(),
                )
            });
        let colour = |index: usize| colours[index].map(|c| f32::from(c) * (1.0 / 255.0));
        lighting::Strip {
            heights: &heights,
            rows_above: first - top,
            fine,
            quality,
        }
        .light(style, colour, bytes);
    }
    image
}

/// Where a point of the view lies in pixels, with its height.
#[inline]
pub fn project(point: &Point, size: Size, orbit: &Orbit) -> [f64; 3] {
    let flat = orbit.flatten(point);
    let [x, y] = size.locate(flat.x, flat.y);
    [x, y, orbit.height(point.z) * size.unit()]
}

impl Stage<'_> {
    #[inline]
    fn norm(&self, linear: &Linear) -> f64 {
        if self.clouds.system.is_similar() {
            linear.column(0).norm()
        } else {
            affine::norm(linear)
        }
    }

    /// It rises towards the camera.
    #[inline]
    fn nearness(&self, ball: &Ball) -> f64 {
        self.style.orbit.eye().map_or(ball.centre.z, |eye| {
            2.0 * eye * ball.centre.z - ball.centre.norm_squared()
        })
    }

    fn density(&self, stamp: &Stamp) -> f64 {
        if self.style.colouring != Colouring::Measure {
            return 1.0;
        }
        stamp.weight
            / self
                .norm(&stamp.view_from_set.linear)
                .powf(self.geometry.measure().exponent)
                .max(f64::MIN_POSITIVE)
    }

    fn highlighted(&self, stamp: &Stamp) -> Option<usize> {
        let letter = self
            .scene
            .highlight
            .filter(|_| stamp.role == Role::Reference)?;
        self.clouds.system.pieces_of(stamp.set).nth(letter.into())
    }

    /// Works out a ball's piece, and cuts the descent back to its parent.
    fn node(&self, source: Source, descent: &mut Vec<Node>) -> Node {
        let system = &self.clouds.system;
        match source {
            Source::Stamp(index) => {
                descent.clear();
                let stamp = &self.scene.stamps[index as usize];
                Node {
                    map: stamp.view_from_set,
                    set: stamp.set,
                    ink: self.scheme.of_stamp(stamp),
                    heaviness: self.density(stamp) / self.mean_density,
                }
            }
            Source::Piece { depth, piece } => {
                descent.truncate(depth as usize + 1);
                let (parent, k) = (&descent[depth as usize], piece as usize);
                let map = parent.map * system.pieces()[k].map;
                let heaviness = parent.heaviness * self.clouds.shares[k]
                    / self.geometry.measure().shares[k].max(f64::MIN_POSITIVE);
                Node {
                    map,
                    set: system.pieces()[k].set,
                    ink: self.scheme.of_child(&parent.ink, k, || map.linear),
                    heaviness,
                }
            }
        }
    }

    /// `open` has the nearest last.
    fn fill(&self, band: &mut Band, mut open: Vec<Ball>) {
        let system = &self.clouds.system;
        let (mut descent, mut clouds) = (Vec::new(), FxHashMap::default());
        let mut visits = VISITS_PER_PIXEL * 64 * self.size.width.max(256);
        while let Some(mut ball) = open.pop() {
            let Some((pixel, radius)) = self.locate(&ball, band.top, band.rows) else {
                continue;
            };
            let is_small = radius <= self.leaf_radius || visits == 0 || ball.allowance <= 1.0;
            let from_tip = ball.centre - self.tip;
            if !ball.spared {
                let inside = (from_tip.z - from_tip.xy().norm()) * std::f64::consts::FRAC_1_SQRT_2;
                ball.spared = is_small || ball.radius <= inside.abs().max(CUT * from_tip.norm());
                if ball.spared && inside > 0.0 {
                    continue;
                }
            }
            if band.hides(
                [pixel[0] as f32, pixel[1] as f32],
                radius as f32,
                (self.style.orbit.height(ball.centre.z + ball.radius) * self.size.unit()) as f32,
            ) {
                continue;
            }
            let node = self.node(ball.source, &mut descent);
            if is_small && !ColourScheme::must_split(&node.ink) {
                self.stamp(&node, (pixel, radius), ball.allowance, band, &mut clouds);
                continue;
            }
            let highlighted = if let Source::Stamp(index) = ball.source {
                self.highlighted(&self.scene.stamps[index as usize])
            } else {
                None
            };
            let (first, depth, norm) = (
                open.len(),
                descent.len() as u32,
                self.norm(&node.map.linear),
            );
            open.extend(system.pieces_of(node.set).map(|k| {
                let piece = &system.pieces()[k];
                let norm = if system.is_similar() {
                    norm * piece.ratio
                } else {
                    affine::norm(&(node.map.linear * piece.map.linear))
                };
                Ball {
                    centre: node.map.apply(&self.geometry.piece_centres[k]),
                    radius: norm * self.geometry.extents[piece.set].radius,
                    spared: highlighted.map_or(ball.spared, |chosen| chosen == k),
                    allowance: ball.allowance
                        * self.geometry.measure().shares[k].min(LARGEST_SHARE),
                    source: Source::Piece {
                        depth,
                        piece: k as u32,
                    },
                }
            }));
            visits = visits.saturating_sub(open.len() - first);
            open[first..].sort_unstable_by(|a, b| self.nearness(a).total_cmp(&self.nearness(b)));
            descent.push(node);
        }
    }

    /// The centre and radius of a ball in pixels, unless it misses so many rows from `top`.
    #[inline]
    fn locate(&self, ball: &Ball, top: usize, rows: usize) -> Option<([f64; 2], f64)> {
        let orbit = &self.style.orbit;
        if let Some(eye) = orbit.eye() {
            // The sides of what is seen are planes through the eye.
            let (depth, [wide, tall]) = (
                eye - ball.centre.z,
                self.size.half_sides().map(|half| half / eye),
            );
            let is_beside = |offset: f64, slope: f64| {
                offset.abs() - slope * depth > ball.radius * (1.0 + slope)
            };
            if depth + ball.radius < NEAREST * eye
                || is_beside(ball.centre.x, wide)
                || is_beside(ball.centre.y, tall)
            {
                return None;
            }
        }
        // A point (u, w) from the centre appears at (u + w·slope)·enlargement from it, where the slope is that of the ray.
        let (middle, near) = (
            orbit.enlargement(ball.centre.z),
            orbit.enlargement(ball.centre.z + ball.radius),
        );
        let slope = orbit.eye().map_or(0.0, |eye| {
            ball.centre.xy().norm_squared() * (middle / eye).powi(2)
        });
        let radius = ball.radius * near * (1.0 + slope).sqrt() * self.size.unit();
        let pixel = self
            .size
            .locate(ball.centre.x * middle, ball.centre.y * middle);
        let meets =
            |middle: f64, pixels: usize| middle > -radius && middle < pixels as f64 + radius;
        (ball.centre.z + ball.radius > -FAR
            && meets(pixel[0], self.size.width)
            && meets(pixel[1] - top as f64, rows))
        .then_some((pixel, radius))
    }

    fn stamp(
        &self,
        node: &Node,
        (pixel, radius): ([f64; 2], f64),
        allowance: f64,
        band: &mut Band,
        clouds: &mut Stencils,
    ) {
        let (orbit, centre) = (
            &self.style.orbit,
            node.map.apply(&self.geometry.extents[node.set].centre),
        );
        let height = centre.z;
        let colour = match self.style.colouring {
            Colouring::Measure => self.style.palette.at(
                (0.5 + 0.12 * node.heaviness.log2()) as f32,
                self.style.background,
            ),
            // A surface hides the density behind it, so depth stands in.
            Colouring::Density => self
                .style
                .palette
                .at((0.55 + 0.3 * height) as f32, self.style.background),
            _ => self.scheme.colour(&node.ink).colour,
        };
        let scale = self.size.unit() * self.geometry.radius;
        // In perspective, a piece off the middle is seen from the side.
        let aside = orbit.eye().map_or(Point::zeros(), |eye| {
            centre * orbit.enlargement(height) / eye
        });
        let seen = Linear::new(1.0, 0.0, aside.x, 0.0, -1.0, -aside.y, 0.0, 0.0, 1.0);
        let linear = (seen * node.map.linear * (scale * orbit.enlargement(height))).cast::<f32>();
        // The bits of a float rise with its logarithm, so this is a level of detail in quarter octaves.
        let level = (radius as f32).to_bits() >> 21;
        let direction = self
            .clouds
            .system
            .is_similar()
            .then(|| visible::direction(&linear));
        let (cloud, count) = clouds
            .entry((node.set, level, direction))
            .or_insert_with(|| {
                let own = self.geometry.extents[node.set].radius / self.geometry.radius;
                let radius = f64::from(f32::from_bits(level << 21));
                let most = ((POINTS_PER_PIXEL * radius * radius) as usize)
                    .clamp(LEAF_POINTS, cloud::POINTS);
                let most = if direction.is_some() {
                    cloud::POINTS
                } else {
                    most
                };
                let (cloud, count, _) =
                    self.clouds
                        .at_most(node.set, POINT_SPREAD * own / radius, most);
                let Some(direction) =
                    direction.filter(|_| count > SKINNED && radius <= SIMILAR_LEAF_RADIUS)
                else {
                    return (cloud, count);
                };
                let skin = self.skins.of(
                    (node.set, level, direction),
                    &cloud.points[..count],
                    f32::from_bits((level + 1) << 21) / own as f32,
                );
                let count = skin.points.len();
                (skin, count)
            });
        let count = (*count).min((allowance * cloud::POINTS as f64).ceil() as usize);
        band.raise(
            &cloud.points[..count],
            &linear,
            Point::new(pixel[0], pixel[1], orbit.height(height) * self.size.unit()).cast(),
            radius as f32,
            colour.map(palette::byte),
        );
    }
}
