//! A **mosaic** is a picture of characters that part each cell into two columns and some rows: quadrants, sextants or
//! octants. Each cell gets the character and the two colours that fit it best.
//!
//! A character is known by its bits. Bit 2·row + column is set where it shows the foreground colour.

use super::cells::{Glyph, true_colour};
use super::indexed::IndexedPalette;
use super::tone::{CoarseImage, Colour};
use ratatui::style::Color;
use rayon::prelude::*;

/// An octant has the most parts.
const MOST_PARTS: usize = 8;
/// A cell is of one colour if the squared distance of each part from the mean is less than this. That is 2 of 255 in
/// each channel, which no eye sees.
const FLAT: f32 = 12.0;

/// Unicode numbers the sextants and the octants from here in the order of their bits, and leaves out those that
/// already had a character.
const FIRST_SEXTANT: u32 = 0x1fb00;
const FIRST_OCTANT: u32 = 0x1cd00;
/// The bits of a sextant's left column. The sextants that are left out are its multiples.
const LEFT_COLUMN: u32 = 0b01_01_01;
/// The quadrants, in the order of their bits.
const QUADRANTS: [char; 16] = [
    ' ', '▘', '▝', '▀', '▖', '▌', '▞', '▛', '▗', '▚', '▐', '▜', '▄', '▙', '▟', '█',
];
/// The octants that had a character before Unicode 16 gave the others theirs, in the order of their bits.
const EARLIER_OCTANTS: [(u32, char); 26] = [
    (0x00, ' '),
    (0x01, '\u{1cea8}'),
    (0x02, '\u{1ceab}'),
    (0x03, '\u{1fb82}'),
    (0x05, '▘'),
    (0x0a, '▝'),
    (0x0f, '▀'),
    (0x14, '\u{1fbe6}'),
    (0x28, '\u{1fbe7}'),
    (0x3f, '\u{1fb85}'),
    (0x40, '\u{1cea3}'),
    (0x50, '▖'),
    (0x55, '▌'),
    (0x5a, '▞'),
    (0x5f, '▛'),
    (0x80, '\u{1cea0}'),
    (0xa0, '▗'),
    (0xa5, '▚'),
    (0xaa, '▐'),
    (0xaf, '▜'),
    (0xc0, '▂'),
    (0xf0, '▄'),
    (0xf5, '▙'),
    (0xfa, '▟'),
    (0xfc, '▆'),
    (0xff, '█'),
];

fn symbol(bits: u32, rows: usize) -> char {
    let code = match rows {
        2 => return QUADRANTS[bits as usize],
        3 if bits.is_multiple_of(LEFT_COLUMN) => {
            return [' ', '▌', '▐', '█'][(bits / LEFT_COLUMN) as usize];
        }
        3 => FIRST_SEXTANT + bits - bits.div_ceil(LEFT_COLUMN),
        _ => match EARLIER_OCTANTS.binary_search_by_key(&bits, |&(bits, _)| bits) {
            Ok(k) => return EARLIER_OCTANTS[k].1,
            Err(left_out) => FIRST_OCTANT + bits - left_out as u32,
        },
    };
    char::from_u32(code).expect("sextants and octants are characters")
}

/// The parts of a cell in two groups, each with its mean colour.
struct Split {
    bits: u32,
    /// The colour of the parts whose bits are set.
    set: Colour,
    unset: Colour,
}

