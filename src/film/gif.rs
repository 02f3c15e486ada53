//! Frames to an endlessly repeating GIF. One palette serves them all, so colours do not flicker.

use super::plan::Film;
use crate::base::error::{Error, Result, error};
use crate::base::watch::Watch;
use crate::picture::quantiser::Quantiser;
use rayon::prelude::*;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// A GIF counts time in hundredths of a second, and browsers slow down a frame that lasts less than two.
const TICKS_PER_SECOND: u64 = 100;
pub const MOST_FPS: u64 = TICKS_PER_SECOND / 2;
/// The palette is fitted to about so many pixels of each of at most so many frames, so a long film takes no longer.
const SAMPLED_PIXELS: usize = 50_000;
const SAMPLED_FRAMES: usize = 16;
/// A pixel's entry in the palette is looked up by so many bits of each channel, in a table of 256 KB.
const LOOKUP_BITS: usize = 6;
/// So many frames are compressed side by side, and are in memory at once.
const BATCH: usize = 8;

fn load(path: &Path) -> Result<Vec<u8>> {
    image::open(path)
        .map(|frame| frame.into_rgb8().into_raw())
        .map_err(|e| Error::io(path, "read", e))
}

pub fn write(frames: &[PathBuf], file: impl Write, film: &Film, watch: &Watch) -> Result<()> {
    let mut samples = Vec::new();
    for path in frames.iter().step_by(frames.len().div_ceil(SAMPLED_FRAMES)) {
        samples.extend(Quantiser::sample(&load(path)?, SAMPLED_PIXELS));
    }
    let quantiser = Quantiser::new(&samples, film.style.background, LOOKUP_BITS);

    let failed = |e: gif::EncodingError| error!(Io: "cannot write: {e}");
    let width = film.size.width as u16;
    let height = film.size.height as u16;
    let mut encoder = gif::Encoder::new(BufWriter::new(file), width, height, &quantiser.palette)
        .map_err(failed)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
    // Rounding each frame's start, and not its delay, keeps the error from adding up.
    let start =
        |number: usize| TICKS_PER_SECOND * number as u64 * film.fps.seconds / film.fps.frames;
    let compress = |number: usize| {
        let mut frame = gif::Frame {
            width,
            height,
            buffer: load(&frames[number])?
                .chunks(3)
                .map(|pixel| quantiser.index(pixel))
                .collect(),
            delay: (start(number + 1) - start(number)) as u16,
            ..gif::Frame::default()
        };
        frame.make_lzw_pre_encoded();
        Ok(frame)
    };
    for first in (0..frames.len()).step_by(BATCH) {
        watch.tick("frames encoded", first)?;
        let batch = first..frames.len().min(first + BATCH);
        let compressed: Result<Vec<_>> = batch.into_par_iter().map(compress).collect();
        for frame in compressed? {
            encoder
                .write_lzw_pre_encoded_frame(&frame)
                .map_err(failed)?;
        }
    }
    let mut file = encoder.into_inner().map_err(failed)?;
    file.flush().map_err(|e| failed(e.into()))
}
