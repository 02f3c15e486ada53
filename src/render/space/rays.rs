//! The frames of a flight through a set that has a [cell](super::cell), by one ray for each pixel.
//!
//! A ray goes from hole to hole of the [`Grid`], and ends where none is as large as a pixel. So nothing that is hidden
//! costs any time. Its parameter is the **depth**: how far a point lies behind the eye in the view.
//!
//! The rays of a row take their steps together, as a [`Packet`]. Most of their way is the same for neighbours, and is
//! gone only at the ends of each **span** of a few pixels.

use super::cell::Cell;
use super::grid::Grid;
use super::leaf;
use super::packet::{Fan, Packet, RAYS};
use crate::algebra::affine::{self, Point};
use crate::picture::palette;
use crate::picture::raster;
use crate::picture::size::Size;
use crate::render::camera::FAR;
use crate::render::cloud::Clouds;
use crate::render::orbit::NEAREST;
use crate::render::piece_colour::{ColourScheme, PieceColour};
use crate::render::scene::{Cutaway, Scene};
use crate::render::style::{Colouring, Style};
use multiversion::multiversion;

/// The pixels of a span.
const SPAN: usize = 16;
/// A hole is seen from so many pixels a side. Smaller ones would only be noise that flickers.
const LEAST_HOLE: f64 = 1.6;
/// A ray goes through at most so many holes, so that rounding cannot hold it for ever.
const MOST_HOLES: usize = 1000;
/// Rays pass too many holes in a set whose dimension is below this, and its points are few.
const LEAST_DIMENSION: f64 = 2.3;
/// A band remembers the colours of so many pieces.
const KNOWN_COLOURS: usize = 1 << 14;

/// All that the bands of one picture share.
pub struct Rays<'a> {
    clouds: &'a Clouds,
    scene: &'a Scene,
    scheme: ColourScheme<'a>,
    stamp_colours: Vec<PieceColour>,
    /// The size of the picture in samples.
    size: Size,
    grid: Grid<'a>,
    /// The eye's distance in the view.
    distance: f64,
    /// So many letters of a word bear on its colour.
    letters: i32,
}

/// The colour of the piece at a place, which is counted in pieces from the corner of the grid.
#[derive(Clone, Copy)]
struct KnownColour {
    place: [u32; 3],
    colour: [u8; 4],
}

impl<'a> Rays<'a> {
    /// Whether a scene is better drawn by rays than from points, if it can be.
    pub fn are_wanted(clouds: &Clouds, scene: &Scene, style: &Style) -> bool {
        style.orbit.flies
            && !style.is_direct
            && scene.cutaway == Cutaway::None
            && !matches!(style.colouring, Colouring::Density | Colouring::Measure)
            && clouds.geometry().measure().exponent >= LEAST_DIMENSION
    }

    /// `None` unless the view is in perspective, and the stamps lie in a grid.
    pub fn new(
        cell: &'a Cell,
        clouds: &'a Clouds,
        scene: &'a Scene,
        style: &'a Style,
        size: Size,
    ) -> Option<Self> {
        let geometry = clouds.geometry();
        let distance = style.orbit.eye()?;
        let grid = Grid::new(cell, scene, distance)?;
        let finest = leaf::finest(size);
        let radius = affine::norm(&scene.stamps[0].view_from_set.linear) * geometry.radius;
        let scheme = ColourScheme::new(&clouds.system, geometry, style, scene, finest);
        Some(Self {
            clouds,
            scene,
            stamp_colours: scene
                .stamps
                .iter()
                .map(|stamp| scheme.of_stamp(stamp))
                .collect(),
            scheme,
            size,
            distance,
            // The reference in focus has no colour until it is split.
            letters: (libm::log(radius / finest) / libm::log(cell.parts as f64))
                .ceil()
                .max(1.0) as i32,
            grid,
        })
    }

