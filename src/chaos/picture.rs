//! The picture of a chaotic map. Every point is plotted with all its images, so the picture has the
//! whole group even where one orbit has only a part of it.
//!
//! The visits are counted in a buffer that holds one period of the pattern, which the picture then
//! repeats. A pixel of the picture is the mean of one or several samples.

use super::group::{self, Isometry, Lattice, PlanePoint, SQRT_3};
use super::map::ChaoticMap;
use super::orbit::{self, Orbit};
use crate::algebra::affine::Ambient;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::random::Random;
use crate::base::watch::Watch;
use crate::classic::visits::{Stops, Visits};
use crate::picture::image::{self, Image};
use crate::picture::size::Size;
use crate::render::style::Style;
use std::f64::consts::TAU;

/// The visits are shared among the threads in jobs of this many, each with an orbit of its own.
const VISITS_A_JOB: u64 = 1 << 18;
/// A job starts up to this far from a point of the given orbit.
const NUDGE: f64 = 1e-9;
/// A job plots nothing for this many steps, in which chaos parts it from the given orbit. At a
/// Lyapunov exponent of 0.07, they enlarge the nudge to the size of the attractor.
const PARTING_STEPS: u64 = 300;
/// Unless the user says how many, there are at least this many visits for each pixel of the buffer,
/// for each pixel of the picture, and in all. The numbers trade grain against time, by eye.
const VISITS_A_BUFFER_PIXEL: u64 = 14;
const VISITS_A_PIXEL: u64 = 30;
const FEWEST_VISITS: u64 = 1 << 20;
/// Up to this many pixels, just over 1920×1080, a picture has 2×2 samples in each by default.
const FINELY_SAMPLED_PIXELS: usize = 2_100_000;
/// The view is this many times as wide as the attractor, which leaves a margin.
const MARGIN: f64 = 1.08;
/// This is added to the attractor's width and height, so that even a point has a finite scale.
const LEAST_SPAN: f64 = 1e-9;
/// A frieze is stretched upwards by at most this factor, so that it does not look distorted.
const MOST_STRETCH: f64 = 2.0;
/// No image of a point of the cell lies this many periods from the buffer.
const FARTHEST_PERIOD: i32 = 8;
/// These apply where the user names no size, or no number of cells.
const USUAL_SIDE: usize = 1024;
const USUAL_FRIEZE: Size = Size {
    width: 1536,
    height: 512,
};
const USUAL_CELLS: Cells = Cells::across(3);

/// How many cells of a frieze or a wallpaper a picture shows at least.
#[derive(Clone, Copy, Debug)]
pub struct Cells {
    pub across: usize,
    pub down: Option<usize>,
}

