//! Real pixels: sixel, and the protocols of kitty and iTerm2.

use super::tmux::Connection;
use crate::base::error::Result;
use crate::formats::png;
use crate::picture::ground::Ground;
use crate::picture::image::Image;
use crate::picture::quantiser::Quantiser;
use crate::picture::size::Size;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;

/// Kitty lays a picture over the cells that hold this character. Its colour is the number of the picture.
const PLACEHOLDER: char = '\u{10eeee}';
/// The combining marks that number the rows and columns of placeholders, as ranges. Kitty's protocol fixes them.
const ROW_MARKS: [(u32, u32); 37] = [
    (0x305, 0x305),
    (0x30d, 0x30e),
    (0x310, 0x310),
    (0x312, 0x312),
    (0x33d, 0x33f),
    (0x346, 0x346),
    (0x34a, 0x34c),
    (0x350, 0x352),
    (0x357, 0x357),
    (0x35b, 0x35b),
    (0x363, 0x36f),
    (0x483, 0x487),
    (0x592, 0x595),
    (0x597, 0x599),
    (0x59c, 0x5a1),
    (0x5a8, 0x5a9),
    (0x5ab, 0x5ac),
    (0x5af, 0x5af),
    (0x5c4, 0x5c4),
    (0x610, 0x617),
    (0x657, 0x65b),
    (0x65d, 0x65e),
    (0x6d6, 0x6dc),
    (0x6df, 0x6e2),
    (0x6e4, 0x6e4),
    (0x6e7, 0x6e8),
    (0x6eb, 0x6ec),
    (0x730, 0x730),
    (0x732, 0x733),
    (0x735, 0x736),
    (0x73a, 0x73a),
    (0x73d, 0x73d),
    (0x73f, 0x741),
    (0x743, 0x743),
    (0x745, 0x745),
    (0x747, 0x747),
    (0x749, 0x74a),
];
/// There are marks here for so many rows.
pub const PLACEHOLDER_ROWS: usize = 100;
const FIRST_COLUMN_MARK: char = '\u{305}';
/// Kitty takes at most so many bytes of Base64 in one command.
const KITTY_CHUNK: usize = 4096;

/// A sixel's palette is fitted anew for each picture, so it must be quick: it takes about so many pixels, and is
/// looked up by so many bits of each channel.
const SIXEL_SAMPLES: usize = 8000;
const SIXEL_LOOKUP_BITS: usize = 5;
/// One character of sixel is a column of so many pixels.
const BAND_HEIGHT: usize = 6;
/// A run is written as `!`, its length and its character where that is shorter.
const SHORTEST_RUN: usize = 4;

/// The panes of tmux share one terminal, so each takes its own image number. That must be one of the 240 fixed
/// colours, since a placeholder has it as its colour.
fn image_number(connection: Connection) -> u8 {
    match connection {
        Connection::Direct => 1,
        Connection::Tmux => 16 + (std::process::id() % 240) as u8,
    }
}

fn kitty_command(keys: &str, data: &[u8], connection: Connection) -> Vec<u8> {
    // `q=2` forbids replies.
    connection.wrap([format!("\x1b_G{keys},q=2;").as_bytes(), data, b"\x1b\\"].concat())
}

/// Deletes the picture, and frees its data.
pub fn kitty_erase(connection: Connection) -> Vec<u8> {
    let keys = format!("a=d,d=I,i={}", image_number(connection));
    kitty_command(&keys, b"", connection)
}

/// One image number is used again and again, so each picture replaces the last.
pub fn kitty(image: &Image, area: Rect, connection: Connection) -> Result<Vec<u8>> {
    let text = STANDARD.encode(png::encode_quickly(image)?);
    // The picture goes at the cursor, which stays there, or else over placeholders.
    let placement = match connection {
        Connection::Direct => "C=1",
        Connection::Tmux => "U=1",
    };
    // These keys send and show a PNG file, stretched over so many columns and rows.
    let first_keys = format!(
        "a=T,f=100,i={},p=1,{placement},c={},r={},",
        image_number(connection),
        area.width,
        area.height
    );
    let chunks = text.as_bytes().chunks(KITTY_CHUNK);
    let last = chunks.len() - 1;
    let mut escapes = Vec::new();
    for (k, chunk) in chunks.enumerate() {
        let keys = if k == 0 { &first_keys } else { "" };
        let more = u8::from(k < last);
        escapes.extend(kitty_command(&format!("{keys}m={more}"), chunk, connection));
    }
    Ok(escapes)
}

