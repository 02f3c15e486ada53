//! Frames to an animated PNG, which loses nothing and may be transparent.

use super::plan::Film;
use super::rate::Rate;
use crate::base::error::{Result, error};
use crate::picture::image::Image;
use std::io::{BufWriter, Write};

/// As a number of plays, the format takes this to mean without end.
const FOR_EVER: u32 = 0;

/// The time of a frame as a fraction of 16-bit numbers. Where the rate does not fit, it is off by 10⁻⁵ at most.
fn delay(rate: Rate) -> [u16; 2] {
    if let Ok(frames) = u16::try_from(rate.frames) {
        return [rate.seconds as u16, frames];
    }
    let seconds = (f64::from(u16::MAX) / rate.per_second()).floor();
    [seconds, (seconds * rate.per_second()).round()].map(|x| x as u16)
}

pub fn write(
    frames: impl Iterator<Item = Result<Image>>,
    count: u64,
    file: impl Write,
    film: &Film,
) -> Result<()> {
    let failed = |e: png::EncodingError| error!(Io: "cannot write the animation: {e}");
    let mut encoder = png::Encoder::new(
        BufWriter::new(file),
        film.size.width as u32,
        film.size.height as u32,
    );
    encoder.set_color(if film.style.background.colour().is_some() {
        png::ColorType::Rgb
    } else {
        png::ColorType::Rgba
    });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let count = u32::try_from(count)
        .map_err(|_| error!(Limit: "{count} frames are past the limit of a PNG"))?;
    encoder.set_animated(count, FOR_EVER).map_err(failed)?;
    let [seconds, frames_in_those] = delay(film.fps);
    encoder
        .set_frame_delay(seconds, frames_in_those)
        .map_err(failed)?;
    let mut writer = encoder.write_header().map_err(failed)?;
    for frame in frames {
        writer.write_image_data(&frame?.bytes).map_err(failed)?;
    }
    writer.finish().map_err(failed)
}
