//! Drawing in space: pieces from front to back into a height buffer, skipping those already hidden.

use super::camera::{FAR, Orbit};
use super::cloud::{Cloud, Clouds};
use super::image::{self, Image, Size};
use super::ink::{Ink, Inks};
use super::palette::{Rgb, mix};
use super::relief::Relief;
use super::scene::{Cutaway, Role, Scene};
use super::style::{Colouring, Style};
use crate::algebra::affine::{self, Affine, Point};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const TILE: usize = 4;
const BAND: usize = 64;
/// In pixels.
const LEAF_RADIUS: f64 = 3.6;
const POINT_SPREAD: f64 = 0.42;
/// A piece is cut away whole once its radius is this part of its distance from the funnel's tip.
/// The rule knows no scale, so the funnel stands still while the camera moves in.
const CUT: f64 = 0.16;
/// Pieces visited for each pixel before a band settles for points of coarser ones.
const VISITS_PER_PIXEL: usize = 60;

/// A piece in the coordinates of the view.
#[derive(Clone, Copy)]
struct Node {
    map: Affine,
    centre: Point,
    radius: f64,
    set: usize,
    ink: Ink,
    /// Its measure against an even spread.
    heaviness: f64,
    /// Whether it is known to lie outside the funnel.
    spared: bool,
}

struct Stage<'a> {
    clouds: &'a Clouds,
    inks: Inks<'a>,
    style: &'a Style,
    size: Size,
    tip: Point,
}

struct Band<'a> {
    top: usize,
    heights: &'a mut [f32],
    colours: &'a mut [[u8; 3]],
    /// For each tile, its least height if that is up to date.
    floors: Vec<Option<f32>>,
    clouds: FxHashMap<(usize, i32), (Arc<Cloud>, usize)>,
}

pub fn draw(clouds: &Clouds, scene: &Scene, style: &Style, size: Size) -> Image {
    let quality = style.samples(size, true);
    let fine = size.times(quality);
    let (system, geometry) = (&clouds.system, clouds.geometry());
    let inks = Inks::new(system, geometry, style, scene, (LEAF_RADIUS / fine.unit()).max(1.0 / 42.0));
    let natural = |norm: f64| norm.powf(geometry.measure(system).exponent);
    let density =
        |stamp: &super::scene::Stamp| stamp.weight / natural(affine::norm(&stamp.view_from_set.linear)).max(1e-300);
    let mean_density = scene.stamps.iter().map(density).sum::<f64>() / scene.stamps.len() as f64;
    let mut stage = Stage { clouds, inks, style, size: fine, tip: Point::zeros() };
    let mut roots: Vec<Node> = Vec::new();
    for stamp in &scene.stamps {
        let stays =
            scene.cutaway == Cutaway::None || scene.cutaway == Cutaway::Reference && stamp.role == Role::Reference;
        let node = stage.node(
            stamp.view_from_set,
            stamp.set,
            stage.inks.of_stamp(stamp),
            density(stamp) / mean_density,
            stays,
        );
        // A highlighted subpiece takes the reference's place in the funnel, so that it is seen even from behind.
        let (first, highlight) =
            (roots.len(), scene.highlight.filter(|_| stamp.role == Role::Reference).map(usize::from));
        match highlight {
            Some(chosen) => roots.extend(
                stage.children(&node).enumerate().map(|(letter, child)| Node { spared: letter == chosen, ..child }),
            ),
            None => roots.push(node),
        }
        if let Some(kept) = roots[first..].iter().find(|node| node.spared) {
            stage.tip = kept.centre - Point::z() * kept.radius * if highlight.is_some() { 0.3 } else { 1.2 };
        }
    }
    roots.sort_by(|a, b| a.centre.z.total_cmp(&b.centre.z));

    let (mut heights, mut colours) = (vec![f32::NEG_INFINITY; fine.pixels()], vec![[0; 3]; fine.pixels()]);
    let bands = heights.par_chunks_mut(BAND * fine.width).zip(colours.par_chunks_mut(BAND * fine.width));
    bands.enumerate().for_each(|(index, (heights, colours))| {
        let floors = vec![Some(f32::NEG_INFINITY); fine.width.div_ceil(TILE) * BAND / TILE];
        stage.fill(
            &mut Band { top: index * BAND, heights, colours, floors, clouds: FxHashMap::default() },
            roots.clone(),
        );
    });
    let colour = |index: usize| colours[index].map(|c| f32::from(c) / 255.0);
    lit(&heights, fine, quality, style, colour)
}

