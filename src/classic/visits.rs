//! How often an orbit has visited each pixel, and colour by that. The chaos game and the chaotic
//! maps share it.

use crate::algebra::affine::Ambient;
use crate::base::error::{Result, bail};
use crate::base::text;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::picture::palette::{self, Rgb, mix};
use crate::picture::size::Size;
use crate::render::space::lighting;
use crate::render::style::Style;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering};

/// Fewer threads work where their buffers together would pass so many pixels, which take 256 MB in the plane.
const SHARED_PIXELS: usize = 1 << 26;

/// Counts are sorted into levels by their logarithm, with 2 to this power levels in each octave.
const LEVEL_BITS: u32 = 6;
/// The level of this rank is the brightest, so that a few pixels with huge counts do not dim all others.
const TOP_RANK: f32 = 0.9995;
/// A count's place on the palette is made of its rank and its level in these shares. They were chosen by eye.
const RANK_SHARE: f32 = 0.7;
const LEVEL_SHARE: f32 = 0.3;
/// Opacity starts at the first, and rises at the second rate, so that only the lowest third of the palette is faint.
const LEAST_OPACITY: f32 = 0.2;
const OPACITY_SLOPE: f32 = 2.4;

/// A colour for a number of visits.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Stop {
    count: u32,
    colour: Rgb,
}

/// A gradient of colours at rising numbers of visits. It has at least one stop, and is constant beyond its ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Stops(Vec<Stop>);

impl Stops {
    /// Reads `1:blue,5:#ff8000,150:white`. Counts without colours take them from the palette.
    pub fn parse(typed: &str, style: &Style) -> Result<Self> {
        let last = typed.matches(',').count().max(1) as f32;
        let mut stops = Vec::new();
        for (k, stop) in typed.split(',').enumerate() {
            let (count, colour) = match stop.split_once([':', '=']) {
                Some((count, colour)) => (count, Some(colour)),
                None => (stop, None),
            };
            let Ok(count @ 1..) = count.trim().parse::<u32>() else {
                bail!("`{}` is no stop such as 5:#ff8000", text::excerpt(stop));
            };
            let colour = match colour {
                Some(colour) => palette::parse(colour.trim())?,
                None => style.palette.at(k as f32 / last, style.background),
            };
            stops.push(Stop { count, colour });
        }
        if !stops.is_sorted_by(|a, b| a.count < b.count) {
            bail!("the visit counts of the stops must rise");
        }
        Ok(Self(stops))
    }

    pub fn text(&self) -> String {
        self.0
            .iter()
            .map(|stop| format!("{}:{}", stop.count, palette::hex(stop.colour)))
            .collect::<Vec<_>>()
            .join(",")
    }

    fn at(&self, count: u32) -> Rgb {
        let passed = self.0.partition_point(|stop| stop.count <= count);
        let low = self.0[passed.saturating_sub(1)];
        match self.0.get(passed) {
            Some(high) if passed > 0 => {
                let part = (count - low.count) as f32 / (high.count - low.count) as f32;
                mix(low.colour, high.colour, part)
            }
            _ => low.colour,
        }
    }
}

pub struct Visits {
    pub size: Size,
    /// The visits to each pixel, by rows. A count stops at the largest that it can hold.
    pub counts: Vec<u32>,
    /// In space, this has the greatest height of a visit to each pixel. In the plane it is empty.
    pub heights: Vec<f32>,
}

/// The level of a positive count, from 0 for one visit. The bits of a float rise about as its logarithm does.
#[inline]
fn level(count: u32) -> usize {
    let dropped_bits = f32::MANTISSA_DIGITS - 1 - LEVEL_BITS;
    (((count as f32).to_bits() - 1_f32.to_bits()) >> dropped_bits) as usize
}

impl Visits {
    pub fn new(size: Size, ambient: Ambient) -> Self {
        Self {
            size,
            counts: vec![0; size.pixels()],
            heights: match ambient {
                Ambient::Plane => Vec::new(),
                Ambient::Space => vec![f32::NEG_INFINITY; size.pixels()],
            },
        }
    }

