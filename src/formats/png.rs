//! Pictures as PNG files.

use crate::base::error::{Result, error};
use crate::base::limits;
use crate::base::output::{self, Existing};
use crate::picture::image::Image;
use png::Compression;
use std::io::{BufWriter, Write};
use std::path::Path;

/// A poster is written in chunks of this many bytes, which is little beside the poster itself.
const CHUNK_BYTES: usize = 1 << 20;

pub fn encode(image: &Image) -> Result<Vec<u8>> {
    encode_with(image, Compression::Balanced)
}

/// Trades size for speed, as the frames of a film want.
pub fn encode_quickly(image: &Image) -> Result<Vec<u8>> {
    encode_with(image, Compression::Fastest)
}

fn encode_with(image: &Image, compression: Compression) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(image.bytes.len() / 2);
    write(image, compression, &mut bytes)?;
    Ok(bytes)
}

/// A poster is so large that its compressed bytes are not held in memory as well.
fn is_poster(image: &Image) -> bool {
    image.size.pixels() as u64 > limits::PICTURE_PIXELS
}

fn write(image: &Image, compression: Compression, file: impl Write) -> Result<()> {
    let mut encoder = png::Encoder::new(file, image.width(), image.height());
    encoder.set_color(if image.channels == 4 {
        png::ColorType::Rgba
    } else {
        png::ColorType::Rgb
    });
    encoder.set_compression(compression);
    let written = encoder.write_header().and_then(|mut writer| {
        if is_poster(image) {
            let mut rows = writer.stream_writer_with_size(CHUNK_BYTES)?;
            rows.write_all(&image.bytes)?;
            rows.finish()?;
        } else {
            writer.write_image_data(&image.bytes)?;
        }
        writer.finish()
    });
    written.map_err(|e| error!("cannot encode a PNG: {e}"))
}

pub fn save(image: &Image, path: &Path, existing: Existing) -> Result<()> {
    if !is_poster(image) {
        return output::write(path, &encode(image)?, existing);
    }
    let draft = output::draft(path)?;
    write(image, Compression::Balanced, BufWriter::new(&draft))
        .map_err(|e| e.in_file(path.display()))?;
    output::publish(draft, path, existing)
}
