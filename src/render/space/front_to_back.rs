//! Splitting the stamps in space into leaves, the nearest first, so that pieces which are already hidden can be skipped.

use super::ball::{self, Ball, Disk};
use super::funnel::{self, Fate, Funnel};
use super::heights::Band;
use super::leaf::{self, LeafPoints};
use super::visible::VisibleClouds;
use crate::algebra::affine::{self, Affine, Point};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::palette::{self, Rgb};
use crate::picture::size::Size;
use crate::render::cloud::{self, Clouds};
use crate::render::piece_colour::{ColourScheme, PieceColour};
use crate::render::scene::Scene;
use crate::render::stamping::Stamp;
use crate::render::style::{Colouring, Effort, Style};
use crate::system::System;
use crate::system::geometry::Geometry;
use crate::system::measure::LARGEST_SHARE;

/// The pieces that are looked at for each pixel before a band settles for the points of coarser ones.
const VISITS_PER_PIXEL: usize = 60;
/// For that, every band counts as having so many rows and at least so many columns, since a small picture has nearly as many pieces to pass.
const COUNTED_ROWS: usize = 64;
const LEAST_COUNTED_COLUMNS: usize = 256;
/// The subpieces of a set with many maps are not sorted where their parent is at most so many times as large as a leaf.
const UNSORTED: f64 = 2.0;
/// Self-affine pieces are crowded if halving their length multiplies them by more than two to this power.
/// They get thin long before they get short, and hide nothing, so a sample of points stands for each.
const CROWDED: f64 = 3.2;

/// The pieces of such a sample, for each pixel along the side of a square as large as the picture.
fn pieces_per_row(effort: Effort) -> f64 {
    match effort {
        Effort::Draft => 0.25,
        Effort::Frame => 1.5,
        Effort::Still => 6.0,
    }
}

fn is_crowded(system: &System) -> bool {
    if system.is_similar() {
        return false;
    }
    let pieces = system.pieces();
    let rates: Vec<f64> = pieces
        .iter()
        .map(|piece| affine::spectral_radius(&piece.map.linear))
        .collect();
    pieces
        .growth_exponent(&rates)
        .is_some_and(|exponent| exponent > CROWDED)
}

/// A piece that waits for its turn. Most are dropped on their ball alone, so no more is worked out yet.
#[derive(Clone, Copy)]
struct Pending {
    ball: Ball,
    /// Whether it is known that the funnel takes nothing of it.
    is_spared: bool,
    /// How many whole clouds of points it may take. That is infinite unless pieces are crowded.
    allowance: f64,
    source: Source,
}

#[derive(Clone, Copy)]
enum Source {
    /// The scene's stamp with this index.
    Stamp(u32),
    /// A piece of the node at this depth of the path that is being followed.
    Piece { depth: u32, piece: u32 },
}

/// A piece in the coordinates of the view, worked out in full.
#[derive(Clone, Copy)]
struct Node {
    map: Affine,
    set: usize,
    colour: PieceColour,
    /// Its measure against an even spread.
    heaviness: f64,
}

/// All that the bands of one picture share.
pub struct Drawing<'a> {
    clouds: &'a Clouds,
    visible: &'a VisibleClouds,
    geometry: &'a Geometry,
    scene: &'a Scene,
    style: &'a Style,
    scheme: ColourScheme<'a>,
    /// The size of the picture in samples.
    size: Size,
    leaf_radius: f64,
    funnel: Funnel,
    mean_density: f64,
    /// The stamps on the picture, the nearest last.
    stamps: Vec<Pending>,
}

/// A stamp's measure for its size, where colour shows that.
fn density(stamp: &Stamp, clouds: &Clouds, style: &Style) -> f64 {
    if style.colouring != Colouring::Measure {
        return 1.0;
    }
    let norm = ball::norm(&clouds.system, &stamp.view_from_set.linear);
    let even_mass = norm.powf(clouds.geometry().measure().exponent);
    stamp.weight / even_mass.max(f64::MIN_POSITIVE)
}