    /// Runs numbered jobs on all threads and adds up their visits. Sums of integers do not depend on
    /// who ran which job.
    pub fn gather(
        size: Size,
        ambient: Ambient,
        jobs: u64,
        watch: &Watch,
        run: impl Fn(u64, &mut Self) -> Result<()> + Sync,
    ) -> Result<Self> {
        let next = AtomicU64::new(0);
        let workers = rayon::current_num_threads()
            .min(SHARED_PIXELS / size.pixels())
            .min(jobs as usize)
            .max(1);
        let work = || {
            let mut visits = Self::new(size, ambient);
            loop {
                let job = next.fetch_add(1, Ordering::Relaxed);
                if job >= jobs {
                    return Ok(visits);
                }
                watch.tick("% of the points", (100 * job / jobs) as usize)?;
                run(job, &mut visits)?;
            }
        };
        let work_or_stop_all = |_| work().inspect_err(|_| next.store(jobs, Ordering::Relaxed));
        (0..workers)
            .into_par_iter()
            .map(work_or_stop_all)
            .try_reduce_with(|sum, part| Ok(sum.joined(part)))
            .expect("there is at least one worker")
    }

    fn joined(mut self, other: Self) -> Self {
        for (sum, count) in self.counts.iter_mut().zip(other.counts) {
            *sum = sum.saturating_add(count);
        }
        for (most, height) in self.heights.iter_mut().zip(other.heights) {
            *most = most.max(height);
        }
        self
    }

    /// Counts a visit at a place given in pixels, and returns the pixel unless the place is outside.
    #[inline(always)]
    pub fn visit(&mut self, x: f64, y: f64) -> Option<usize> {
        if !(x >= 0.0 && y >= 0.0 && x < self.size.width as f64 && y < self.size.height as f64) {
            return None;
        }
        let index = y as u32 as usize * self.size.width + x as u32 as usize;
        self.counts[index] = self.counts[index].saturating_add(1);
        Some(index)
    }

    /// The rank of each [`level`]: the part of the visited pixels that lie below it, with its own counted half.
    fn ranks(&self) -> Vec<f32> {
        let mut pixels = vec![0_u64; level(u32::MAX) + 1];
        for &count in self.counts.iter().filter(|&&count| count > 0) {
            pixels[level(count)] += 1;
        }
        let visited = pixels.iter().sum::<u64>().max(1) as f32;
        let mut so_far = 0;
        let rank = |here: u64| {
            so_far += here;
            (so_far as f32 - here as f32 / 2.0) / visited
        };
        pixels.into_iter().map(rank).collect()
    }

    /// Gives the colour and opacity of a number of visits. Without stops, those follow both the logarithm of the
    /// count and its rank among the visited pixels, and so need no tuning.
    pub fn colours<'a>(
        &self,
        stops: Option<&'a Stops>,
        style: &'a Style,
    ) -> impl Fn(u32) -> (Rgb, f32) + Sync + use<'a> {
        let ranks = self.ranks();
        // The palette spans at least an octave of counts, also where no pixel was visited.
        let octave = 1 << LEVEL_BITS;
        let top = ranks.iter().position(|&rank| rank > TOP_RANK);
        let top = top.map_or(octave, |top| top.max(octave)) as f32;
        let shade = |(level, &rank): (usize, &f32)| {
            let place =
                RANK_SHARE * rank * rank.sqrt() + LEVEL_SHARE * (level as f32 / top).min(1.0);
            let opacity = (LEAST_OPACITY + OPACITY_SLOPE * place).min(1.0);
            (style.palette.at(place, style.background), opacity)
        };
        let shades: Vec<(Rgb, f32)> = ranks.iter().enumerate().map(shade).collect();
        move |count| match stops {
            _ if count == 0 => ([0.0; 3], 0.0),
            Some(stops) => (stops.at(count), 1.0),
            None => shades[level(count)],
        }
    }

    pub fn image(&self, stops: Option<&Stops>, style: &Style) -> Image {
        let colours = self.colours(stops, style);
        if self.heights.is_empty() {
            return Image::from_fn(self.size, style.background.colour(), |x, y| {
                colours(self.counts[y * self.size.width + x])
            });
        }
        lighting::lit(&self.heights, self.size, 1, style, |index| {
            let (colour, _) = colours(self.counts[index]);
            colour
        })
    }
}