    /// The rays of a row of pixels.
    fn fan(&self, row: usize) -> Fan {
        let grid_from_view = &self.grid.grid_from_view;
        let pixel = 1.0 / (self.distance * self.size.unit());
        let [x, y] = self.size.locate(0.0, 0.0);
        let first = Point::new((0.5 - x) * pixel, (y - row as f64 - 0.5) * pixel, -1.0);
        let across = grid_from_view.linear * Point::x() * pixel;
        Fan {
            eye: grid_from_view
                .apply(&(Point::z() * self.distance))
                .cast()
                .into(),
            first: (grid_from_view.linear * first).cast().into(),
            across: across.cast().into(),
            least_hole: (LEAST_HOLE * across.norm()) as f32,
            far: (self.distance + FAR) as f32,
        }
    }

    /// Draws the rows of the picture from `top` on.
    pub fn fill(&self, top: usize, heights: &mut [f32], colours: &mut [[u8; 4]]) {
        let width = self.size.width;
        let nowhere = KnownColour {
            place: [u32::MAX; 3],
            colour: [0; 4],
        };
        let mut known = vec![nowhere; KNOWN_COLOURS];
        let mut packet = Packet::default();
        for (row, (depths, colours)) in
            (top..).zip(heights.chunks_mut(width).zip(colours.chunks_mut(width)))
        {
            let fan = self.fan(row);
            // A packet has a ray for each end of a span.
            let part = RAYS / 2 * SPAN;
            for (first, depths) in (0..).step_by(part).zip(depths.chunks_mut(part)) {
                self.approach(&fan, first, depths, &mut packet);
            }
            let parts = depths.chunks_mut(RAYS).zip(colours.chunks_mut(RAYS));
            for (first, (depths, colours)) in (0..).step_by(RAYS).zip(parts) {
                self.cast(&fan, first, depths, &mut packet);
                self.paint(&fan, first, depths, colours, &mut known);
                to_heights(
                    depths,
                    fan.far,
                    self.distance as f32,
                    self.size.unit() as f32,
                );
            }
        }
    }

    /// Gives the pixels from column `first` on a depth up to which their rays meet nothing.
    ///
    /// Holes are convex. So while the two ends of a span pass through the same holes, all rays between them do, at
    /// least as far as the line between the points where those two leave the last. Along a line, one over the depth
    /// changes evenly from pixel to pixel.
    fn approach(&self, fan: &Fan, first: usize, depths: &mut [f32], packet: &mut Packet) {
        let nearest = (NEAREST * self.distance) as f32;
        let mut reached = vec![[nearest; 2]; depths.len().div_ceil(SPAN)];
        let ends = (0..reached.len())
            .flat_map(|span| [0, SPAN].map(|end| (first + span * SPAN + end, nearest)));
        packet.start(ends);
        for _ in 0..MOST_HOLES {
            packet.step(&self.grid, fan);
            let keeps_going = |column: usize, depths: [f32; 2]| {
                reached[(column - first) / SPAN] = depths;
                depths[0].max(depths[1]) < fan.far
            };
            if packet.keep_pairs_in_one_hole(keeps_going) == 0 {
                break;
            }
        }
        for (depths, [left, right]) in depths.chunks_mut(SPAN).zip(reached) {
            let slope = (1.0 / right - 1.0 / left) / SPAN as f32;
            for (k, depth) in (0..).zip(depths) {
                *depth = 1.0 / (1.0 / left + slope * k as f32);
            }
        }
    }

    /// Takes the rays of the pixels from column `first` on from their depths to where they meet the set, or are too far.
    fn cast(&self, fan: &Fan, first: usize, depths: &mut [f32], packet: &mut Packet) {
        packet.start((first..).zip(depths.iter().copied()));
        for _ in 0..MOST_HOLES {
            packet.step(&self.grid, fan);
            if packet.keep_those_in_holes(fan.far, |column, depth| depths[column - first] = depth)
                == 0
            {
                break;
            }
        }
    }

