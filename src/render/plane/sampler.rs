//! A sample of the small pieces on a picture, for sets whose pieces are too many to draw.
//!
//! Pieces that overlap or get thin multiply faster than they shrink. They are split an octave at a
//! time, and counted cell by cell. While they are large, crowded cells are thinned. Once they are
//! small, the pieces of a crowded cell are split no further, since a few small pieces would show as
//! flecks that are not in the set. So the edge of a set is drawn in full, and only its body from a sample.
//!
//! The shares and amounts here trade time against noise, and are tuned, not derived.

use super::buffer::POINT_REACH;
use super::cells::Cells;
use super::leaf;
use crate::algebra::affine::{Linear, Point};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::base::thinning::{self, Entry, Quota, Worklist};
use crate::base::watch::Watch;
use crate::picture::size::Size;
use crate::render::cloud::Clouds;
use crate::render::piece_colour::{self, ColourScheme, PieceColour};
use crate::render::scene::Scene;
use crate::render::stamping::{Role, Stamp};
use crate::render::style::{Colouring, Style};
use crate::system::measure::{LARGEST_SHARE, NEGLIGIBLE};
use crate::system::pieces::Piece;
use nalgebra::{Matrix2, Vector2};

/// Stamps may be so many octaves larger than the picture. Doubles then still place them to 10⁻⁶ pixels.
pub const LOG_LARGEST_STAMP: f64 = 20.0;
/// Crowded pieces are left whole from this many radii of a leaf down.
const WHOLE: f64 = 10.0;
/// Pieces that are longer than the picture each have many parts on it. So their quota is smaller by
/// this factor, and that of one cell by the same factor again.
const LARGE_DIVISOR: usize = 6;
/// A round of splitting ends when the pieces are so many times as many as may be kept.
const ROUND_SURPLUS: usize = 4;
/// Pieces are set aside whole once they are so many times as many.
const CROWD_SURPLUS: usize = 2;
/// Where an octave takes more than so many children of each piece, fewer are kept, down to this part.
const CHILDREN_PER_OCTAVE: f64 = 10.0;
const LEAST_SHARE: f64 = 0.2;
/// Splitting ends after so many children for each piece that may be kept, and large pieces remain.
const CHILDREN_IN_ALL: usize = 2000;
/// Maps that differ by less than this part of a pixel draw the same, and are kept once.
const ALIKE: f64 = 0.02;
/// This odd offset keeps round numbers away from the edges of the classes of alike maps.
const CLASS_OFFSET: f64 = 0.37;
/// A piece counts as lying at its centre while it is below this part of the picture's unit.
const POINT_LIKE: f64 = 1.0 / 4.0;
/// No cell for thinning is wider than this part of it.
const WIDEST_CELL: f64 = 1.0 / 8.0;
/// A stamp has at least this mass, so that those of its parts do not underflow.
const LEAST_MASS: f64 = 1e-100;
/// The reference in focus has at least this part of the mass, or it would drown among its neighbours.
const REFERENCE_SHARE: f64 = 0.02;

/// A piece in pixels from the centre of the picture, with y downwards.
#[derive(Clone, Copy)]
pub struct SampledPiece {
    pub centre: [f64; 2],
    /// The rows of the linear map from the coordinates of a cloud to pixels.
    pub linear: [f64; 4],
    pub norm: f64,
    /// Its mass, with that of all the pieces that it stands for.
    pub mass: f64,
    /// How many those are.
    pub stands_for: f32,
    /// The same mass, as a part of its ancestor's at the start of this octave; see [`NEGLIGIBLE`].
    share: f32,
    pub set: u16,
    pub colour: PieceColour,
}

impl SampledPiece {
    /// The factor by which its map changes areas.
    pub fn area(&self) -> f64 {
        let [a, b, c, d] = self.linear;
        (a * d - b * c).abs()
    }

