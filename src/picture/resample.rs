//! Resampling: a picture as a weighted sum of larger ones, each moved, turned and scaled.
//!
//! Every pixel receives its additions in one order, and without fused operations, so the result is the same for any
//! number of threads and any vector instructions.

use super::image::{self, Image};
use super::size::Size;
use multiversion::multiversion;
use rayon::prelude::*;
use wide::f32x4;

/// A pixel is mixed from so many columns and so many rows of a source.
const TAPS: usize = 4;
/// A place is rounded to one part in so many of a source's pixel.
const PHASES: usize = 256;
/// A source's pixels are read so many channels at a time, whether they have three or four.
const LANES: usize = 4;
/// The rows that one thread makes at a time.
const ROWS: usize = 32;
/// A source counts as upright if its turn moves no pixel by as much as this.
const UNSEEN_SLANT: f64 = 1e-3;

type Weights = [f32; TAPS];

/// A picture to take pixels from.
pub struct Source {
    size: Size,
    channels: usize,
    /// Colours are multiplied by their alpha, so that they can be mixed. A few spare bytes let the last pixel be read
    /// like any other.
    bytes: Vec<u8>,
}

impl Source {
    /// The picture must have at least four pixels along each side.
    pub fn new(image: Image) -> Self {
        let Image {
            size,
            channels,
            mut bytes,
        } = image;
        if channels == 4 {
            for pixel in bytes.as_chunks_mut::<4>().0 {
                let alpha = u16::from(pixel[3]);
                for channel in &mut pixel[..3] {
                    *channel = ((u16::from(*channel) * alpha + 127) / 255) as u8;
                }
            }
        }
        bytes.reserve_exact(TAPS * LANES);
        bytes.extend([0; TAPS * LANES]);
        Self {
            size,
            channels,
            bytes,
        }
    }

    /// The bytes from a pixel on, in its row and the next three.
    #[inline(always)]
    fn rows(&self, column: usize, row: usize) -> [&[u8]; TAPS] {
        std::array::from_fn(|k| {
            &self.bytes[((row + k) * self.size.width + column) * self.channels..]
        })
    }
}

/// One term of the sum.
pub struct Layer<'a> {
    pub source: &'a Source,
    /// The rows of the affine map from the result to the source. Both count pixels from their top left corner.
    pub source_from_result: [[f64; 3]; 2],
    /// The variance of the blur that is added, in the source's pixels. Below 0 it sharpens.
    pub blur: f32,
    pub weight: f32,
}

/// The weights of four pixels in a row, for a place that lies `way` from the second to the third. They are a mixture of
/// Catmull and Rom's cubic, whose variance is 0 at every place, and the cubic B-spline, whose variance is 1/3.
fn weights(way: f32, blur: f32) -> Weights {
    let spline_share = 3.0 * blur;
    let kernel = |x: f32| {
        let (sharp, soft) = if x < 1.0 {
            (
                1.0 + x * x * (1.5 * x - 2.5),
                2.0 / 3.0 + x * x * (0.5 * x - 1.0),
            )
        } else {
            let rest = 2.0 - x;
            (0.5 * rest * rest * (rest - 1.0), rest * rest * rest / 6.0)
        };
        sharp + spline_share * (soft - sharp)
    };
    [1.0 + way, way, 1.0 - way, 2.0 - way].map(kernel)
}

/// Where a place lies along one axis of a source.
#[derive(Clone, Copy)]
struct Taps {
    /// The first of the four pixels round it.
    first: u32,
    phase: u8,
}

impl Taps {
    /// A place too near the edge of so many pixels is moved in.
    #[inline(always)]
    fn new(place: f64, pixels: usize) -> Self {
        // The first pixel's centre lies between one and two pixels before the place.
        let fine = ((place - 1.5) * PHASES as f64 + 0.5) as i32;
        let fine = fine.clamp(0, ((pixels + 1 - TAPS) * PHASES - 1) as i32) as u32;
        Self {
            first: fine / PHASES as u32,
            phase: (fine % PHASES as u32) as u8,
        }
    }
}

/// A layer with what all rows share.
struct Filter<'a> {
    layer: &'a Layer<'a>,
    /// The weights for each phase.
    across: [Weights; PHASES],
    /// The same times the layer's own weight.
    down: [Weights; PHASES],
    /// The taps of each column, if the layer is upright. They are then the same in every row.
    columns: Option<Vec<Taps>>,
}