/// The picture of a height buffer that is `quality` times as fine, with light, and fog in the distance.
pub fn lit(heights: &[f32], fine: Size, quality: usize, style: &Style, colour: impl Fn(usize) -> Rgb + Sync) -> Image {
    let relief = Relief::new(heights, fine);
    let sample = |x: usize, y: usize| {
        let index = y * fine.width + x;
        let depth = -heights[index] / (FAR * fine.unit()) as f32;
        if depth >= 1.0 {
            return ([0.0; 3], 0.0);
        }
        let (light, far) = (relief.light(x, y), depth.max(0.0));
        let lit = mix(
            colour(index).map(|c| (c * light).min(1.0)),
            style.background.shade(),
            (0.1 + 0.8 * depth).clamp(0.0, 1.0) * 0.7,
        );
        (lit, 1.0 - far * far * far)
    };
    let size = Size { width: fine.width / quality, height: fine.height / quality };
    Image::from_fn(size, style.background.colour(), |x, y| image::resolve(x, y, quality, sample))
}

/// The place of a point of the view in pixels, with its height.
#[inline]
pub fn project(point: &Point, size: Size, orbit: &Orbit) -> [f64; 3] {
    let flat = orbit.flatten(point);
    let [x, y] = size.locate(flat.x, flat.y);
    [x, y, point.z * size.unit()]
}

