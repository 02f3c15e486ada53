//! Frames to an endlessly repeating GIF. One palette serves them all, so colours do not flicker.

use super::recipe::Recipe;
use crate::base::error::{Error, Result, error};
use crate::base::watch::Watch;
use crate::picture::quantiser::Quantiser;
use rayon::prelude::*;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

fn load(path: &Path) -> Result<Vec<u8>> {
    image::open(path)
        .map(|frame| frame.into_rgb8().into_raw())
        .map_err(|e| Error::io(path, "read", e))
}

pub fn write(
    frames: impl Iterator<Item = PathBuf>,
    file: impl Write,
    recipe: &Recipe,
    watch: &Watch,
) -> Result<()> {
    let frames: Vec<PathBuf> = frames.collect();
    let mut samples = Vec::new();
    for path in frames.iter().step_by(frames.len().div_ceil(16)) {
        samples.extend(Quantiser::sample(&load(path)?, 50_000));
    }
    let quantiser = Quantiser::new(&samples, recipe.style.background, 6);

    let failed = |e: gif::EncodingError| error!(Io: "cannot write: {e}");
    let (width, height) = (recipe.size.width as u16, recipe.size.height as u16);
    let mut encoder = gif::Encoder::new(BufWriter::new(file), width, height, &quantiser.palette)
        .map_err(failed)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
    let compress = |(number, path): (usize, &PathBuf)| {
        let mut frame = gif::Frame {
            width,
            height,
            buffer: load(path)?
                .chunks(3)
                .map(|pixel| quantiser.index(pixel))
                .collect(),
            ..gif::Frame::default()
        };
        // Delays are in hundredths of a second.
        frame.delay =
            (100 * (number as u64 + 1) / recipe.fps - 100 * number as u64 / recipe.fps) as u16;
        frame.make_lzw_pre_encoded();
        Ok(frame)
    };
    for start in (0..frames.len()).step_by(8) {
        watch.tick("frames encoded", start)?;
        for frame in frames
            .par_iter()
            .enumerate()
            .skip(start)
            .take(8)
            .map(compress)
            .collect::<Result<Vec<_>>>()?
        {
            encoder
                .write_lzw_pre_encoded_frame(&frame)
                .map_err(failed)?;
        }
    }
    encoder
        .into_inner()
        .map_err(failed)?
        .flush()
        .map_err(|e| failed(e.into()))
}