    /// A hash of its map, which pieces that draw the same mostly share; see [`ALIKE`].
    fn key(&self) -> u64 {
        // This is 2⁶⁴ over the golden ratio, the usual multiplier of such a hash.
        const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
        let [x, y] = self.centre;
        let [a, b, c, d] = self.linear;
        [x, y, a, b, c, d]
            .into_iter()
            .fold(u64::from(self.set), |hash, x| {
                let class = (x / ALIKE + CLASS_OFFSET) as i64;
                (hash.rotate_left(23) ^ class as u64).wrapping_mul(MIXER)
            })
    }
}

/// The largest singular value of the matrix with these rows.
#[inline]
fn norm([a, b, c, d]: [f64; 4]) -> f64 {
    (((a + d) * (a + d) + (c - b) * (c - b)).sqrt()
        + ((a - d) * (a - d) + (c + b) * (c + b)).sqrt())
        / 2.0
}

fn rows(linear: &Linear) -> [f64; 4] {
    [linear.m11, linear.m12, linear.m21, linear.m22]
}

/// A map of the system, in the coordinates of clouds.
#[derive(Clone, Copy)]
struct CloudMap {
    /// Its linear part, by rows.
    linear: [f64; 4],
    centre: [f64; 2],
}

/// How the mass of a set is spread, in the coordinates of its cloud.
struct Moments {
    centroid: Vector2<f64>,
    covariance: Matrix2<f64>,
}

/// Where a piece most likely meets the picture, and about the mass to be expected there.
struct Contact {
    point: [f64; 2],
    mass: f64,
}

pub struct Sampler<'a> {
    clouds: &'a Clouds,
    pub scheme: ColourScheme<'a>,
    maps: Vec<CloudMap>,
    /// The radius of each set, in the coordinates of clouds.
    pub radii: Vec<f64>,
    moments: Vec<Moments>,
    /// Half the width and half the height of the rectangle that is drawn.
    half: [f64; 2],
    /// Half the picture's shorter side.
    unit: f64,
    leaf_radius: f64,
    /// The norm above which a piece has no colour of its own.
    plain: f64,
}

impl<'a> Sampler<'a> {
    /// A sampler for a picture of this size, which a lens may widen by the scene's margin.
    pub fn new(clouds: &'a Clouds, scene: &Scene, style: &'a Style, size: Size) -> Self {
        let system = &clouds.system;
        let geometry = clouds.geometry();
        let unit = size.unit();
        let cloud_map = |(piece, centre): (&Piece, &Point)| {
            let shift = (centre - geometry.extents[piece.owner].centre) / geometry.radius;
            CloudMap {
                linear: rows(&piece.map.linear),
                centre: [shift.x, shift.y],
            }
        };
        let measure = geometry.measure();
        let moments = |set: usize| Moments {
            centroid: (measure.centroids[set] - geometry.extents[set].centre).xy()
                / geometry.radius,
            covariance: measure.covariances[set].fixed_view::<2, 2>(0, 0) / geometry.radius.powi(2),
        };
        Self {
            clouds,
            scheme: ColourScheme::of_grains(system, geometry, style, scene, leaf::finest(size)),
            maps: system
                .pieces()
                .iter()
                .zip(&geometry.piece_centres)
                .map(cloud_map)
                .collect(),
            radii: geometry
                .extents
                .iter()
                .map(|extent| extent.radius / geometry.radius)
                .collect(),
            moments: (0..system.set_count()).map(moments).collect(),
            half: size
                .half_sides()
                .map(|half| half * scene.margin * unit + POINT_REACH),
            unit,
            leaf_radius: leaf::radius(size),
            plain: piece_colour::plain_radius(system) * unit,
        }
    }

    /// Cells of the size of a leaf, as far out as the centres of pieces that are left whole can lie.
    pub fn cells(&self) -> Cells {
        Cells::new(
            self.half.map(|half| half + WHOLE * self.leaf_radius),
            2.0 * self.leaf_radius,
        )
    }

