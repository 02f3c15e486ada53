//! How often an orbit has visited each pixel, and colour by that. The chaos game and the chaotic
//! maps share it.

use crate::algebra::affine::Ambient;
use crate::base::error::{Result, bail, error};
use crate::base::text;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::picture::palette::{self, Rgb, mix};
use crate::picture::size::Size;
use crate::render::space::relief;
use crate::render::style::Style;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering};

/// The buffers of all threads together stay within this many pixels, if one does.
const SHARED_PIXELS: usize = 1 << 26;

pub struct Visits {
    pub size: Size,
    /// They saturate.
    pub counts: Vec<u32>,
    /// In space, the greatest height of a visit to each pixel; else empty.
    pub heights: Vec<f32>,
}

/// Colours at rising numbers of visits, capped at the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Stops(pub Vec<(u32, Rgb)>);

impl Stops {
    /// Reads `1:navy,5:#ff8000,150:white`. Counts without colours take them from the palette.
    pub fn parse(typed: &str, style: &Style) -> Result<Self> {
        let last = typed.matches(',').count().max(1) as f32;
        let stop = |(k, stop): (usize, &str)| {
            let (count, colour) = stop
                .split_once([':', '='])
                .map_or((stop, None), |(count, colour)| (count, Some(colour)));
            let count = count.trim().parse().ok().filter(|&count| count > 0);
            let count = count
                .ok_or_else(|| error!("`{}` is no stop such as 5:#ff8000", text::excerpt(stop)))?;
            Ok((
                count,
                colour.map_or(
                    Ok(style.palette.at(k as f32 / last, style.background)),
                    |colour| palette::parse(colour.trim()),
                )?,
            ))
        };
        let stops: Vec<(u32, Rgb)> = typed
            .split(',')
            .enumerate()
            .map(stop)
            .collect::<Result<_>>()?;
        if !stops.is_sorted_by(|a, b| a.0 < b.0) {
            bail!("the visit counts of the stops must rise");
        }
        Ok(Self(stops))
    }

    pub fn text(&self) -> String {
        self.0
            .iter()
            .map(|&(count, colour)| format!("{count}:{}", palette::hex(colour)))
            .collect::<Vec<_>>()
            .join(",")
    }

    fn at(&self, count: u32) -> Rgb {
        let after = self.0.partition_point(|stop| stop.0 <= count);
        match (self.0[after.saturating_sub(1)], self.0.get(after)) {
            ((from, low), Some(&(to, high))) if after > 0 => {
                mix(low, high, (count - from) as f32 / (to - from) as f32)
            }
            ((_, colour), _) => colour,
        }
    }
}

impl Visits {
    pub fn new(size: Size, ambient: Ambient) -> Self {
        Self {
            size,
            counts: vec![0; size.pixels()],
            heights: vec![
                f32::NEG_INFINITY;
                if ambient == Ambient::Space {
                    size.pixels()
                } else {
                    0
                }
            ],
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
        let work = |_| {
            let mut visits = Self::new(size, ambient);
            loop {
                let job = next.fetch_add(1, Ordering::Relaxed);
                if job >= jobs {
                    return Ok(visits);
                }
                watch
                    .tick("% of the points", (100 * job / jobs) as usize)
                    .and_then(|()| run(job, &mut visits))
                    .inspect_err(|_| next.store(jobs, Ordering::Relaxed))?;
            }
        };
        let sum = (0..workers)
            .into_par_iter()
            .map(work)
            .try_reduce_with(|mut sum: Self, part| {
                sum.counts
                    .iter_mut()
                    .zip(part.counts)
                    .for_each(|(sum, count)| *sum = sum.saturating_add(count));
                sum.heights
                    .iter_mut()
                    .zip(part.heights)
                    .for_each(|(most, height)| *most = most.max(height));
                Ok(sum)
            });
        sum.unwrap_or_else(|| Ok(Self::new(size, ambient)))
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

    /// The colour and opacity of a number of visits: by stops, or else by levels that are spaced
    /// between the logarithm of the count and its rank among the visited pixels, and need no tuning.
    pub fn colours<'a>(
        &self,
        stops: Option<&'a Stops>,
        style: &'a Style,
    ) -> impl Fn(u32) -> (Rgb, f32) + Sync + use<'a> {
        // The bits of a float rise with its logarithm: 64 levels to the octave.
        let level = |count: u32| ((count as f32).to_bits() >> 17) as usize - (127 << 6);
        let mut pixels = vec![0u64; level(u32::MAX) + 1];
        self.counts
            .iter()
            .filter(|&&count| count > 0)
            .for_each(|&count| pixels[level(count)] += 1);
        let (visited, mut below) = (pixels.iter().sum::<u64>().max(1) as f32, 0);
        let rank = |&here: &u64| {
            below += here;
            (below as f32 - here as f32 / 2.0) / visited
        };
        let ranks: Vec<f32> = pixels.iter().map(rank).collect();
        let top = ranks
            .iter()
            .position(|&rank| rank > 0.9995)
            .unwrap_or(1)
            .max(64) as f32;
        let shade = |(level, &rank): (usize, &f32)| {
            let place = 0.7 * rank * rank.sqrt() + 0.3 * (level as f32 / top).min(1.0);
            (
                style.palette.at(place, style.background),
                (0.2 + 2.4 * place).min(1.0),
            )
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
        relief::lit(&self.heights, self.size, 1, style, |index| {
            colours(self.counts[index]).0
        })
    }
}
