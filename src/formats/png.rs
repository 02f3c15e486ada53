//! PNG files.

use crate::base::error::{Result, error};
use crate::base::output::{self, Existing};
use crate::picture::image::Image;
use std::path::Path;

/// `quick` trades size for speed, as the frames of a film want.
pub fn encode(image: &Image, quick: bool) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(image.bytes.len() / 2);
    let mut encoder = png::Encoder::new(&mut bytes, image.width(), image.height());
    encoder.set_color(if image.channels == 4 { png::ColorType::Rgba } else { png::ColorType::Rgb });
    encoder.set_compression(if quick { png::Compression::Fastest } else { png::Compression::Balanced });
    let written = encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&image.bytes).and_then(|()| writer.finish()));
    written.map_err(|e| error!("cannot encode a PNG: {e}"))?;
    Ok(bytes)
}

pub fn save(image: &Image, path: &Path, existing: Existing) -> Result<()> {
    output::write(path, &encode(image, false)?, existing)
}