    /// The pieces to draw, of which about `most` are in work at any time. A reference in focus has a
    /// sample of its own.
    pub fn sample(
        &self,
        scene: &Scene,
        style: &Style,
        most: usize,
        watch: &Watch,
    ) -> Result<Vec<SampledPiece>> {
        let mut focus = Vec::new();
        let mut others = Vec::new();
        for stamp in &scene.stamps {
            let piece = self.piece_of(stamp);
            if !self.is_seen(&piece) {
                continue;
            }
            if stamp.role == Role::Reference && style.colouring == Colouring::Focus {
                focus.push(piece);
            } else {
                others.push(piece);
            }
        }
        let mut focus = Subdivision::new(self, focus, most, watch).run()?;
        let mut pieces = Subdivision::new(self, others, most, watch).run()?;
        let mass = |pieces: &[SampledPiece]| pieces.iter().map(|piece| piece.mass).sum::<f64>();
        let factor = (REFERENCE_SHARE * mass(&pieces) / mass(&focus)).max(1.0);
        for piece in &mut focus {
            piece.mass *= factor;
        }
        pieces.append(&mut focus);
        Ok(pieces)
    }

    fn piece_of(&self, stamp: &Stamp) -> SampledPiece {
        let geometry = self.clouds.geometry();
        let pixels_from_view = Linear::from_diagonal(&[self.unit, -self.unit, 0.0].into());
        let centre = pixels_from_view
            * stamp
                .view_from_set
                .apply(&geometry.extents[stamp.set].centre);
        let linear = rows(&(pixels_from_view * stamp.view_from_set.linear * geometry.radius));
        SampledPiece {
            centre: [centre.x, centre.y],
            linear,
            norm: norm(linear),
            mass: stamp.weight.max(LEAST_MASS),
            stands_for: stamp.stands_for as f32,
            share: 1.0,
            set: stamp.set as u16,
            colour: self.scheme.of_stamp(stamp),
        }
    }

    /// Whether the ellipse round a piece may meet the rectangle: along the axes, and across the piece.
    #[inline]
    fn is_seen(&self, piece: &SampledPiece) -> bool {
        let [x, y] = piece.centre;
        let [a, b, c, d] = piece.linear;
        let radius = self.radii[usize::from(piece.set)];
        let meets_along = |[u, v]: [f64; 2]| {
            let p = u * a + v * c;
            let q = u * b + v * d;
            let gap = (u * x + v * y).abs() - u.abs() * self.half[0] - v.abs() * self.half[1];
            gap <= 0.0 || gap * gap <= radius * radius * (p * p + q * q)
        };
        // The normal of the ellipse that points at the picture is the adjugate of its shape, times the centre.
        let normal = || {
            [
                (c * c + d * d) * x - (a * c + b * d) * y,
                (a * a + b * b) * y - (a * c + b * d) * x,
            ]
        };
        let is_inside = x.abs() <= self.half[0] && y.abs() <= self.half[1];
        is_inside || meets_along([1.0, 0.0]) && meets_along([0.0, 1.0]) && meets_along(normal())
    }

    /// Subpiece j, unless it is off the picture.
    #[inline]
    fn child(&self, parent: &SampledPiece, j: usize) -> Option<SampledPiece> {
        let [a, b, c, d] = parent.linear;
        let [p, q, r, s] = self.maps[j].linear;
        let [x, y] = self.maps[j].centre;
        let mut child = SampledPiece {
            centre: [
                parent.centre[0] + (a * x + b * y),
                parent.centre[1] + (c * x + d * y),
            ],
            linear: [a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s],
            mass: parent.mass * self.clouds.shares[j],
            share: parent.share * self.clouds.shares[j].min(LARGEST_SHARE) as f32,
            set: self.clouds.system.pieces()[j].set as u16,
            ..*parent
        };
        if !self.is_seen(&child) {
            return None;
        }
        child.norm = norm(child.linear);
        if child.norm.min(parent.norm) < self.plain || ColourScheme::must_split(&parent.colour) {
            let [a, b, c, d] = child.linear;
            let in_view = || Linear::new(a, b, 0.0, -c, -d, 0.0, 0.0, 0.0, 0.0);
            child.colour =
                self.scheme
                    .of_part(&parent.colour, j, (child.norm / self.unit) as f32, in_view);
        }
        Some(child)
    }

