//! Pictures as PNG files.

use crate::base::error::{Error, Result, error};
use crate::base::limits;
use crate::base::output::{self, Existing};
use crate::picture::image::Image;
use png::{Compression, EncodingError};
use std::io::{BufWriter, Write};
use std::path::Path;

/// A poster is written in chunks of this many bytes, which is little beside the poster itself.
const CHUNK_BYTES: usize = 1 << 20;

pub fn encode(image: &Image) -> Result<Vec<u8>> {
    encode_with(image, Compression::Balanced)
}

/// Trades size for speed.
pub fn encode_quickly(image: &Image) -> Result<Vec<u8>> {
    encode_with(image, Compression::Fastest)
}

fn encode_with(image: &Image, compression: Compression) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(image.bytes.len() / 2);
    write(image, compression, &mut bytes).map_err(|e| error!("cannot encode a PNG: {e}"))?;
    Ok(bytes)
}

/// A poster is so large that its compressed bytes are not held in memory as well.
fn is_poster(image: &Image) -> bool {
    image.size.pixels() as u64 > limits::PICTURE_PIXELS
}

fn write(
    image: &Image,
    compression: Compression,
    file: impl Write,
) -> std::result::Result<(), EncodingError> {
    let mut encoder = png::Encoder::new(file, image.width(), image.height());
    encoder.set_color(if image.channels == 4 {
        png::ColorType::Rgba
    } else {
        png::ColorType::Rgb
    });
    encoder.set_compression(compression);
    encoder.write_header().and_then(|mut writer| {
        if is_poster(image) {
            let mut rows = writer.stream_writer_with_size(CHUNK_BYTES)?;
            rows.write_all(&image.bytes)?;
            rows.finish()?;
        } else {
            writer.write_image_data(&image.bytes)?;
        }
        writer.finish()
    })
}

pub fn save(image: &Image, path: &Path, existing: Existing) -> Result<()> {
    save_with(image, Compression::Balanced, path, existing)
}

/// Trades size for speed, as the frames of a film want. A file of that name is replaced.
pub fn save_quickly(image: &Image, path: &Path) -> Result<()> {
    save_with(image, Compression::Fastest, path, Existing::Replace)
}

fn save_with(
    image: &Image,
    compression: Compression,
    path: &Path,
    existing: Existing,
) -> Result<()> {
    let draft = output::draft(path)?;
    // The encoder flushes the file when it finishes.
    write(image, compression, BufWriter::new(draft.as_file()))
        .map_err(|e| Error::io(path, "write", e))?;
    output::publish(draft, path, existing)
}