/// Fills an area with the characters that kitty's picture is laid over. The first of a row has marks for its row and
/// column, and the others follow on.
pub fn placeholders(buffer: &mut Buffer, area: Rect) {
    let colour = Color::Indexed(image_number(Connection::Tmux));
    let marks = ROW_MARKS
        .iter()
        .flat_map(|&(first, last)| first..=last)
        .filter_map(char::from_u32);
    for (row, mark) in area.rows().zip(marks) {
        for position in row.positions() {
            buffer[position].set_char(PLACEHOLDER).set_fg(colour);
        }
        let first = String::from_iter([PLACEHOLDER, mark, FIRST_COLUMN_MARK]);
        buffer[row.as_position()].set_symbol(&first);
    }
}

pub fn iterm2(image: &Image, area: Rect) -> Result<Vec<u8>> {
    let file = png::encode_quickly(image)?;
    let Rect { width, height, .. } = area;
    let keys = format!(
        "inline=1;size={};width={width};height={height};preserveAspectRatio=0;doNotMoveCursor=1",
        file.len()
    );
    Ok(format!("\x1b]1337;File={keys}:{}\x07", STANDARD.encode(file)).into())
}

/// Sixel has a palette and then bands of six rows, each painted once for every colour in it. What the last band
/// has beyond the picture stays transparent.
pub fn sixel(image: &Image, background: Ground) -> Vec<u8> {
    let samples = Quantiser::sample(&image.bytes, SIXEL_SAMPLES);
    let quantiser = Quantiser::new(&samples, background, SIXEL_LOOKUP_BITS);
    let Size { width, height } = image.size;
    let mut escapes = format!("\x1bP0;1q\"1;1;{width};{height}").into_bytes();
    for (number, colour) in quantiser.palette.chunks(3).enumerate() {
        // Channels are given in per cent.
        let [red, green, blue] = [0, 1, 2].map(|c| (u32::from(colour[c]) * 100 + 127) / 255);
        escapes.extend(format!("#{number};2;{red};{green};{blue}").bytes());
    }
    // For each colour, this has the band's columns up to the last with that colour, with one bit for each row.
    let mut layers = vec![Vec::<u8>::new(); 256];
    for (number, band) in image.bytes.chunks(BAND_HEIGHT * 3 * width).enumerate() {
        for (k, pixel) in band.chunks(3).enumerate() {
            let columns = &mut layers[usize::from(quantiser.index(pixel))];
            columns.resize(columns.len().max(k % width + 1), 0);
            columns[k % width] |= 1 << (k / width);
        }
        // `-` moves down to the next band.
        if number > 0 {
            escapes.push(b'-');
        }
        for (colour, columns) in layers.iter_mut().enumerate() {
            if !columns.is_empty() {
                write_layer(&mut escapes, colour, columns);
                columns.clear();
            }
        }
    }
    escapes.extend(b"\x1b\\");
    escapes
}

/// Paints the columns of a band in one colour, and goes back to the band's start.
fn write_layer(escapes: &mut Vec<u8>, colour: usize, columns: &[u8]) {
    escapes.extend(format!("#{colour}").bytes());
    for run in columns.chunk_by(|a, b| a == b) {
        let character = b'?' + run[0];
        if run.len() >= SHORTEST_RUN {
            escapes.extend(format!("!{}", run.len()).bytes());
            escapes.push(character);
        } else {
            escapes.extend(std::iter::repeat_n(character, run.len()));
        }
    }
    escapes.push(b'$');
}
