//! A frame as video encoders take it: a plane of brightness, and two of colour with one value for each square of four
//! pixels. The numbers are those of ITU-R BT.709, in the range of television.
//!
//! ffmpeg could work this out from RGB, but takes several times as long, and twice the bytes would go through its pipe.

use crate::picture::ground::LUMA;
use crate::picture::image::Image;
use crate::picture::size::Size;
use multiversion::multiversion;

/// Weights are whole numbers of so many binary places.
const PLACES: u32 = 16;
/// Brightness runs from 16 over 219 levels, and the differences in blue and red over 224 round 128.
const BLACK: i32 = 16;
const BRIGHTNESS_LEVELS: f32 = 219.0;
const GREY: i32 = 128;
const COLOUR_LEVELS: f32 = 224.0;

/// The size of a video with frames of this size. Both codecs need even sides.
pub fn size(frame: Size) -> Size {
    Size {
        width: frame.width.next_multiple_of(2),
        height: frame.height.next_multiple_of(2),
    }
}

/// What red, green and blue add to a value that has so many levels.
fn weights(parts: [f32; 3], levels: f32) -> [i32; 3] {
    parts.map(|part| (part * levels / 255.0 * (1 << PLACES) as f32).round() as i32)
}

/// The weights of a channel less the brightness, scaled to run from −1/2 to 1/2.
fn difference(channel: usize) -> [i32; 3] {
    let part = |k: usize| (f32::from(k == channel) - LUMA[k]) / (2.0 * (1.0 - LUMA[channel]));
    weights([0, 1, 2].map(part), COLOUR_LEVELS)
}

/// The three planes of an opaque frame, one after another. An odd side has its last row or column repeated.
pub fn planes(frame: &Image) -> Vec<u8> {
    let Size { width, height } = size(frame.size);
    let mut planes = vec![0; width * height * 3 / 2];
    let (brightness, colours) = planes.split_at_mut(width * height);
    let (blues, reds) = colours.split_at_mut(width * height / 4);
    let rows: Vec<&[[u8; 3]]> = frame.bytes.as_chunks().0.chunks(frame.size.width).collect();
    let mut pair = vec![[0; 3]; 2 * width];
    let colours = blues.chunks_mut(width / 2).zip(reds.chunks_mut(width / 2));
    for ((rows, brightness), (blues, reds)) in rows
        .chunks(2)
        .zip(brightness.chunks_mut(2 * width))
        .zip(colours)
    {
        for (line, row) in pair.chunks_mut(width).zip([rows[0], rows[rows.len() - 1]]) {
            line[..row.len()].copy_from_slice(row);
            line[width - 1] = row[row.len() - 1];
        }
        convert(&pair, brightness, blues, reds);
    }
    planes
}

/// Converts two rows, which `pair` has one after the other.
#[multiversion(targets("x86_64+avx2"))]
fn convert(pair: &[[u8; 3]], brightness: &mut [u8], blues: &mut [u8], reds: &mut [u8]) {
    // The sum has so many binary places, and half a level rounds it.
    let level = |[r, g, b]: [i32; 3], weights: [i32; 3], offset: i32, places: u32| {
        (((weights[0] * r + weights[1] * g + weights[2] * b + (1 << (places - 1))) >> places)
            + offset) as u8
    };
    let of_brightness = weights(LUMA, BRIGHTNESS_LEVELS);
    for (value, &[r, g, b]) in brightness.iter_mut().zip(pair) {
        *value = level([r.into(), g.into(), b.into()], of_brightness, BLACK, PLACES);
    }
    let [of_blue, of_red] = [2, 0].map(difference);
    let (upper, lower) = pair.as_chunks::<2>().0.split_at(blues.len());
    for (([a, b], [c, d]), (blue, red)) in upper.iter().zip(lower).zip(blues.iter_mut().zip(reds)) {
        let sum = |k: usize| i32::from(a[k]) + i32::from(b[k]) + i32::from(c[k]) + i32::from(d[k]);
        // The sum of four pixels has two more places than their mean.
        *blue = level([sum(0), sum(1), sum(2)], of_blue, GREY, PLACES + 2);
        *red = level([sum(0), sum(1), sum(2)], of_red, GREY, PLACES + 2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_colours_have_the_values_of_the_standard_at_any_size() {
        for (colour, [y, blue, red]) in [
            ([0.0; 3], [16, 128, 128]),
            ([1.0; 3], [235, 128, 128]),
            ([1.0, 0.0, 0.0], [63, 102, 240]),
            ([0.0, 0.0, 1.0], [32, 240, 118]),
        ] {
            let planes = planes(&Image::filled(
                Size {
                    width: 3,
                    height: 1,
                },
                Some(colour),
            ));
            assert_eq!(planes, [vec![y; 8], vec![blue; 2], vec![red; 2]].concat());
        }
    }
}