/// The split with the least squared error.
///
/// Measure the n colours from their mean. If the k parts of one group sum to S, the others sum to −S, and the error
/// is a constant less |S|²/k + |S|²/(n − k) = n·|S|²/(k(n − k)). The groups can swap, so the last bit is never set.
fn best_split(parts: &[Colour]) -> Split {
    let n = parts.len();
    let mean = parts.iter().sum::<Colour>() / n as f32;
    if parts.iter().all(|part| (part - mean).norm_squared() < FLAT) {
        return Split {
            bits: 0,
            set: mean,
            unset: mean,
        };
    }
    let mut sums = [Colour::zeros(); 1 << (MOST_PARTS - 1)];
    let mut best = 1;
    let mut best_gain = 0.0;
    for bits in 1..1_usize << (n - 1) {
        // Each sum adds one part to that of the same bits without the lowest.
        sums[bits] = sums[bits & (bits - 1)] + parts[bits.trailing_zeros() as usize] - mean;
        let k = bits.count_ones() as usize;
        let gain = sums[bits].norm_squared() / (k * (n - k)) as f32;
        if gain > best_gain {
            best = bits;
            best_gain = gain;
        }
    }
    let k = best.count_ones() as f32;
    Split {
        bits: best as u32,
        set: mean + sums[best] / k,
        unset: mean - sums[best] / (n as f32 - k),
    }
}

/// `image` has two pixels across a cell and `rows` down it. Without a `palette`, colours have 24 bits.
pub fn mosaic(image: &CoarseImage, rows: usize, palette: Option<&IndexedPalette>) -> Vec<Glyph> {
    let columns = image.width / 2;
    let count = 2 * rows;
    let shown = |colour: Colour| match palette {
        Some(palette) => Color::Indexed(palette.nearest(&colour)),
        None => true_colour(colour.into()),
    };
    let glyph = |cell: usize| {
        let top_left = cell / columns * rows * image.width + cell % columns * 2;
        let mut parts = [Colour::zeros(); MOST_PARTS];
        for (k, part) in parts[..count].iter_mut().enumerate() {
            *part = image.pixels[top_left + k / 2 * image.width + k % 2];
        }
        let split = best_split(&parts[..count]);
        let mut bits = split.bits;
        let mut foreground = shown(split.set);
        let mut background = shown(split.unset);
        // The foreground is the brighter colour. A terminal that lacks the character, or leaves gaps round it, then
        // shows the darker.
        if foreground == background {
            bits = 0;
        } else if split.set.sum() < split.unset.sum() {
            bits ^= (1 << count) - 1;
            std::mem::swap(&mut foreground, &mut background);
        }
        Glyph {
            symbol: symbol(bits, rows),
            foreground,
            background,
        }
    };
    (0..image.pixels.len() / count)
        .into_par_iter()
        .with_min_len(columns)
        .map(glyph)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    /// Their names in the standard count the parts from 1.
    #[test]
    fn characters_are_those_that_unicode_names() {
        let bits = |name: &str| name.bytes().map(|part| 1 << (part - b'1')).sum();
        for (rows, name, code) in [
            (3, "1", 0x1fb00),
            (3, "35", 0x1fb13),
            (3, "235", 0x1fb14),
            (3, "1246", 0x1fb28),
            (3, "23456", 0x1fb3b),
            (3, "246", 0x2590),
            (4, "3", 0x1cd00),
            (4, "23", 0x1cd01),
            (4, "4", 0x1cd03),
            (4, "2345678", 0x1cde5),
            (4, "5678", 0x2584),
        ] {
            assert_eq!(u32::from(symbol(bits(name), rows)), code, "{name}");
        }
    }

    #[test]
    fn no_other_split_has_a_smaller_error() {
        let mut random = Random::stream(1, 0);
        for n in [4, 6, 8].repeat(30) {
            let parts: Vec<Colour> = (0..n)
                .map(|_| Colour::from_fn(|_, _| random.below(256) as f32))
                .collect();
            let group = |bits: u32| (0..n).filter(move |k| bits >> k & 1 == 1).map(|k| parts[k]);
            let mean = |bits: u32| group(bits).sum::<Colour>() / group(bits).count() as f32;
            let error = |bits: u32, colour: Colour| -> f32 {
                group(bits).map(|part| (part - colour).norm_squared()).sum()
            };
            let best = best_split(&parts);
            let least = error(best.bits, best.set) + error(!best.bits, best.unset);
            for bits in 1..(1 << n) - 1 {
                let other = error(bits, mean(bits)) + error(!bits, mean(!bits));
                assert!(least <= other * 1.0001);
            }
        }
    }
}
