//! A window named by its centre and its span, in the file's coordinates and any number of digits.

use super::descent::Goal;
use super::pieces::Cover;
use super::precise::{LongFloat, PrecisePoint};
use super::root::{Ball, CoverRoot};
use crate::algebra::affine::Point;
use crate::algebra::rational::{self, IBig, Rational, UBig};
use crate::base::error::{Result, bail, error};
use crate::base::watch::Watch;
use crate::base::{limits, text};
use crate::system::System;
use crate::zoom::word::Letter;
use crate::zoom::{Place, Zoom};
use std::f64::consts::LOG10_2;
use std::sync::Arc;

/// This margin keeps a side of a flat window, or a ball through a point, from being lost to rounding.
const TRIFLE: f64 = 1e-9;
/// A centre is written to this many decimal places beyond the first digit of its span, which is
/// finer than a pixel of the largest picture.
const SPARE_DIGITS: f64 = 5.0;
/// A cover that looks for points has so many pieces. If it is a sample and finds none, one of the
/// second size has a try.
const FEW_PIECES: usize = 2000;
const MANY_PIECES: usize = 50_000;
/// Such a cover has pieces of this size against its ball, which is a pixel or two.
const LOG_PIXEL: f64 = -8.0;
/// Each round of the search for the nearest point makes the pieces smaller by so many octaves.
const OCTAVES_PER_ROUND: f64 = 2.0;
/// A picture needs its maps to so many bits beyond its span. The roundings of all letters add up to
/// some dozens, which costs five, and a pixel is a thousandth of the span, which costs ten.
const SPARE_BITS: f64 = 15.0;
/// The nearest point is found to so many octaves of its distance.
const SHARPNESS: f64 = 16.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    /// The centre and the span are kept as they were typed, so that a recipe can repeat them.
    pub at: String,
    pub span: String,
    centre: Vec<Rational>,
    /// The logarithm of the window's shorter side.
    pub log_span: f64,
}

/// A root for a window, and the window's centre there.
pub struct Rooted {
    pub root: Arc<CoverRoot>,
    pub centre: PrecisePoint,
}

impl Location {
    /// Reads the values of `--at` and `--span`.
    pub fn parse(at: &str, span: &str) -> Result<Self> {
        let coordinates = at
            .trim()
            .trim_start_matches(['(', '['])
            .trim_end_matches([')', ']'])
            .split(',');
        let centre = coordinates
            .map(number)
            .collect::<Result<Vec<_>>>()
            .map_err(|e| e.about("--at"))?;
        let length = number(span).map_err(|e| e.about("--span"))?;
        if length <= Rational::ZERO {
            bail!("--span is the length of the picture's shorter side, and must be above 0");
        }
        let log = |q: &Rational| {
            LongFloat::of(q.numerator())
                .over(LongFloat::of(&q.denominator().clone().into()))
                .log()
        };
        if centre
            .iter()
            .chain([&length])
            .any(|q| log(q) > 2.0 * limits::MAGNITUDE.log2())
        {
            bail!(Limit: "--at and --span are past the limit of {:.0e}", limits::MAGNITUDE.powi(2));
        }
        if log(&length) * LOG10_2 < -(limits::WINDOW_DIGITS as f64) - 0.5 {
            bail!(Limit: "--span is below the limit of 1e-{}", limits::WINDOW_DIGITS);
        }
        Ok(Self {
            at: at.trim().into(),
            span: span.trim().into(),
            centre,
            log_span: log(&length),
        })
    }

    /// The window of this span round a point in the file's coordinates.
    fn of(system: &System, centre: &PrecisePoint, log_span: f64) -> Self {
        let decimals = (SPARE_DIGITS - (log_span * LOG10_2).floor()).max(0.0) as usize;
        let unit = UBig::from(10u8).pow(decimals);
        // One binary place is kept at first, so as to round to the nearest.
        let rounded = |x: &IBig| (((x * &unit) >> (centre.places - 1)) + IBig::ONE) >> 1;
        let digits: Vec<IBig> = centre.coordinates[..system.dimension().max(2)]
            .iter()
            .map(rounded)
            .collect();
        Self {
            at: digits
                .iter()
                .map(|digits| rational::with_point(digits, decimals))
                .collect::<Vec<_>>()
                .join(","),
            span: text::length(log_span * LOG10_2),
            centre: digits
                .into_iter()
                .map(|digits| Rational::from_parts(digits, unit.clone()))
                .collect(),
            log_span,
        }
    }