/// The stamps that are on the picture, the nearest last.
fn pending_stamps(clouds: &Clouds, scene: &Scene, style: &Style, size: Size) -> Vec<Pending> {
    let orbit = &style.orbit;
    let pending = |(stamp, index)| Pending {
        ball: Ball::of_stamp(stamp, clouds),
        is_spared: funnel::spares(scene, stamp),
        allowance: f64::INFINITY,
        source: Source::Stamp(index),
    };
    let mut stamps: Vec<Pending> = scene.stamps.iter().zip(0..).map(pending).collect();
    stamps.retain(|stamp| stamp.ball.disk(orbit, size, 0..size.height).is_some());
    if is_crowded(&clouds.system) {
        let each =
            pieces_per_row(style.effort) * (size.pixels() as f64).sqrt() / stamps.len() as f64;
        for stamp in &mut stamps {
            stamp.allowance = each;
        }
    }
    stamps.sort_by(|a, b| a.ball.nearness(orbit).total_cmp(&b.ball.nearness(orbit)));
    stamps
}

impl<'a> Drawing<'a> {
    pub fn new(
        clouds: &'a Clouds,
        visible: &'a VisibleClouds,
        scene: &'a Scene,
        style: &'a Style,
        size: Size,
    ) -> Self {
        let geometry = clouds.geometry();
        let densities = scene
            .stamps
            .iter()
            .map(|stamp| density(stamp, clouds, style));
        Self {
            clouds,
            visible,
            geometry,
            scene,
            style,
            scheme: ColourScheme::new(&clouds.system, geometry, style, scene, leaf::finest(size)),
            size,
            leaf_radius: leaf::radius(&clouds.system, size),
            funnel: Funnel::new(clouds, scene),
            mean_density: densities.sum::<f64>() / scene.stamps.len() as f64,
            stamps: pending_stamps(clouds, scene, style, size),
        }
    }

    /// Draws all that is seen in a band. Once it is over its budget, the pieces that are left count as leaves, however large.
    pub fn fill(&self, band: &mut Band, watch: &Watch) -> Result<()> {
        let orbit = &self.style.orbit;
        let pixels = COUNTED_ROWS * self.size.width.max(LEAST_COUNTED_COLUMNS);
        let mut visits = Budget::new(VISITS_PER_PIXEL * pixels - 1);
        let mut is_coarse = false;
        let mut points = LeafPoints::new(self.clouds, self.visible);
        let mut open = self.stamps.clone();
        let mut path = Vec::new();
        while let Some(mut piece) = open.pop() {
            let ball = piece.ball;
            let Some(disk) = ball.disk(orbit, self.size, band.top..band.top + band.rows) else {
                continue;
            };
            let is_fine = disk.radius <= self.leaf_radius || piece.allowance <= 1.0;
            let is_leaf = is_fine || visits.check().is_err();
            if !piece.is_spared {
                let fate = if is_leaf {
                    self.funnel.fate_of_centre(&ball)
                } else {
                    self.funnel.fate(&ball)
                };
                match fate {
                    Fate::CutAway => continue,
                    Fate::Kept => piece.is_spared = true,
                    Fate::Open => {}
                }
            }
            let front = orbit.height(ball.centre.z + ball.radius) * self.size.unit();
            if band.hides(
                disk.centre.map(|x| x as f32),
                disk.radius as f32,
                front as f32,
            ) {
                continue;
            }
            let node = self.node(piece.source, &mut path);
            if is_leaf && !ColourScheme::must_split(&node.colour) {
                self.draw_leaf(&node, disk, piece.allowance, band, &mut points);
                is_coarse |= !is_fine;
                continue;
            }
            watch.check()?;
            let first = open.len();
            self.split(&piece, &node, path.len() as u32, &mut open);
            let children = &mut open[first..];
            // The order only helps to skip hidden pieces. Thousands of pieces of a pixel each are drawn sooner than sorted.
            if !self.clouds.system.pieces().are_many() || disk.radius > UNSORTED * self.leaf_radius
            {
                children.sort_unstable_by(|a, b| {
                    a.ball.nearness(orbit).total_cmp(&b.ball.nearness(orbit))
                });
            }
            visits.record(children.len());
            path.push(node);
        }
        if is_coarse {
            watch.warn("too many pieces lie behind each other to draw them all, so parts of the picture are coarser");
        }
        Ok(())
    }

