//! Real pixels: sixel, and the protocols of kitty and iTerm2.

use crate::base::error::Result;
use crate::formats::png;
use crate::picture::image::Image;
use crate::picture::palette::Background;
use crate::picture::quantiser::Quantiser;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ratatui::layout::Rect;

pub const KITTY_ERASE: &[u8] = b"\x1b_Ga=d,d=I,i=1,q=2\x1b\\";

/// One image number is used again and again, so each picture replaces the last. `q=2` forbids replies.
pub fn kitty(image: &Image, area: Rect) -> Result<Vec<u8>> {
    let text = STANDARD.encode(png::encode(image, true)?);
    let (chunks, mut escapes) = (text.as_bytes().chunks(4096), Vec::new());
    let last = chunks.len() - 1;
    for (k, chunk) in chunks.enumerate() {
        let keys =
            if k == 0 { format!("a=T,f=100,i=1,p=1,C=1,c={},r={},", area.width, area.height) } else { String::new() };
        escapes.extend([format!("\x1b_G{keys}q=2,m={};", u8::from(k < last)).as_bytes(), chunk, b"\x1b\\"].concat());
    }
    Ok(escapes)
}

pub fn iterm2(image: &Image, area: Rect) -> Result<Vec<u8>> {
    let (file, Rect { width, height, .. }) = (png::encode(image, true)?, area);
    let keys =
        format!("inline=1;size={};width={width};height={height};preserveAspectRatio=0;doNotMoveCursor=1", file.len());
    Ok(format!("\x1b]1337;File={keys}:{}\x07", STANDARD.encode(file)).into())
}

/// Bands of six rows, each painted once for every colour in it. Rows that fill no band are left out,
/// as they would reach into the text below.
pub fn sixel(image: &Image, background: Background) -> Vec<u8> {
    let quantiser = Quantiser::new(&Quantiser::sample(&image.bytes, 8000), background, 5);
    let (width, height) = (image.size.width, image.size.height / 6 * 6);
    let mut escapes = format!("\x1bP0;1q\"1;1;{width};{height}").into_bytes();
    for (number, colour) in quantiser.palette.chunks(3).enumerate() {
        let [red, green, blue] = [0, 1, 2].map(|c| (u32::from(colour[c]) * 100 + 127) / 255);
        escapes.extend(format!("#{number};2;{red};{green};{blue}").bytes());
    }
    let mut columns = vec![Vec::<u8>::new(); 256];
    for (number, band) in image.bytes.chunks_exact(6 * 3 * width).enumerate() {
        for (k, pixel) in band.chunks(3).enumerate() {
            let of_colour = &mut columns[usize::from(quantiser.index(pixel))];
            of_colour.resize(of_colour.len().max(k % width + 1), 0);
            of_colour[k % width] |= 1 << (k / width);
        }
        escapes.extend((number > 0).then_some(b'-'));
        for (colour, of_colour) in columns.iter_mut().enumerate().filter(|(_, of_colour)| !of_colour.is_empty()) {
            escapes.extend(format!("#{colour}").bytes());
            for run in of_colour.chunk_by(|a, b| a == b) {
                if run.len() > 3 {
                    escapes.extend(format!("!{}", run.len()).bytes());
                }
                escapes.extend(std::iter::repeat_n(b'?' + run[0], if run.len() > 3 { 1 } else { run.len() }));
            }
            escapes.push(b'$');
            of_colour.clear();
        }
    }
    escapes.extend(b"\x1b\\");
    escapes
}