impl Stage<'_> {
    #[inline]
    fn node(&self, map: Affine, set: usize, ink: Ink, heaviness: f64, spared: bool) -> Node {
        let extent = &self.clouds.geometry().extents[set];
        let norm =
            if self.clouds.system.is_similar() { map.linear.column(0).norm() } else { affine::norm(&map.linear) };
        Node { map, centre: map.apply(&extent.centre), radius: norm * extent.radius, set, ink, heaviness, spared }
    }

    fn children(&self, node: &Node) -> impl Iterator<Item = Node> {
        let (system, even) = (&self.clouds.system, &self.clouds.geometry().measure(&self.clouds.system).shares);
        system.pieces_of(node.set).map(move |k| {
            let map = node.map * system.pieces()[k].map;
            let (ink, heaviness) = (
                self.inks.of_child(&node.ink, k, || map.linear),
                node.heaviness * self.clouds.shares[k] / even[k].max(1e-300),
            );
            self.node(map, system.pieces()[k].set, ink, heaviness, node.spared)
        })
    }

    fn fill(&self, band: &mut Band, mut open: Vec<Node>) {
        let system = &self.clouds.system;
        let mut visits = VISITS_PER_PIXEL * BAND * self.size.width.max(256);
        while let Some(mut node) = open.pop() {
            let Some((place, radius)) = self.locate(&node, band) else { continue };
            visits = visits.saturating_sub(system.pieces_of(node.set).len());
            let is_leaf = (radius <= LEAF_RADIUS || visits == 0) && !Inks::must_split(&node.ink);
            let from_tip = node.centre - self.tip;
            if !node.spared && (is_leaf || node.radius <= CUT * from_tip.norm()) {
                if from_tip.z > from_tip.xy().norm() {
                    continue;
                }
                node.spared = true;
            }
            if band.hides(place, radius, (node.radius * self.size.unit()) as f32, self.size.width) {
                continue;
            }
            if is_leaf {
                self.stamp(&node, place, radius, band);
                continue;
            }
            let first = open.len();
            open.extend(self.children(&node));
            open[first..].sort_unstable_by(|a, b| a.centre.z.total_cmp(&b.centre.z));
        }
    }

    /// The place and radius of a piece in pixels, unless it misses the band.
    #[inline]
    fn locate(&self, node: &Node, band: &Band) -> Option<([f64; 3], f64)> {
        let (orbit, rows) = (&self.style.orbit, (band.heights.len() / self.size.width) as f64);
        let place = project(&node.centre, self.size, orbit);
        let (near, middle) = (orbit.enlargement(node.centre.z + node.radius), orbit.enlargement(node.centre.z));
        let radius = (node.radius * near + node.centre.xy().abs().max() * (near - middle)) * self.size.unit();
        let (x, y) = (place[0], place[1] - band.top as f64);
        (node.centre.z + node.radius > -FAR
            && x > -radius
            && x < self.size.width as f64 + radius
            && y > -radius
            && y < rows + radius)
            .then_some((place, radius))
    }

    fn stamp(&self, node: &Node, place: [f64; 3], radius: f64, band: &mut Band) {
        let colour = match self.style.colouring {
            Colouring::Measure => {
                self.style.palette.at((0.5 + 0.12 * node.heaviness.log2()) as f32, self.style.background)
            }
            // A surface hides the density behind it, so depth stands in.
            Colouring::Density => self.style.palette.at((0.55 + 0.3 * node.centre.z) as f32, self.style.background),
            _ => self.inks.colour(&node.ink).0,
        };
        let colour = colour.map(image::byte);
        let scale = self.size.unit() * self.clouds.geometry().radius;
        let enlarged = scale * self.style.orbit.enlargement(node.centre.z);
        let linear =
            (nalgebra::Matrix3::from_diagonal(&Point::new(enlarged, -enlarged, scale)) * node.map.linear).cast::<f32>();
        // The bits of a float rise with its logarithm, so this is a level of detail in quarter octaves.
        let level = (radius as f32).to_bits() >> 21;
        let (cloud, count) = band.clouds.entry((node.set, level as i32)).or_insert_with(|| {
            let own = self.clouds.geometry().extents[node.set].radius / self.clouds.geometry().radius;
            let (cloud, count, _) =
                self.clouds.at_most(node.set, POINT_SPREAD * own / f64::from(f32::from_bits(level << 21)), 1500);
            (cloud, count)
        });
        let (width, origin) = (self.size.width, nalgebra::Vector3::from(place).cast::<f32>());
        let (columns, rows) = (0.0..width as f32, band.top as f32..(band.top + band.heights.len() / width) as f32);
        for &[u, v, w, _] in &cloud.points[..*count] {
            let point = linear * nalgebra::Vector3::new(u, v, w) + origin;
            if columns.contains(&point.x) && rows.contains(&point.y) {
                let (x, y) = (point.x as u32 as usize, point.y as u32 as usize - band.top);
                if point.z > band.heights[y * width + x] {
                    (band.heights[y * width + x], band.colours[y * width + x]) = (point.z, colour);
                    band.floors[y / TILE * width.div_ceil(TILE) + x / TILE] = None;
                }
            }
        }
    }
}

impl Band<'_> {
    /// Whether everything within `radius` of a place already stands in front of a ball there.
    #[inline]
    fn hides(&mut self, [x, y, z]: [f64; 3], radius: f64, thickness: f32, width: usize) -> bool {
        let tiles = |middle: f64, pixels: usize| {
            (middle - radius) as usize / TILE..=((middle + radius) as usize).min(pixels - 1) / TILE
        };
        let front = z as f32 + thickness;
        tiles(y - self.top as f64, self.heights.len() / width).all(|row| {
            tiles(x, width).all(|column| {
                let floor = self.floors[row * width.div_ceil(TILE) + column].get_or_insert_with(|| {
                    let lines = self.heights[row * TILE * width..].chunks(width).take(TILE);
                    lines
                        .flat_map(|line| line[column * TILE..].iter().take(TILE))
                        .fold(f32::MAX, |least, &z| if z < least { z } else { least })
                });
                *floor >= front
            })
        })
    }
}
