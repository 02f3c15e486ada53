//! The picture of a chaotic map. Every point is plotted with all its images, so the picture has the
//! whole group even where one orbit has only a part of it.

use super::group::{Lattice, PlanePoint, SQRT_3};
use super::map::ChaoticMap;
use super::orbit::{self, Orbit};
use crate::algebra::affine::Ambient;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::base::watch::Watch;
use crate::classic::visits::{Stops, Visits};
use crate::picture::image::{self, Image};
use crate::picture::size::Size;
use crate::render::style::Style;
use std::f64::consts::TAU;

/// The visits of one job.
const RUN: u64 = 1 << 18;
const VISITS_PER_SAMPLE: u64 = 14;

#[derive(Clone, Debug, Default)]
pub struct Look {
    pub style: Style,
    pub stops: Option<Stops>,
    /// Across, and at least so many down if that is given.
    pub cells: Option<(usize, Option<usize>)>,
    /// Visits in all; by default in proportion to the pixels.
    pub points: Option<u64>,
}

impl Look {
    fn cells(&self) -> (usize, Option<usize>) {
        self.cells.unwrap_or((3, None))
    }

    /// The size of a picture for which none was asked.
    pub fn natural_size(&self, lattice: Option<Lattice>) -> Result<Size> {
        match (lattice, self.cells()) {
            (Some(Lattice::Frieze), _) => Size::new(1536, 512),
            (Some(lattice), (across, Some(down))) => Size::new(
                1024,
                (1024.0 * row_height(lattice) / TAU * down as f64 / across as f64).round() as usize,
            ),
            _ => Size::new(1024, 1024),
        }
    }
}

fn row_height(lattice: Lattice) -> f64 {
    if lattice == Lattice::Hexagonal {
        TAU * SQRT_3 / 2.0
    } else {
        TAU
    }
}

pub fn draw(
    map: &ChaoticMap,
    orbit: &Orbit,
    look: &Look,
    size: Size,
    watch: &Watch,
) -> Result<Image> {
    let (lattice, mut elements) = (map.group.lattice(), map.group.elements());
    let quality = Style {
        quality: look
            .style
            .quality
            .or(Some(1 + usize::from(size.pixels() <= 2_100_000))),
        ..look.style
    }
    .samples(size, Ambient::Plane);
    let fine = size.times(quality);
    let (width, height) = (fine.width as f64, fine.height as f64);
    let images = orbit
        .points
        .iter()
        .zip(elements.iter().cycle())
        .chain(orbit.points.iter().zip(elements.iter().cycle().skip(1)));
    let (low, high) = images.map(|(place, element)| element.apply(*place)).fold(
        (PlanePoint::repeat(f64::MAX), PlanePoint::repeat(f64::MIN)),
        |(low, high), p| (low.inf(&p), high.sup(&p)),
    );
    let (mut middle, mut span) = ((low + high) / 2.0, (high - low).add_scalar(1e-9) * 1.08);
    if lattice.is_none() && elements.iter().any(|element| element.matrix.m11 < 0.0) {
        (middle, span) = (
            PlanePoint::zeros(),
            low.abs().sup(&high.abs()).add_scalar(1e-9) * 2.16,
        );
    }

    // The buffer holds one period, which the picture then repeats. `scale` is in its pixels.
    let (across, down) = look.cells();
    let (buffer, corner, scale, period) = match lattice {
        None => {
            let scale = (width / span.x).min(height / span.y);
            (
                fine,
                middle + PlanePoint::new(-width, height) / (2.0 * scale),
                PlanePoint::repeat(scale),
                PlanePoint::new(width, height),
            )
        }
        Some(Lattice::Frieze) => {
            let period = PlanePoint::new(width / across as f64, height);
            let buffer = Size {
                width: period.x.ceil() as usize,
                height: fine.height,
            };
            // Stretching y keeps every symmetry of a frieze.
            let scale = PlanePoint::new(
                buffer.width as f64 / TAU,
                (height / span.y).min(2.0 * period.x / TAU),
            );
            (
                buffer,
                PlanePoint::new(0.0, middle.y + height / (2.0 * scale.y)),
                scale,
                period,
            )
        }
        Some(lattice) => {
            // Two rows of hexagonal cells make a rectangle.
            let cell = PlanePoint::new(
                TAU,
                if lattice == Lattice::Hexagonal {
                    TAU * SQRT_3
                } else {
                    TAU
                },
            );
            if lattice == Lattice::Hexagonal {
                let shifted = |element: &super::group::Isometry| super::group::Isometry {
                    shift: element.shift + cell / 2.0,
                    ..*element
                };
                elements.extend(elements.iter().map(shifted).collect::<Vec<_>>());
            }
            let period = cell
                * (width / across as f64 / TAU)
                    .min(down.map_or(f64::MAX, |down| height / down as f64 / row_height(lattice)));
            let shrink = (crate::base::limits::PICTURE_PIXELS as f64 / period.product())
                .sqrt()
                .min(1.0);
            let buffer = Size {
                width: (period.x * shrink).ceil() as usize,
                height: (period.y * shrink).ceil() as usize,
            };
            (
                buffer,
                PlanePoint::zeros(),
                PlanePoint::new(buffer.width as f64, buffer.height as f64).component_div(&cell),
                period,
            )
        }
    };
    let sides = PlanePoint::new(buffer.width as f64, buffer.height as f64);
    let wraps = [
        lattice.is_some(),
        lattice.is_some_and(|lattice| lattice != Lattice::Frieze),
    ];

    let points = look.points.unwrap_or(
        (VISITS_PER_SAMPLE * buffer.pixels() as u64)
            .max(30 * size.pixels() as u64)
            .max(1 << 20),
    );
    let visits = Visits::gather(
        buffer,
        Ambient::Plane,
        points.div_ceil(RUN),
        watch,
        |job, visits| {
            // Each job starts from a nudged point of the orbit, and chaos soon parts it from the others.
            let mut random = Random::stream(0, job);
            let mut place = orbit.points[random.below(orbit.points.len())]
                + PlanePoint::new(random.unit(), random.unit()) * 1e-9;
            for step in 0..300 + RUN.min(points - job * RUN).div_ceil(elements.len() as u64) {
                place = map.step(place);
                if !orbit::is_bounded(&place) {
                    break;
                }
                for element in elements.iter().filter(|_| step >= 300) {
                    let offset = (element.apply(place) - corner)
                        .component_mul(&PlanePoint::new(scale.x, -scale.y));
                    // Images lie within a few periods of the origin, so truncation rounds down after this shift.
                    let [x, y] = [0, 1].map(|k| {
                        if wraps[k] {
                            offset[k]
                                - sides[k] * f64::from((offset[k] / sides[k] + 8.0) as i32 - 8)
                        } else {
                            offset[k]
                        }
                    });
                    visits.visit(x, y);
                }
            }
            Ok(())
        },
    )?;

    let colours = visits.colours(look.stops.as_ref(), &look.style);
    let sample = |x: usize, y: usize| {
        let within = |pixel: usize, k: usize| {
            ((((pixel as f64 + 0.5) / period[k]).fract() * sides[k]) as usize)
                .min(sides[k] as usize - 1)
        };
        colours(visits.counts[within(y, 1) * buffer.width + within(x, 0)])
    };
    Ok(Image::from_fn(
        size,
        look.style.background.colour(),
        |x, y| image::resolve(x, y, quality, sample),
    ))
}