    /// Works out a piece in full. `path` has the pieces that were last split, from a stamp down, and is cut back to this one's parent.
    fn node(&self, source: Source, path: &mut Vec<Node>) -> Node {
        match source {
            Source::Stamp(index) => {
                path.clear();
                let stamp = &self.scene.stamps[index as usize];
                Node {
                    map: stamp.view_from_set,
                    set: stamp.set,
                    colour: self.scheme.of_stamp(stamp),
                    heaviness: density(stamp, self.clouds, self.style) / self.mean_density,
                }
            }
            Source::Piece { depth, piece } => {
                path.truncate(depth as usize + 1);
                let parent = &path[depth as usize];
                let k = piece as usize;
                let piece = &self.clouds.system.pieces()[k];
                let map = parent.map * piece.map;
                let even_share = self.geometry.measure().shares[k].max(f64::MIN_POSITIVE);
                Node {
                    map,
                    set: piece.set,
                    colour: self.scheme.of_child(&parent.colour, k, || map.linear),
                    heaviness: parent.heaviness * self.clouds.shares[k] / even_share,
                }
            }
        }
    }

    /// Adds the subpieces of a piece to `open`. Its node is about to go on the path at this depth.
    #[inline]
    fn split(&self, parent: &Pending, node: &Node, depth: u32, open: &mut Vec<Pending>) {
        let system = &self.clouds.system;
        let highlighted = match parent.source {
            Source::Stamp(index) => {
                funnel::highlighted(system, self.scene, &self.scene.stamps[index as usize])
            }
            Source::Piece { .. } => None,
        };
        let parent_norm = ball::norm(system, &node.map.linear);
        open.extend(system.pieces_of(node.set).map(|k| {
            let piece = &system.pieces()[k];
            let norm = if system.is_similar() {
                parent_norm * piece.ratio
            } else if system.pieces().are_many() {
                // This bound is at most √3 times the norm, and takes a tenth of its time.
                affine::product(&node.map.linear, &piece.map.linear)
                    .norm()
                    .min(parent_norm * piece.ratio)
            } else {
                affine::norm(&(node.map.linear * piece.map.linear))
            };
            Pending {
                ball: Ball {
                    centre: node.map.apply(&self.geometry.piece_centres[k]),
                    radius: norm * self.geometry.extents[piece.set].radius,
                },
                is_spared: highlighted.map_or(parent.is_spared, |chosen| chosen == k),
                allowance: parent.allowance * self.geometry.measure().shares[k].min(LARGEST_SHARE),
                source: Source::Piece {
                    depth,
                    piece: k as u32,
                },
            }
        }));
    }

    fn draw_leaf(
        &self,
        node: &Node,
        disk: Disk,
        allowance: f64,
        band: &mut Band,
        points: &mut LeafPoints,
    ) {
        let orbit = &self.style.orbit;
        let centre = node.map.apply(&self.geometry.extents[node.set].centre);
        let scale = self.size.unit() * self.geometry.radius;
        let linear = leaf::pixels_from_cloud(&node.map.linear, centre, scale, orbit);
        let points = points.of(node.set, disk.radius, &linear);
        let allowed = (allowance * cloud::POINTS as f64).ceil() as usize;
        let [x, y] = disk.centre;
        band.raise(
            &points[..points.len().min(allowed)],
            &linear,
            Point::new(x, y, orbit.height(centre.z) * self.size.unit()).cast(),
            disk.radius as f32,
            palette::bytes(self.colour(node, centre.z)),
        );
    }

    /// The colour of a leaf whose centre has this z in the view. The places in the palette were chosen by eye.
    fn colour(&self, node: &Node, z: f64) -> Rgb {
        // An even spread has the middle of the palette, and each doubling of the measure moves it by this much.
        const PER_DOUBLING: f64 = 0.12;
        // The centre of the view has this place, and each unit towards the viewer moves it by the second number.
        const AT_CENTRE: f64 = 0.55;
        const PER_UNIT: f64 = 0.3;
        let place = match self.style.colouring {
            Colouring::Measure => 0.5 + PER_DOUBLING * node.heaviness.log2(),
            // A surface hides the density behind it, so depth stands in.
            Colouring::Density => AT_CENTRE + PER_UNIT * z,
            _ => return self.scheme.colour(&node.colour).colour,
        };
        self.style.palette.at(place as f32, self.style.background)
    }
}