impl<'a> Filter<'a> {
    fn new(layer: &'a Layer, size: Size) -> Self {
        let [[scale, slant, left], _] = layer.source_from_result;
        let is_upright =
            scale > 0.0 && slant.abs() * (size.width.max(size.height) as f64) < UNSEEN_SLANT;
        let column = |x: usize| Taps::new(scale * (x as f64 + 0.5) + left, layer.source.size.width);
        let across = std::array::from_fn(|phase| weights(phase as f32 / PHASES as f32, layer.blur));
        Self {
            layer,
            across,
            down: across.map(|weights| weights.map(|weight| weight * layer.weight)),
            columns: is_upright.then(|| (0..size.width).map(column).collect()),
        }
    }
}

/// Mixes four rows of bytes into one of floats.
#[inline(always)]
fn mix_down([a, b, c, d]: [&[u8]; TAPS], weights: &Weights, line: &mut [f32]) {
    let [a, b, c, d] = [a, b, c, d].map(|row| &row[..line.len()]);
    for (k, value) in line.iter_mut().enumerate() {
        *value = (f32::from(a[k]) * weights[0] + f32::from(b[k]) * weights[1])
            + (f32::from(c[k]) * weights[2] + f32::from(d[k]) * weights[3]);
    }
}

/// Mixes four pixels of a line, each of which starts one of the slices.
#[inline(always)]
fn mix_across(pixels: [&[f32]; TAPS], weights: &Weights) -> f32x4 {
    let term = |tap: usize| {
        let pixel = pixels[tap]
            .first_chunk::<LANES>()
            .expect("a line has spare room");
        f32x4::from(*pixel) * weights[tap]
    };
    (term(0) + term(1)) + (term(2) + term(3))
}

/// Adds a layer to the sums of row `y`. `line` is room to work in.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn add_row(filter: &Filter, y: usize, line: &mut Vec<f32>, sums: &mut [f32x4]) {
    let source = filter.layer.source;
    let [[a, b, left], [c, d, top]] = filter.layer.source_from_result;
    let y = y as f64 + 0.5;
    let channels = source.channels;
    let Some(columns) = &filter.columns else {
        for (x, sum) in (0..).zip(sums) {
            let x = f64::from(x) + 0.5;
            let column = Taps::new(a * x + (b * y + left), source.size.width);
            let row = Taps::new(c * x + (d * y + top), source.size.height);
            let mut line = [0.0; TAPS * LANES];
            let rows = source.rows(column.first as usize, row.first as usize);
            mix_down(rows, &filter.down[usize::from(row.phase)], &mut line);
            let pixels = std::array::from_fn(|tap| &line[tap * channels..]);
            *sum += mix_across(pixels, &filter.across[usize::from(column.phase)]);
        }
        return;
    };
    let row = Taps::new(d * y + top, source.size.height);
    let first = columns[0].first as usize;
    let last = columns[columns.len() - 1].first as usize;
    let length = (last - first) * channels + LANES;
    line.resize(length + (TAPS - 1) * channels, 0.0);
    let rows = source.rows(first, row.first as usize);
    mix_down(rows, &filter.down[usize::from(row.phase)], line);
    // These have one length, so that one test of bounds serves them all.
    let [p, q, r, s] = [0, 1, 2, 3].map(|tap| &line[tap * channels..][..length]);
    for (column, sum) in columns.iter().zip(sums) {
        let k = ((column.first as usize - first) * channels).min(length - LANES);
        let pixels = [&p[k..], &q[k..], &r[k..], &s[k..]];
        *sum += mix_across(pixels, &filter.across[usize::from(column.phase)]);
    }
}

/// The sum of some layers, whose sources all have the same channels.
pub fn resample(layers: &[Layer], size: Size) -> Image {
    let channels = layers[0].source.channels;
    let filters: Vec<Filter> = layers
        .iter()
        .map(|layer| Filter::new(layer, size))
        .collect();
    let mut bytes = vec![0; size.pixels() * channels];
    let bands = bytes.par_chunks_mut(ROWS * size.width * channels);
    bands.enumerate().for_each(|(band, bytes)| {
        let mut lines = vec![Vec::new(); filters.len()];
        let mut sums = vec![f32x4::ZERO; size.width];
        for (y, bytes) in (band * ROWS..).zip(bytes.chunks_mut(size.width * channels)) {
            sums.fill(f32x4::ZERO);
            for (filter, line) in filters.iter().zip(&mut lines) {
                add_row(filter, y, line, &mut sums);
            }
            image::write_row(&sums, channels, bytes);
        }
    });
    Image {
        size,
        channels,
        bytes,
    }
}
