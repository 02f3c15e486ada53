//! PNG files.

use crate::base::error::{Result, error};
use crate::base::limits;
use crate::base::output::{self, Existing};
use crate::picture::image::Image;
use png::Compression;
use std::io::{BufWriter, Write};
use std::path::Path;

pub fn encode(image: &Image) -> Result<Vec<u8>> {
    encode_with(image, Compression::Balanced)
}

/// Trades size for speed, as the frames of a film want.
pub fn encode_quickly(image: &Image) -> Result<Vec<u8>> {
    encode_with(image, Compression::Fastest)
}

fn encode_with(image: &Image, compression: Compression) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(image.bytes.len() / 2);
    write(image, compression, &mut bytes).map(|()| bytes)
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
        if image.size.pixels() as u64 <= limits::PICTURE_PIXELS {
            return writer
                .write_image_data(&image.bytes)
                .and_then(|()| writer.finish());
        }
        // A poster goes out as it is compressed.
        let mut rows = writer.stream_writer_with_size(1 << 20)?;
        rows.write_all(&image.bytes)?;
        rows.finish().and_then(|()| writer.finish())
    });
    written.map_err(|e| error!("cannot encode a PNG: {e}"))
}

pub fn save(image: &Image, path: &Path, existing: Existing) -> Result<()> {
    if image.size.pixels() as u64 <= limits::PICTURE_PIXELS {
        return output::write(path, &encode(image)?, existing);
    }
    let draft = output::draft(path)?;
    write(image, Compression::Balanced, BufWriter::new(&draft))
        .map_err(|e| e.in_file(path.display()))?;
    output::publish(draft, path, existing)
}