    /// The point of contact is the centre of a small piece, the nearest point of a long and thin one,
    /// and 0 for one that dwarfs the picture. Piece and picture are both taken for bell curves.
    fn contact(&self, piece: &SampledPiece) -> Contact {
        if piece.norm < self.unit * POINT_LIKE {
            return Contact {
                point: piece.centre,
                mass: piece.mass,
            };
        }
        let linear = Matrix2::from_row_slice(&piece.linear);
        let Moments {
            centroid,
            covariance,
        } = &self.moments[usize::from(piece.set)];
        let gap = Vector2::from(piece.centre) + linear * centroid;
        // The picture has this variance along each axis, and `sum` is the covariance of the gap.
        let variance = self.half[0] * self.half[1];
        let sum = linear * covariance * linear.transpose() + Matrix2::identity() * variance;
        // The determinant of a needle cancels in doubles. Yet one eigenvalue is at least the variance,
        // and the other at least half the trace.
        let determinant = sum.determinant().max(variance * sum.trace() / 2.0);
        let solved = Matrix2::new(sum.m22, -sum.m12, -sum.m21, sum.m11) * gap / determinant;
        let likelihood = thinning::likelihood(solved.dot(&gap).max(0.0));
        Contact {
            point: (solved * variance).into(),
            mass: piece.mass * variance / determinant.sqrt() * likelihood,
        }
    }

    /// The cells in which pieces of this size are counted. They are half as wide, within bounds.
    fn cells_for(&self, size: f64) -> Cells {
        Cells::new(
            self.half
                .map(|half| half + size.min(self.unit * POINT_LIKE)),
            (size / 2.0)
                .min(self.unit * WIDEST_CELL)
                .max(2.0 * self.leaf_radius),
        )
    }

    /// How many pieces of this size to keep, where `most` small ones may be.
    fn quota(&self, size: f64, most: usize) -> Quota {
        if size > self.plain {
            let in_all = most / LARGE_DIVISOR;
            Quota {
                in_all,
                in_a_cell: in_all / LARGE_DIVISOR,
            }
        } else {
            Quota::of(most)
        }
    }

    fn thin(&self, pieces: &mut Vec<SampledPiece>, size: f64, quota: Quota, random: &mut Random) {
        // Exact overlaps would fill the sample with copies. Those are merged while they have no colours of their own.
        if size > self.plain {
            thinning::merge(pieces, SampledPiece::key, |piece, twin| {
                piece.mass += twin.mass
            });
        }
        let cells = self.cells_for(size);
        let entry = |piece: &SampledPiece| {
            let contact = self.contact(piece);
            Entry {
                cell: cells.of(contact.point),
                weight: contact.mass,
                is_exempt: false,
            }
        };
        thinning::thin(pieces, quota, random, entry, |piece, factor| {
            piece.mass *= factor;
            piece.share *= factor as f32;
            piece.stands_for *= factor as f32;
        });
    }

    /// Moves the pieces of the most crowded cells to those that are left whole. Cells are crowded once
    /// all pieces, the whole ones too, are more than `crowd`.
    fn set_aside(
        &self,
        pieces: &mut Vec<SampledPiece>,
        size: f64,
        crowd: usize,
        whole: &mut Vec<SampledPiece>,
    ) {
        let cells = self.cells_for(size);
        let counts = cells.sums(
            pieces
                .iter()
                .chain(&*whole)
                .map(|piece| (piece.centre, 1.0)),
        );
        let crowded = thinning::water_level(&counts, crowd as f64);
        whole.extend(pieces.extract_if(.., |piece| {
            counts[cells.of(piece.centre) as usize] > crowded
        }));
    }
}

/// The splitting of some pieces, down to the radius of a leaf or until they are crowded.
struct Subdivision<'a> {
    sampler: &'a Sampler<'a>,
    list: Worklist<SampledPiece>,
    /// The pieces that are split no further.
    whole: Vec<SampledPiece>,
    /// How many pieces are wanted, and how many may be kept in the present octave.
    wanted: usize,
    most: usize,
    random: Random,
    /// A unit of it is one child.
    budget: Budget,
    watch: &'a Watch,
}

