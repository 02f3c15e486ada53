//! Coordinates in which doubles can hold a piece against a ball.
//!
//! A piece may be 10¹⁰⁰ times as long as the ball and yet far thinner. A *frame* stretches each axis
//! of the piece so that it or the ball, whichever is wider there, has width about 1. Its parts can
//! then be followed in doubles until they, with the ball, are thin in the frame again. The frame is
//! then *worn out*, and they get new ones.

use super::precise::{LongFloat, PreciseMap, SHIFT};
use super::root::{Ball, CoverRoot, SetShape};
use crate::algebra::affine::{self, Affine, Ambient, Linear, Point};
use crate::algebra::rational::IBig;
use crate::base::thinning;
use dashu_base::BitTest;

/// A bound on the error of any point in a frame: a rounding of coordinates near 1 for each of the
/// [`super::word_tree::LONGEST_TAIL`] letters.
const ERROR: f64 = 1e-13;
/// A frame is worn out when a piece with the ball is thinner than this, so that [`ERROR`] stays
/// below a pixel of the ball, and the typical error far below.
const THINNEST: f64 = 1e-8;
/// It is also worn out when that is thinner than this part of its length. The squares of the two are added in
/// [`Contact::new`], where doubles keep them apart up to 10¹⁶.
const SLIMMEST: f64 = 3e-7;

pub struct Frame {
    /// The image of the ball, as that of the unit ball.
    ball: Linear,
    /// The logarithm of its area or volume, against the unit ball's.
    log_volume: f64,
    /// The way back to coordinates in which the ball is the unit ball is 2^log_scale times this.
    back: Linear,
    log_scale: f64,
}

impl Frame {
    /// The frame for the piece with this map, and the map from the set's centred coordinates to it.
    pub fn new(root: &CoverRoot, map: &PreciseMap, set: usize, ball: &Ball) -> (Self, Affine) {
        let geometry = root.geometry();
        let dimension = root.system.dimension().max(2);
        let mut rows = map.rows.clone();
        let centre = map.apply(&geometry.extents[set].centre);
        for (k, row) in rows.iter_mut().enumerate() {
            row[SHIFT] = &centre.coordinates[k] - &ball.centre.coordinates[k];
        }
        let Elimination { shear, divisors } = eliminate(&mut rows[..dimension]);

        let log_set = libm::log2(geometry.radius);
        let log_ball = ball.log_radius + map.places as f64;
        let mut local = Affine::linear(Linear::zeros());
        // The unit of each axis, in radii of the ball.
        let mut log_widths = Point::zeros();
        for k in 0..dimension {
            let row = rows[k]
                .each_ref()
                .map(|x| LongFloat::of(x).over(divisors[k]));
            let log_unit = row[..SHIFT]
                .iter()
                .map(|x| x.log() + log_set)
                .fold(log_ball, f64::max);
            for (column, entry) in row[..SHIFT].iter().enumerate() {
                local.linear[(k, column)] = entry.in_units(log_unit - log_set);
            }
            local.shift[k] = row[SHIFT].in_units(log_unit);
            log_widths[k] = log_unit - log_ball;
        }
        let log_scale = log_widths.max();
        let identity = Affine::identity(root.system.ambient()).linear;
        let stretch = |logs: Point| Linear::from_diagonal(&logs.map(libm::exp2)) * identity;
        let unshear = shear.try_inverse().expect("a shear has the determinant 1");
        let frame = Self {
            ball: stretch(-log_widths) * shear,
            log_volume: -log_widths.sum(),
            back: unshear * stretch(log_widths.add_scalar(-log_scale)),
            log_scale,
        };
        (frame, local)
    }

    /// The logarithm of the norm of a piece's map, in radii of the ball.
    pub fn log_size(&self, local: &Affine) -> f64 {
        libm::log2(affine::norm(&affine::product(&self.back, &local.linear))) + self.log_scale
    }

    /// A piece's map to coordinates in which the ball is the unit ball.
    pub fn in_ball(&self, local: &Affine) -> Affine {
        Affine::linear(self.back * libm::exp2(self.log_scale)) * *local
    }
}

struct Elimination {
    /// The row operations. In the order of the pivots it is triangular, with 1 on the diagonal and
    /// factors of at most 2. So all other terms of its determinant have a factor 0, and that is exactly
    /// 1 in doubles too.
    shear: Linear,
    /// What each row is still to be divided by.
    divisors: [LongFloat; 3],
}