    /// A window on the photo of a word, by its centre there and its half side.
    pub fn of_photo(zoom: &Zoom, word: &[Letter], centre: &Point, half_side: f64) -> Result<Self> {
        let system = zoom.system();
        let octaves = zoom.place().octaves();
        let log_span = libm::log2(2.0 * half_side) - octaves;
        if log_span * LOG10_2 < -(limits::WINDOW_DIGITS as f64) {
            bail!(Limit: "this window is below the limit of 1e-{} for --span; its word names it", limits::WINDOW_DIGITS);
        }
        let root = CoverRoot::new(system, Place::top(system), log_span);
        let reference = root.centre_of(&root.pieces(word.iter().copied()));
        let offset = centre - zoom.place().centre(zoom.geometry());
        Ok(Self::of(
            system,
            &reference.moved(&offset, -octaves),
            log_span,
        ))
    }

    /// The command line's options that name this window.
    pub fn options(&self) -> String {
        format!("--at {} --span {}", self.at, self.span)
    }

    /// It is an error if the system has no attractor, or needs another number of coordinates.
    pub fn root(&self, system: &System) -> Result<Rooted> {
        system.geometry()?;
        let given = self.centre.len();
        let wanted = system.dimension();
        // The line is drawn in the plane, so it takes two coordinates as well.
        if given != wanted && given != wanted.max(2) {
            let form = ["X or X,Y", "X,Y", "X,Y,Z"][wanted - 1];
            bail!(
                "--at has {}, and this system needs {form}",
                text::counted(given, "coordinate")
            );
        }
        let root = CoverRoot::new(system, Place::top(system), self.log_span - SHARPNESS);
        let centre = PrecisePoint::of(&self.centre, root.places);
        Ok(Rooted { root, centre })
    }

    /// Why the picture may not be that of the exact system, if the window is so small.
    pub fn distrust(&self, system: &System) -> Option<String> {
        let bits = match system.rational_form() {
            Some(form) => form.projector.trusted_bits()?,
            None => f64::MANTISSA_DIGITS as usize,
        };
        // Without an attractor there is no picture to distrust, and `Self::root` says why.
        let extent = system.geometry().ok()?.extent;
        let log_error = libm::log2(extent) - bits as f64 + SPARE_BITS;
        let digits = (bits as f64 * LOG10_2) as usize;
        let least = text::length(log_error * LOG10_2);
        (self.log_span < log_error).then(|| {
            format!("the maps are known to {digits} digits, so below a span of {least} the picture cannot be trusted")
        })
    }

    /// The pieces that lead to one near the centre whose radius is at most this part of the span. It is an
    /// error, which names the nearest point, if the attractor misses the window. Its half sides are
    /// given in half spans.
    pub fn locate(
        &self,
        system: &System,
        half_sides: Point,
        part: f64,
        watch: &Watch,
    ) -> Result<Vec<u16>> {
        let Rooted { root, centre } = self.root(system)?;
        let whole = Cover::whole(&root, &root.geometry().measure().shares);
        let ball = Ball {
            centre,
            log_radius: self.log_span - 1.0 + libm::log2(half_sides.norm()),
        };
        let is_in_window = |point: &Point| {
            (0..3).all(|k| point[k].abs() * half_sides.norm() <= half_sides[k].max(TRIFLE))
        };
        for pieces in [FEW_PIECES, MANY_PIECES] {
            let cover = whole.narrowed(&search(&ball, LOG_PIXEL, pieces), watch)?;
            if let Some(found) = nearest(&cover, is_in_window) {
                let log_radius = self.log_span + libm::log2(part);
                return Ok(shortened(&root, cover.word(found.index), log_radius));
            }
            if !cover.is_sample {
                break;
            }
        }
        let point = nearest_point(whole, &ball, watch)?;
        let distance = text::length(point.log_distance(&ball.centre) * LOG10_2);
        Err(system.blame(error!(
            "the window misses the attractor; the nearest point is {distance} away, at --at {}",
            Self::of(system, &point, self.log_span).at
        )))
    }
}

