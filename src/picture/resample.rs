//! Resampling: a picture as a weighted sum of larger ones, each moved, turned and scaled.
//!
//! Every pixel receives its additions in one order, and without fused operations, so the result is the same for any
//! number of threads and any vector instructions.

use super::image::{self, BATCH, Image};
use super::raster;
use super::size::Size;
use multiversion::multiversion;
use rayon::prelude::*;
use wide::f32x4;

/// A pixel is mixed from so many columns and so many rows of a source.
const TAPS: usize = 4;
/// A place is rounded to one part in so many of a source's pixel.
const PHASES: usize = 256;
/// The phases along a side of a source are counted in the 23 bits of a float.
pub const LONGEST_SIDE: usize = (1 << 23) / PHASES;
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
    /// The picture must have from 4 to [`LONGEST_SIDE`] pixels along each side.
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

    /// So many bytes from an index on, and those in the next three rows.
    #[inline(always)]
    fn rows(&self, index: usize, length: usize) -> [&[u8]; TAPS] {
        let stride = self.size.width * self.channels;
        let all = &self.bytes[index..][..3 * stride + length];
        let row = |k: usize| &all[k * stride..][..length];
        [row(0), row(1), row(2), row(3)]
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

/// Where a place lies along one axis of a source, in phases from the centre of its first pixel.
#[derive(Clone, Copy, Default)]
struct Taps(u32);

impl Taps {
    /// A place too near the edge of so many pixels is moved in.
    #[inline(always)]
    fn new(place: f32, pixels: usize) -> Self {
        // The centre of the first tap lies between one and two pixels before the place.
        let phases = (place - 1.5) * PHASES as f32;
        let last = ((pixels + 1 - TAPS) * PHASES - 1) as f32;
        Self(raster::whole(phases.max(0.0).min(last)))
    }

    /// The first of the four pixels round it.
    #[inline(always)]
    fn first(self) -> usize {
        self.0 as usize / PHASES
    }

    #[inline(always)]
    fn phase(self) -> usize {
        self.0 as usize % PHASES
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
        let column = |x: usize| {
            Taps::new(
                (scale * (x as f64 + 0.5) + left) as f32,
                layer.source.size.width,
            )
        };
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
    for (k, value) in line.iter_mut().enumerate() {
        *value = (f32::from(a[k]) * weights[0] + f32::from(b[k]) * weights[1])
            + (f32::from(c[k]) * weights[2] + f32::from(d[k]) * weights[3]);
    }
}

/// Adds to each sum a mixture of four pixels of a line. `taps` gives the index at which they start, and their weights.
#[inline(always)]
fn mix_across<'a>(
    line: &[f32],
    channels: usize,
    taps: impl Iterator<Item = (usize, &'a Weights)>,
    sums: &mut [f32x4],
) {
    // These have one length, so that one test of bounds serves them all.
    let last = line.len() - TAPS * LANES;
    let shifted = |tap: usize| &line[tap * channels..][..last + LANES];
    let lines = [shifted(0), shifted(1), shifted(2), shifted(3)];
    for ((index, weights), sum) in taps.zip(sums) {
        let term = |tap: usize| {
            let pixel = lines[tap][index.min(last)..].first_chunk::<LANES>();
            f32x4::from(*pixel.expect("a line has spare room")) * weights[tap]
        };
        *sum += (term(0) + term(1)) + (term(2) + term(3));
    }
}

/// Adds an upright layer to the sums of row `y`. The whole row is mixed down at once. `line` is room to work in.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn add_upright(filter: &Filter, columns: &[Taps], y: f64, line: &mut Vec<f32>, sums: &mut [f32x4]) {
    let Source { size, channels, .. } = *filter.layer.source;
    let [_, [_, scale, top]] = filter.layer.source_from_result;
    let row = Taps::new((scale * y + top) as f32, size.height);
    let first = columns[0].first();
    line.resize(
        (columns[columns.len() - 1].first() - first) * channels + TAPS * LANES,
        0.0,
    );
    let rows = filter
        .layer
        .source
        .rows((row.first() * size.width + first) * channels, line.len());
    mix_down(rows, &filter.down[row.phase()], line);
    let taps = columns.iter().map(|column| {
        (
            (column.first() - first) * channels,
            &filter.across[column.phase()],
        )
    });
    mix_across(line, channels, taps, sums);
}

/// Adds a turned layer to the sums of row `y`. Each pixel mixes down its own square.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn add_turned(filter: &Filter, y: f64, sums: &mut [f32x4]) {
    let source = filter.layer.source;
    let Source { size, channels, .. } = *source;
    let mut squares = [[0.0; TAPS * LANES]; BATCH];
    for (first, sums) in (0..).step_by(BATCH).zip(sums.chunks_mut(BATCH)) {
        let mut taps = [[Taps::default(); BATCH]; 2];
        for (axis, pixels) in [size.width, size.height].into_iter().enumerate() {
            let [by_x, by_y, shift] = filter.layer.source_from_result[axis];
            let start = (by_x * (f64::from(first) + 0.5) + by_y * y + shift) as f32;
            for (k, taps) in (0..).zip(&mut taps[axis]) {
                *taps = Taps::new(start + by_x as f32 * k as f32, pixels);
            }
        }
        let [columns, rows] = &taps;
        for ((column, row), square) in columns.iter().zip(rows).zip(&mut squares) {
            let index = (row.first() * size.width + column.first()) * channels;
            let mut mixed = [0.0; TAPS * LANES];
            mix_down(
                source.rows(index, TAPS * LANES),
                &filter.down[row.phase()],
                &mut mixed,
            );
            *square = mixed;
        }
        let taps = columns
            .iter()
            .enumerate()
            .map(|(k, column)| (k * TAPS * LANES, &filter.across[column.phase()]));
        mix_across(squares.as_flattened(), channels, taps, sums);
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
                match &filter.columns {
                    Some(columns) => add_upright(filter, columns, y as f64 + 0.5, line, &mut sums),
                    None => add_turned(filter, y as f64 + 0.5, &mut sums),
                }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    const SIDE: usize = 70;
    const SQUARE: Size = Size {
        width: SIDE,
        height: SIDE,
    };

    fn resampled(image: &Image, source_from_result: [[f64; 3]; 2]) -> Image {
        let source = &Source::new(image.clone());
        resample(
            &[Layer {
                source,
                source_from_result,
                blur: 0.0,
                weight: 1.0,
            }],
            SQUARE,
        )
    }

    #[test]
    fn whole_pixels_are_copied_whether_upright_or_turned() {
        let mut random = Random::stream(1, 0);
        let bytes = (0..3 * SQUARE.pixels())
            .map(|_| random.bits() as u8)
            .collect();
        let image = Image {
            size: SQUARE,
            channels: 3,
            bytes,
        };
        let moved = resampled(&image, [[1.0, 0.0, 2.0], [0.0, 1.0, 1.0]]);
        let turned = resampled(&image, [[0.0, 1.0, 0.0], [-1.0, 0.0, SIDE as f64]]);
        for (x, y) in (2..SIDE - 4).flat_map(|x| (2..SIDE - 4).map(move |y| (x, y))) {
            assert_eq!(moved.at(x, y), image.at(x + 2, y + 1));
            assert_eq!(turned.at(x, y), image.at(y, SIDE - 1 - x));
        }
    }

    #[test]
    fn a_transparent_pixel_gives_its_neighbour_no_colour() {
        let bytes = [[200, 100, 0, 255], [0, 0, 255, 0]]
            .repeat(SQUARE.pixels() / 2)
            .concat();
        let image = Image {
            size: SQUARE,
            channels: 4,
            bytes,
        };
        let [red, green, blue, alpha] =
            resampled(&image, [[1.0, 0.0, 0.5], [0.0, 1.0, 0.0]]).at(9, 9);
        assert!([red, green, blue] == [200, 100, 0] && alpha.abs_diff(128) <= 1);
    }

    #[test]
    fn the_weights_have_the_variance_that_was_asked_for_at_every_place() {
        for (way, blur) in [(0.0, 0.0), (0.3, 0.25), (0.5, -0.4), (0.9, 0.5)] {
            let offsets = [-1.0 - way, -way, 1.0 - way, 2.0 - way];
            let moment = |power| {
                offsets
                    .iter()
                    .zip(weights(way, blur))
                    .map(|(x, weight)| weight * f32::powi(*x, power))
                    .sum::<f32>()
            };
            for (power, wanted) in [(0, 1.0), (1, 0.0), (2, blur)] {
                assert!((moment(power) - wanted).abs() < 1e-5, "{way}, {blur}");
            }
        }
    }
}