/// Gaussian elimination with full pivoting on the linear parts of the rows, without fractions. The
/// rows then fall in size as the axes of the piece do.
fn eliminate(rows: &mut [[IBig; 4]]) -> Elimination {
    let mut shear = Linear::identity();
    let mut divisors = [LongFloat::of(&IBig::ONE); 3];
    let mut open: Vec<usize> = (0..rows.len()).collect();
    while open.len() > 1 {
        let entries = open
            .iter()
            .flat_map(|&row| (0..3).map(move |column| (row, column)));
        let Some((top, column)) = entries.max_by_key(|&(row, column)| rows[row][column].bit_len())
        else {
            break;
        };
        let pivots = rows[top].clone();
        if pivots[column].is_zero() {
            break;
        }
        open.retain(|&row| row != top);
        for &row in &open {
            let own = rows[row][column].clone();
            let pivot = &pivots[column];
            for (x, above) in rows[row].iter_mut().zip(&pivots) {
                *x = &*x * pivot - above * &own;
            }
            divisors[row] = divisors[row].times(LongFloat::of(pivot));
            let factor = LongFloat::of(&own).over(LongFloat::of(pivot)).in_units(0.0);
            shear.set_row(row, &(shear.row(row) - shear.row(top) * factor));
        }
    }
    Elimination { shear, divisors }
}

/// How a piece lies to the ball, where it may meet it.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    /// The point of the ball at which they most likely meet, in its radii: the centre of a small
    /// piece, the nearest point of a long and thin one, and 0 for one that dwarfs the ball.
    pub point: Point,
    /// The logarithm of the part of the piece's mass that is to be expected in the ball.
    pub log_share: f64,
    /// Whether the piece needs a new frame.
    pub is_worn_out: bool,
}

impl Contact {
    /// There is no contact if the ellipsoid round the piece misses the frame's ball.
    ///
    /// Two ellipsoids with shapes A and B are apart if along some n their centres are more than
    /// |Aᵀn| + |Bᵀn| apart. Any n proves that, so rounding in n costs nothing but sharpness. The
    /// best is near Σ⁻¹·gap, where Σ = AAᵀ + BBᵀ is about the shape of their sum.
    pub fn new(frame: &Frame, local: &Affine, set: &SetShape, ambient: Ambient) -> Option<Self> {
        let piece = local.linear * set.radius;
        let gap = &local.shift;
        let mut sum = affine::product(&piece, &piece.transpose())
            + affine::product(&frame.ball, &frame.ball.transpose());
        let least_square_width = (sum.trace() * SLIMMEST * SLIMMEST).max(THINNEST * THINNEST);
        // Padding keeps Σ positive definite through rounding. It is too little to hide a worn-out frame.
        let padding = sum.trace() * (SLIMMEST / 3.0).powi(2) + ERROR * ERROR;
        sum.m11 += padding;
        sum.m22 += padding;
        match ambient {
            Ambient::Space => sum.m33 += padding,
            Ambient::Plane => sum.m33 = 1.0,
        }
        let root = inverse_root(&sum);
        let normal = affine::times(&root.transpose(), &affine::times(&root, gap));
        let point = affine::times(&frame.ball.transpose(), &normal);
        let reach =
            affine::length(&affine::times(&piece.transpose(), &normal)) + affine::length(&point);
        let may_meet = normal.dot(gap) <= reach + ERROR * affine::length(&normal);
        if !may_meet {
            return None;
        }
        let to_centroid = affine::times(&root, &local.apply(&set.centroid));
        let deviations = affine::length(&to_centroid) * set.radius / set.deviation;
        // The product of the diagonal is one over the volume of the sum.
        let density =
            root.m11 * root.m22 * root.m33 * thinning::likelihood(deviations * deviations);
        Some(Self {
            point,
            log_share: frame.log_volume + libm::log2(density),
            // The sum of the squares is the trace of Σ⁻¹, about one over the square of its least width.
            is_worn_out: root.norm_squared() * least_square_width > 1.0,
        })
    }
}

/// The inverse L⁻¹ of the Cholesky factor L of a positive definite matrix. Unlike Cramer's rule it is stable
/// for the shape of a needle.
#[inline]
fn inverse_root(m: &Linear) -> Linear {
    let a = 1.0 / m.m11.sqrt();
    let l21 = m.m21 * a;
    let l31 = m.m31 * a;
    let b = 1.0 / (m.m22 - l21 * l21).sqrt();
    let l32 = (m.m32 - l31 * l21) * b;
    let c = 1.0 / (m.m33 - l31 * l31 - l32 * l32).sqrt();
    let columns = [
        [a, -l21 * a * b, (l21 * l32 * b - l31) * a * c],
        [0.0, b, -l32 * b * c],
        [0.0, 0.0, c],
    ];
    columns.into()
}