/// Reads a decimal, or a quotient of two.
fn number(typed: &str) -> Result<Rational> {
    let decimal = |typed: &str| {
        rational::parse_long_decimal(&typed.trim().replace('−', "-"), limits::WINDOW_DIGITS * 2)
    };
    let Some((numerator, denominator)) = typed.split_once('/') else {
        return decimal(typed);
    };
    let denominator = decimal(denominator)?;
    let numerator = decimal(numerator)?;
    if denominator.is_zero() {
        bail!("`{}` divides by 0", text::excerpt(typed));
    }
    Ok(numerator / denominator)
}

/// The goal of a cover that only looks for points, and so has no reference.
fn search(ball: &Ball, log_size: f64, pieces: usize) -> Goal<'static> {
    Goal {
        ball: ball.clone(),
        log_size,
        spare_octaves: 0.0,
        pieces,
        reference: &[],
        ends_at_reference: false,
    }
}

/// A piece of a cover, and how far its known point is from the centre, in radii of the ball.
struct Found {
    index: usize,
    distance: f64,
}

/// Finds the piece whose known point is nearest to the centre, among the points that are `wanted`.
fn nearest(cover: &Cover, wanted: impl Fn(&Point) -> bool) -> Option<Found> {
    let extents = &cover.root.geometry().extents;
    cover
        .placed()
        .map(|piece| piece.ball_from_set.apply(&extents[piece.set].point))
        .enumerate()
        .filter(|(_, point)| wanted(point))
        .map(|(index, point)| Found {
            index,
            distance: point.norm(),
        })
        .min_by(|a, b| a.distance.total_cmp(&b.distance))
}

/// Finds the point of the attractor that is nearest to a ball which misses it, by branch and bound:
/// the ball shrinks to the nearest point that is known, and the pieces in it are split.
fn nearest_point(mut cover: Cover, missed: &Ball, watch: &Watch) -> Result<PrecisePoint> {
    let log_attractor = libm::log2(cover.root.geometry().radius);
    let mut best = cover.point(0, watch)?;
    let mut log_size = log_attractor;
    loop {
        let log_distance = best.log_distance(&missed.centre);
        // From far away, all of the attractor is at one distance, and still its nearest side is wanted.
        let log_scale = log_distance.min(log_attractor);
        // A window that is larger than that needs less sharpness, but gets at least half.
        let log_window = missed.log_radius.min(log_scale + SHARPNESS / 2.0);
        if log_size < log_scale.max(log_window) - SHARPNESS {
            return Ok(best);
        }
        log_size -= OCTAVES_PER_ROUND;
        // The ball stays near the size of the pieces, so that doubles can place them in it.
        let ball = Ball {
            log_radius: log_distance.max(log_size - SHARPNESS) + TRIFLE,
            ..missed.clone()
        };
        cover = cover.narrowed(
            &search(&ball, log_size - ball.log_radius, FEW_PIECES),
            watch,
        )?;
        if let Some(found) = nearest(&cover, |_| true)
            && libm::log2(found.distance) + ball.log_radius < log_distance
        {
            best = cover.point(found.index, watch)?;
        }
    }
}

/// The start of a word from the whole attractor, up to its first piece whose radius is small enough.
fn shortened(root: &CoverRoot, word: Vec<u16>, log_radius: f64) -> Vec<u16> {
    let octaves = libm::log2(root.geometry().radius) - log_radius;
    let mut place = Place::top(&root.system);
    let mut start = Vec::new();
    for piece in word {
        if place.octaves() >= octaves {
            break;
        }
        start.push(piece);
        place = place.after(&root.system, piece.into()).place;
    }
    start
}