    /// Finds the colours of the pixels from column `first` on.
    fn paint(
        &self,
        fan: &Fan,
        first: usize,
        depths: &[f32],
        colours: &mut [[u8; 4]],
        known: &mut [KnownColour],
    ) {
        let pieces_per_side = (self.grid.cell.parts as f32).powi(self.letters);
        let mut places = [[0; RAYS]; 3];
        locate_pieces(fan, &self.grid, pieces_per_side, first, depths, &mut places);
        let [xs, ys, zs] = places;
        for (k, (colour, &depth)) in (0..RAYS).zip(colours.iter_mut().zip(depths)) {
            // With these multipliers, no two pieces that lie near each other share a slot.
            let hash = (xs[k] + 89 * ys[k]).wrapping_add(zs[k].wrapping_mul(6421));
            let known = &mut known[hash as usize % KNOWN_COLOURS];
            let [x, y, z] = known.place;
            if (x ^ xs[k]) | (y ^ ys[k]) | (z ^ zs[k]) != 0 && depth < fan.far {
                let place = [xs[k], ys[k], zs[k]];
                let centre = Point::from(place.map(f64::from)).add_scalar(0.5);
                *known = KnownColour {
                    place,
                    colour: self.colour(centre / f64::from(pieces_per_side)),
                };
            }
            *colour = known.colour;
        }
    }

    /// The colour at a point, which is measured from the corner of the grid.
    #[inline(never)]
    fn colour(&self, point: Point) -> [u8; 4] {
        let Grid {
            cell,
            corner,
            grid_from_view,
            ..
        } = &self.grid;
        let index = self.grid.stamp_at(&point);
        let view_from_set = &self.scene.stamps[index].view_from_set;
        let grid_from_cell = *grid_from_view * *view_from_set * cell.set_from_cell;
        let mut point = grid_from_cell
            .linear
            .tr_mul(&(point + corner - grid_from_cell.shift));
        let mut linear = view_from_set.linear;
        let mut colour = self.stamp_colours[index];
        for _ in 0..self.letters {
            // Rounding, or a hole that is too small to be seen, can leave a point in no piece.
            let Some((piece, within)) = cell.enter(&point) else {
                break;
            };
            point = within;
            linear = affine::product(&linear, &self.clouds.system.pieces()[piece].map.linear);
            colour = self.scheme.of_child(&colour, piece, || linear);
        }
        palette::bytes(self.scheme.colour(&colour).colour)
    }
}

/// For the rays from column `first` on, the pieces that they end in. These are counted from the corner of the grid,
/// with so many to the side of a cube.
#[multiversion(targets("x86_64+avx2"))]
fn locate_pieces(
    fan: &Fan,
    grid: &Grid,
    per_side: f32,
    first: usize,
    depths: &[f32],
    places: &mut [[u32; RAYS]; 3],
) {
    for (axis, places) in places.iter_mut().enumerate() {
        let corner = grid.corner[axis] as f32;
        for (column, (place, &depth)) in (first as i32..).zip(places.iter_mut().zip(depths)) {
            let point = fan.eye[axis] + fan.direction(axis, column as f32) * depth;
            *place = raster::whole(((point - corner) * per_side).floor().abs());
        }
    }
}

/// Turns depths into heights in pixels, as [`Orbit::height`](crate::render::orbit::Orbit::height) does.
#[multiversion(targets("x86_64+avx2"))]
fn to_heights(depths: &mut [f32], far: f32, distance: f32, unit: f32) {
    for depth in depths {
        let height = -distance * unit * logarithm(*depth / distance);
        *depth = if *depth < far {
            height
        } else {
            f32::NEG_INFINITY
        };
    }
}

/// The natural logarithm of a positive number, in a form that becomes vector instructions.
///
/// With x = 2ᵉm, m between √½ and √2, and s = (m − 1)/(m + 1), it is e·ln 2 + 2(s + s³/3 + s⁵/5 + …). Here |s| < 0.172,
/// so the terms that are left out are below 3·10⁻⁸.
#[inline(always)]
fn logarithm(x: f32) -> f32 {
    const FRACTION_BITS: u32 = 23;
    let bits = x.to_bits() as i32;
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> FRACTION_BITS;
    let m = f32::from_bits((bits - (exponent << FRACTION_BITS)) as u32);
    let s = (m - 1.0) / (m + 1.0);
    let square = s * s;
    let series = 1.0 + square * (1.0 / 3.0 + square * (1.0 / 5.0 + square * (1.0 / 7.0)));
    exponent as f32 * std::f32::consts::LN_2 + 2.0 * s * series
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_is_right_to_a_few_roundings() {
        for x in (1..4000).map(|k| k as f32 / 997.0) {
            assert!((logarithm(x) - x.ln()).abs() < 1e-6, "{x}");
        }
    }
}