impl<'a> Subdivision<'a> {
    fn new(
        sampler: &'a Sampler<'a>,
        pieces: Vec<SampledPiece>,
        wanted: usize,
        watch: &'a Watch,
    ) -> Self {
        Self {
            sampler,
            list: Worklist::new(pieces),
            whole: Vec::new(),
            wanted,
            most: wanted,
            random: Random::stream(0, 0),
            // The child that reaches the limit is the one that ends the splitting.
            budget: Budget::new((CHILDREN_IN_ALL * wanted).saturating_sub(1)),
            watch,
        }
    }

    fn run(mut self) -> Result<Vec<SampledPiece>> {
        let leaf_radius = self.sampler.leaf_radius;
        let norms = self.list.small.iter().map(|piece| piece.norm);
        let mut size = norms.fold(2.0 * leaf_radius, f64::max);
        let mut octaves = 0;
        while size > leaf_radius && self.budget.check().is_ok() {
            self.watch.tick("octaves of the sample", octaves)?;
            octaves += 1;
            size = (size / 2.0).max(leaf_radius);
            self.split_down_to(size)?;
        }
        // Crowded pieces up to this size are left whole in any case.
        let is_coarse = |piece: &SampledPiece| piece.norm > WHOLE * leaf_radius;
        if self.list.small.iter().any(is_coarse) {
            self.watch.warn("the maps shrink too slowly for all pieces to be split, so parts of the picture are coarse");
        }
        self.whole.append(&mut self.list.small);
        Ok(self.whole)
    }

    /// Goes down one octave.
    fn split_down_to(&mut self, size: f64) -> Result<()> {
        let quota = self.sampler.quota(size, self.most);
        self.list
            .reopen(|piece| piece.norm > size || ColourScheme::must_split(&piece.colour));
        for piece in &mut self.list.open {
            piece.share = 1.0;
        }
        let mut children = 0;
        while !self.list.open.is_empty() && self.budget.check().is_ok() {
            let mut parents = std::mem::take(&mut self.list.open);
            children += self.split_some(&mut parents, size)?;
            self.list
                .open
                .retain(|piece| piece.share >= NEGLIGIBLE as f32);
            // The parents that are left wait for the next round. If they are many they are reduced too,
            // or else pieces that shrink slowly into many parts would pile up there.
            if parents.len() > self.most {
                self.list.open.append(&mut parents);
            }
            self.reduce_if_due(size, quota);
            self.list.open.append(&mut parents);
        }
        self.list.small.append(&mut self.list.open);
        let per_piece = children as f64 / self.list.count().max(quota.in_a_cell) as f64;
        let share = (CHILDREN_PER_OCTAVE / per_piece).clamp(LEAST_SHARE, 1.0);
        self.most = (self.wanted as f64 * share) as usize;
        Ok(())
    }

    /// Takes parents from the end and splits each once. That can multiply the pieces by the number of
    /// maps, so it ends when they are too many. Returns how many children were looked at.
    fn split_some(&mut self, parents: &mut Vec<SampledPiece>, size: f64) -> Result<usize> {
        let sampler = self.sampler;
        let mut children = 0;
        while let Some(parent) = parents.pop() {
            self.watch.check()?;
            let subpieces = sampler.clouds.system.pieces_of(parent.set.into());
            children += subpieces.len();
            for child in subpieces.filter_map(|j| sampler.child(&parent, j)) {
                self.list.push(child, |child| child.norm > size);
            }
            if self.list.count() >= ROUND_SURPLUS * self.most {
                break;
            }
        }
        self.budget.record(children);
        Ok(children)
    }

    /// Thins the pieces while they are large, and sets some aside once they are small.
    fn reduce_if_due(&mut self, size: f64, quota: Quota) {
        let sampler = self.sampler;
        let crowd = CROWD_SURPLUS * self.most;
        // A reduction must be due before the pieces are so many that a round ends at once.
        self.list.grow_from_at_most(crowd);
        let must_split = |piece: &SampledPiece| piece.norm > size;
        self.list.reduce_if_due(quota, must_split, |pieces| {
            if size > WHOLE * sampler.leaf_radius {
                sampler.thin(pieces, size, quota, &mut self.random);
            } else {
                sampler.set_aside(pieces, size, crowd, &mut self.whole);
            }
        });
    }
}