impl Cells {
    pub const fn across(across: usize) -> Self {
        Self { across, down: None }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Look {
    pub style: Style,
    pub stops: Option<Stops>,
    pub cells: Option<Cells>,
    /// The number of visits in all. By default it is in proportion to the pixels.
    pub points: Option<u64>,
}

impl Look {
    fn cells(&self) -> Cells {
        self.cells.unwrap_or(USUAL_CELLS)
    }

    /// The size of a picture for which none was asked.
    pub fn natural_size(&self, lattice: Option<Lattice>) -> Result<Size> {
        let Cells { across, down } = self.cells();
        match (lattice, down) {
            (Some(Lattice::Frieze), _) => Ok(USUAL_FRIEZE),
            (Some(lattice), Some(down)) => {
                let height =
                    USUAL_SIDE as f64 * row_height(lattice) / TAU * down as f64 / across as f64;
                Size::new(USUAL_SIDE, height.round() as usize)
            }
            _ => Size::new(USUAL_SIDE, USUAL_SIDE),
        }
    }

    /// The number of samples along each side of a pixel.
    fn samples(&self, size: Size) -> usize {
        let is_small = size.pixels() <= FINELY_SAMPLED_PIXELS;
        let mut style = self.style;
        style.quality.get_or_insert(if is_small { 2 } else { 1 });
        style.samples(size, Ambient::Plane)
    }
}

/// The distance between two rows of a wallpaper's cells.
fn row_height(lattice: Lattice) -> f64 {
    if lattice == Lattice::Hexagonal {
        TAU * SQRT_3 / 2.0
    } else {
        TAU
    }
}

/// The smallest upright rectangle that a wallpaper repeats. Of hexagonal cells it takes two rows.
fn rectangle(lattice: Lattice) -> PlanePoint {
    let rows = if lattice == Lattice::Hexagonal {
        2.0
    } else {
        1.0
    };
    PlanePoint::new(TAU, rows * row_height(lattice))
}

fn sides(size: Size) -> PlanePoint {
    PlanePoint::new(size.width as f64, size.height as f64)
}

/// A rectangle of the plane that holds the attractor, with a margin.
struct View {
    middle: PlanePoint,
    span: PlanePoint,
}

impl View {
    fn of(orbit: &Orbit, elements: &[Isometry], lattice: Option<Lattice>) -> Self {
        let mut low = PlanePoint::repeat(f64::MAX);
        let mut high = PlanePoint::repeat(f64::MIN);
        for place in group::some_images(&orbit.points, elements) {
            low = low.inf(&place);
            high = high.sup(&place);
        }
        // A rosette with turns is centred on the point that it turns about.
        if lattice.is_none() && elements.iter().any(|element| element.matrix.m11 < 0.0) {
            let reach = low.abs().sup(&high.abs());
            return Self {
                middle: PlanePoint::zeros(),
                span: reach.add_scalar(LEAST_SPAN) * (2.0 * MARGIN),
            };
        }
        Self {
            middle: (low + high) / 2.0,
            span: (high - low).add_scalar(LEAST_SPAN) * MARGIN,
        }
    }
}

/// Where the buffer lies in the plane, and how the picture repeats it.
struct Layout {
    buffer: Size,
    /// The point of the plane at the buffer's top left corner.
    corner: PlanePoint,
    /// The pixels of the buffer in a unit of length, along each axis.
    scale: PlanePoint,
    /// The width and the height that the buffer takes up in the picture, in samples.
    period: PlanePoint,
    /// Whether the pattern repeats along each axis.
    wraps: [bool; 2],
}

/// Each layout is for a picture whose size, in samples, is `canvas`.
impl Layout {
    fn of_rosette(canvas: Size, View { middle, span }: View) -> Self {
        let period = sides(canvas);
        let scale = (period.x / span.x).min(period.y / span.y);
        Self {
            buffer: canvas,
            corner: middle + PlanePoint::new(-period.x, period.y) / (2.0 * scale),
            scale: PlanePoint::repeat(scale),
            period,
            wraps: [false, false],
        }
    }

    fn of_frieze(canvas: Size, View { middle, span }: View, cells: Cells) -> Self {
        let height = canvas.height as f64;
        let period = PlanePoint::new(canvas.width as f64 / cells.across as f64, height);
        let buffer = Size {
            width: period.x.ceil() as usize,
            height: canvas.height,
        };
        // Stretching y keeps every symmetry of a frieze.
        let scale = PlanePoint::new(
            buffer.width as f64 / TAU,
            (height / span.y).min(MOST_STRETCH * period.x / TAU),
        );
        Self {
            buffer,
            corner: PlanePoint::new(0.0, middle.y + height / (2.0 * scale.y)),
            scale,
            period,
            wraps: [true, false],
        }
    }

    fn of_wallpaper(canvas: Size, lattice: Lattice, cells: Cells) -> Self {
        let mut samples_a_unit = canvas.width as f64 / cells.across as f64 / TAU;
        if let Some(down) = cells.down {
            let fitting = canvas.height as f64 / down as f64 / row_height(lattice);
            samples_a_unit = samples_a_unit.min(fitting);
        }
        let period = rectangle(lattice) * samples_a_unit;
        // A period may be larger than the picture, but the buffer stays within the same limit.
        let room = limits::PICTURE_PIXELS as f64 / period.product();
        let shrink = room.sqrt().min(1.0);
        let buffer = Size {
            width: (period.x * shrink).ceil() as usize,
            height: (period.y * shrink).ceil() as usize,
        };
        Self {
            buffer,
            corner: PlanePoint::zeros(),
            scale: sides(buffer).component_div(&rectangle(lattice)),
            period,
            wraps: [true, true],
        }
    }

    /// Where a point of the plane falls in the buffer, in pixels.
    #[inline]
    fn locate(&self, place: PlanePoint) -> [f64; 2] {
        let scale = PlanePoint::new(self.scale.x, -self.scale.y);
        let offset = (place - self.corner).component_mul(&scale);
        let sides = sides(self.buffer);
        [0, 1].map(|axis| {
            if !self.wraps[axis] {
                return offset[axis];
            }
            // Truncating is quicker than `floor`, and rounds down too once the number is positive.
            let shifted = offset[axis] / sides[axis] + f64::from(FARTHEST_PERIOD);
            offset[axis] - sides[axis] * f64::from(shifted as i32 - FARTHEST_PERIOD)
        })
    }

    /// The index in the buffer of the pixel that a sample shows.
    #[inline]
    fn index(&self, x: usize, y: usize) -> usize {
        let pixel = |sample: usize, period: f64, side: usize| {
            let within = ((sample as f64 + 0.5) / period).fract();
            ((within * side as f64) as usize).min(side - 1)
        };
        let Size { width, height } = self.buffer;
        pixel(y, self.period.y, height) * width + pixel(x, self.period.x, width)
    }
}

pub fn draw(
    map: &ChaoticMap,
    orbit: &Orbit,
    look: &Look,
    size: Size,
    watch: &Watch,
) -> Result<Image> {
    let lattice = map.group.lattice();
    let mut elements = map.group.elements();
    let samples = look.samples(size);
    let canvas = size.times(samples);
    let view = || View::of(orbit, &elements, lattice);
    let layout = match lattice {
        None => Layout::of_rosette(canvas, view()),
        Some(Lattice::Frieze) => Layout::of_frieze(canvas, view(), look.cells()),
        Some(lattice) => Layout::of_wallpaper(canvas, lattice, look.cells()),
    };
    if lattice == Some(Lattice::Hexagonal) {
        // The buffer holds two cells, and this translation of the lattice leads to the second.
        let to_second = rectangle(Lattice::Hexagonal) / 2.0;
        for mut element in elements.clone() {
            element.shift += to_second;
            elements.push(element);
        }
    }

    let usual_count = FEWEST_VISITS
        .max(VISITS_A_BUFFER_PIXEL * layout.buffer.pixels() as u64)
        .max(VISITS_A_PIXEL * size.pixels() as u64);
    let count = look.points.unwrap_or(usual_count);
    let visits = plot(map, orbit, &elements, &layout, count, watch)?;

    let colours = visits.colours(look.stops.as_ref(), &look.style);
    let sample = |x: usize, y: usize| colours(visits.counts[layout.index(x, y)]);
    let pixel = |x: usize, y: usize| image::resolve(x, y, samples, sample);
    Ok(Image::from_fn(size, look.style.background.colour(), pixel))
}

/// Makes about `count` visits, by plotting each point of many orbits under all of `elements`.
fn plot(
    map: &ChaoticMap,
    orbit: &Orbit,
    elements: &[Isometry],
    layout: &Layout,
    count: u64,
    watch: &Watch,
) -> Result<Visits> {
    let run_job = |job: u64, visits: &mut Visits| {
        let mut random = Random::stream(0, job);
        let mut place = orbit.points[random.below(orbit.points.len())];
        place += PlanePoint::new(random.unit(), random.unit()) * NUDGE;
        let own_count = VISITS_A_JOB.min(count - job * VISITS_A_JOB);
        for step in 0..PARTING_STEPS + own_count.div_ceil(elements.len() as u64) {
            place = map.step(place);
            if !orbit::is_bounded(&place) {
                break;
            }
            if step < PARTING_STEPS {
                continue;
            }
            for element in elements {
                let [x, y] = layout.locate(element.apply(place));
                visits.visit(x, y);
            }
        }
        Ok(())
    };
    let jobs = count.div_ceil(VISITS_A_JOB);
    Visits::gather(layout.buffer, Ambient::Plane, jobs, watch, run_job)
}
