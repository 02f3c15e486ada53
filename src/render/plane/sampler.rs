//! Pieces as they lie on a picture, in pixels: where each is, whether it is seen, and what its subpieces are.
//! [`subdivision`](super::subdivision) decides which of them make up the sample that is drawn.

use super::buffer::POINT_REACH;
use super::cells::Cells;
use super::leaf;
use crate::algebra::affine::{Linear, Point};
use crate::base::thinning;
use crate::picture::size::Size;
use crate::render::cloud::Clouds;
use crate::render::piece_colour::{self, ColourScheme, PieceColour};
use crate::render::scene::Scene;
use crate::render::stamping::Stamp;
use crate::render::style::Style;
use crate::system::measure::LARGEST_SHARE;
use crate::system::pieces::Piece;
use nalgebra::{Matrix2, Vector2};

/// Stamps may be so many octaves larger than the picture. Doubles then still place them to 10⁻⁶ pixels.
pub const LOG_LARGEST_STAMP: f64 = 20.0;
/// Crowded pieces are left whole from this many radii of a leaf down.
pub(super) const WHOLE: f64 = 10.0;
/// A piece counts as lying at its centre while it is below this part of the picture's unit.
pub(super) const POINT_LIKE: f64 = 1.0 / 4.0;
/// A stamp has at least this mass, so that those of its parts do not underflow.
const LEAST_MASS: f64 = 1e-100;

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
    /// The same mass, as a part of its ancestor's at the start of this octave; see
    /// [`NEGLIGIBLE`](crate::system::measure::NEGLIGIBLE).
    pub(super) share: f32,
    pub set: u16,
    pub colour: PieceColour,
}

impl SampledPiece {
    /// The factor by which its map changes areas.
    pub fn area(&self) -> f64 {
        let [a, b, c, d] = self.linear;
        (a * d - b * c).abs()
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
pub(super) struct Contact {
    pub(super) point: [f64; 2],
    pub(super) mass: f64,
}

pub struct Sampler<'a> {
    pub(super) clouds: &'a Clouds,
    pub scheme: ColourScheme<'a>,
    maps: Vec<CloudMap>,
    /// The radius of each set, in the coordinates of clouds.
    pub radii: Vec<f64>,
    moments: Vec<Moments>,
    /// Half the width and half the height of the rectangle that is drawn.
    pub(super) half: [f64; 2],
    /// Half the picture's shorter side.
    pub(super) unit: f64,
    pub(super) leaf_radius: f64,
    /// The norm above which a piece has no colour of its own.
    pub(super) plain: f64,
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

    pub(super) fn piece_of(&self, stamp: &Stamp) -> SampledPiece {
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
    pub(super) fn is_seen(&self, piece: &SampledPiece) -> bool {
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
    pub(super) fn child(&self, parent: &SampledPiece, j: usize) -> Option<SampledPiece> {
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
    pub(super) fn contact(&self, piece: &SampledPiece) -> Contact {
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
}
