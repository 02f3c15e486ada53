//! Frames to an endlessly repeating GIF. One palette serves them all, so colours do not flicker.

use super::recipe::Recipe;
use crate::base::error::{Error, Result, error};
use crate::base::watch::Watch;
use crate::render::image::byte;
use color_quant::NeuQuant;
use rayon::prelude::*;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// Bits a channel in the table from colours to the palette.
const BITS: usize = 6;

fn load(path: &Path) -> Result<Vec<u8>> {
    image::open(path).map(|frame| frame.into_rgb8().into_raw()).map_err(|e| Error::io(path, "read", e))
}

pub fn write(frames: impl Iterator<Item = PathBuf>, file: impl Write, recipe: &Recipe, watch: &Watch) -> Result<()> {
    let frames: Vec<PathBuf> = frames.collect();
    let background = recipe.style.background.shade().map(byte);
    let mut samples: Vec<u8> = [background[0], background[1], background[2], 255].repeat(256);
    for path in frames.iter().step_by(frames.len().div_ceil(16)) {
        let pixels = load(path)?;
        let some = pixels.chunks(3).step_by((pixels.len() / 150_000) | 1).filter(|pixel| *pixel != background);
        samples.extend(some.flat_map(|pixel| [pixel[0], pixel[1], pixel[2], 255]));
    }
    // The last entry is the background itself.
    let quantiser = NeuQuant::new(2, 255, &samples);
    let palette = [quantiser.color_map_rgb(), background.into()].concat();
    let channel =
        |code: usize, k: usize| ((code >> (BITS * k) & ((1 << BITS) - 1)) << (8 - BITS) | 1 << (7 - BITS)) as u8;
    let table: Vec<u8> = (0..1 << (3 * BITS))
        .into_par_iter()
        .map(|code| quantiser.index_of(&[channel(code, 0), channel(code, 1), channel(code, 2), 255]) as u8)
        .collect();
    let index = |pixel: &[u8]| {
        if pixel == background {
            255
        } else {
            table[(0..3).map(|k| usize::from(pixel[k]) >> (8 - BITS) << (BITS * k)).sum::<usize>()]
        }
    };

    let failed = |e: gif::EncodingError| error!("cannot write: {e}");
    let (width, height) = (recipe.size.width as u16, recipe.size.height as u16);
    let mut encoder = gif::Encoder::new(BufWriter::new(file), width, height, &palette).map_err(failed)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
    let compress = |(number, path): (usize, &PathBuf)| {
        let mut frame =
            gif::Frame { width, height, buffer: load(path)?.chunks(3).map(index).collect(), ..gif::Frame::default() };
        // Delays are in hundredths of a second, and viewers take 1 for 10.
        frame.delay = (100 * (number as u64 + 1) / recipe.fps - 100 * number as u64 / recipe.fps).max(2) as u16;
        frame.make_lzw_pre_encoded();
        Ok(frame)
    };
    for start in (0..frames.len()).step_by(8) {
        watch.tick("frames encoded", start)?;
        for frame in frames.par_iter().enumerate().skip(start).take(8).map(compress).collect::<Result<Vec<_>>>()? {
            encoder.write_lzw_pre_encoded_frame(&frame).map_err(failed)?;
        }
    }
    encoder.into_inner().map_err(failed)?.flush().map_err(|e| failed(e.into()))
}
