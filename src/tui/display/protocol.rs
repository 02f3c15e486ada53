//! Real pixels: sixel, and the protocols of kitty and iTerm2.

use crate::base::error::Result;
use crate::formats::png;
use crate::picture::image::Image;
use crate::picture::palette::Background;
use crate::picture::quantiser::Quantiser;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;

const PLACEHOLDER: char = '\u{10eeee}';
/// The marks that number the rows of placeholders, as ranges. Kitty's protocol fixes them.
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
pub const PLACEHOLDER_ROWS: usize = 100;

/// The panes of tmux share one terminal, so each takes its own image number. A placeholder has it as its colour.
fn image_number(in_tmux: bool) -> u8 {
    if in_tmux {
        16 + (std::process::id() % 240) as u8
    } else {
        1
    }
}

/// Wrapped so that tmux hands it on, where its user allows that.
pub fn through_tmux(sequence: &[u8]) -> Vec<u8> {
    let doubled = sequence
        .iter()
        .flat_map(|&byte| std::iter::repeat_n(byte, 1 + usize::from(byte == 0x1b)));
    b"\x1bPtmux;"
        .iter()
        .copied()
        .chain(doubled)
        .chain(*b"\x1b\\")
        .collect()
}

/// `q=2` forbids replies.
fn kitty_command(keys: &str, data: &[u8], in_tmux: bool) -> Vec<u8> {
    let command = [format!("\x1b_G{keys},q=2;").as_bytes(), data, b"\x1b\\"].concat();
    if in_tmux {
        through_tmux(&command)
    } else {
        command
    }
}

pub fn kitty_erase(in_tmux: bool) -> Vec<u8> {
    kitty_command(
        &format!("a=d,d=I,i={}", image_number(in_tmux)),
        b"",
        in_tmux,
    )
}

/// One image number is used again and again, so each picture replaces the last.
pub fn kitty(image: &Image, area: Rect, in_tmux: bool) -> Result<Vec<u8>> {
    let text = STANDARD.encode(png::encode_quickly(image)?);
    let (number, placement) = (image_number(in_tmux), if in_tmux { "U=1" } else { "C=1" });
    let first = format!(
        "a=T,f=100,i={number},p=1,{placement},c={},r={},",
        area.width, area.height
    );
    let chunks = text.as_bytes().chunks(4096);
    let last = chunks.len() - 1;
    let command = |(k, chunk)| {
        kitty_command(
            &format!(
                "{}m={}",
                if k == 0 { &first } else { "" },
                u8::from(k < last)
            ),
            chunk,
            in_tmux,
        )
    };
    Ok(chunks.enumerate().flat_map(command).collect())
}

/// Fills an area with the characters that the picture is laid over. The first of a row has its number, and the others follow on.
pub fn placeholders(buffer: &mut Buffer, area: Rect) {
    let marks = ROW_MARKS
        .iter()
        .flat_map(|&(first, last)| first..=last)
        .filter_map(char::from_u32);
    for (row, mark) in area.rows().zip(marks) {
        row.positions().for_each(|position| {
            _ = buffer[position]
                .set_char(PLACEHOLDER)
                .set_fg(Color::Indexed(image_number(true)))
        });
        buffer[row.as_position()].set_symbol(&String::from_iter([PLACEHOLDER, mark, '\u{305}']));
    }
}

pub fn iterm2(image: &Image, area: Rect) -> Result<Vec<u8>> {
    let (file, Rect { width, height, .. }) = (png::encode_quickly(image)?, area);
    let keys = format!(
        "inline=1;size={};width={width};height={height};preserveAspectRatio=0;doNotMoveCursor=1",
        file.len()
    );
    Ok(format!("\x1b]1337;File={keys}:{}\x07", STANDARD.encode(file)).into())
}

/// Bands of six rows, each painted once for every colour in it. What the last band
/// has beyond the picture stays transparent.
pub fn sixel(image: &Image, background: Background) -> Vec<u8> {
    let quantiser = Quantiser::new(&Quantiser::sample(&image.bytes, 8000), background, 5);
    let (width, height) = (image.size.width, image.size.height);
    let mut escapes = format!("\x1bP0;1q\"1;1;{width};{height}").into_bytes();
    for (number, colour) in quantiser.palette.chunks(3).enumerate() {
        let [red, green, blue] = [0, 1, 2].map(|c| (u32::from(colour[c]) * 100 + 127) / 255);
        escapes.extend(format!("#{number};2;{red};{green};{blue}").bytes());
    }
    let mut columns = vec![Vec::<u8>::new(); 256];
    for (number, band) in image.bytes.chunks(6 * 3 * width).enumerate() {
        for (k, pixel) in band.chunks(3).enumerate() {
            let of_colour = &mut columns[usize::from(quantiser.index(pixel))];
            of_colour.resize(of_colour.len().max(k % width + 1), 0);
            of_colour[k % width] |= 1 << (k / width);
        }
        escapes.extend((number > 0).then_some(b'-'));
        for (colour, of_colour) in columns
            .iter_mut()
            .enumerate()
            .filter(|(_, of_colour)| !of_colour.is_empty())
        {
            escapes.extend(format!("#{colour}").bytes());
            for run in of_colour.chunk_by(|a, b| a == b) {
                if run.len() > 3 {
                    escapes.extend(format!("!{}", run.len()).bytes());
                }
                escapes.extend(std::iter::repeat_n(
                    b'?' + run[0],
                    if run.len() > 3 { 1 } else { run.len() },
                ));
            }
            escapes.push(b'$');
            of_colour.clear();
        }
    }
    escapes.extend(b"\x1b\\");
    escapes
}
