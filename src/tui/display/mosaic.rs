//! Characters that part a cell into two columns and some rows, with the best two colours for each cell.

use super::cells::{Glyph, colour};
use super::indexed::IndexedPalette;
use super::tone::CoarseImage;
use rayon::prelude::*;

type Colour = nalgebra::Vector3<f32>;

/// A cell whose parts differ by less than this, squared, is of one colour.
const FLAT: f32 = 12.0;

/// Bit 2·row + column is set where the character has ink.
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
    let code = match (rows, bits) {
        (2, _) => return QUADRANTS[bits as usize],
        (3, 0 | 21 | 42 | 63) => return QUADRANTS[bits as usize / 21 * 5],
        (3, _) => 0x1fb00 + bits - 1 - bits / 21,
        _ => match EARLIER_OCTANTS.binary_search_by_key(&bits, |&(bits, _)| bits) {
            Ok(k) => return EARLIER_OCTANTS[k].1,
            Err(before) => 0x1cd00 + bits - before as u32,
        },
    };
    char::from_u32(code).unwrap_or(' ')
}

/// The parts that get the first colour, and both colours, with the least squared error. That error is a constant less
/// |S|²/k + |T|²/l for the sums S and T of the k and l parts. The last part always gets the second colour.
fn best_split(parts: &[Colour]) -> (u32, [Colour; 2]) {
    let (n, total) = (parts.len(), parts.iter().sum::<Colour>());
    let mean = total / n as f32;
    if parts.iter().all(|part| (part - mean).norm_squared() < FLAT) {
        return (0, [mean; 2]);
    }
    // About the mean, T = −S.
    let (mut sums, mut best) = ([Colour::zeros(); 128], (0.0, 1));
    for bits in 1..1_usize << (n - 1) {
        sums[bits] = sums[bits & (bits - 1)] + parts[bits.trailing_zeros() as usize] - mean;
        let k = bits.count_ones() as usize;
        let gain = sums[bits].norm_squared() / (k * (n - k)) as f32;
        best = if gain > best.0 { (gain, bits) } else { best };
    }
    let (sum, k) = (sums[best.1], best.1.count_ones() as f32);
    (best.1 as u32, [mean + sum / k, mean - sum / (n as f32 - k)])
}

/// `plane` has two pixels across a cell and `rows` down it. With `inks`, colours are those of a terminal with 256.
pub fn mosaic(plane: &CoarseImage, rows: usize, inks: Option<&IndexedPalette>) -> Vec<Glyph> {
    let columns = plane.width / 2;
    let glyph = |cell: usize| {
        let part = |k: usize| {
            plane.pixels[(cell / columns * rows + (k / 2).min(rows - 1)) * plane.width
                + cell % columns * 2
                + k % 2]
        };
        let parts: [Colour; 8] = std::array::from_fn(part);
        let (mut bits, pair) = best_split(&parts[..2 * rows]);
        let [mut foreground, mut background] = match inks {
            None => pair.map(|own| colour([own.x, own.y, own.z, 0.0])),
            Some(inks) => pair.map(|own| ratatui::style::Color::Indexed(inks.nearest(&own))),
        };
        // The ink is the brighter colour: a terminal that lacks the character, or leaves gaps round it, then shows the ground.
        if foreground == background {
            bits = 0;
        } else if pair[0].sum() < pair[1].sum() {
            (bits, foreground, background) =
                (!bits & ((1 << (2 * rows)) - 1), background, foreground);
        }
        Glyph {
            symbol: symbol(bits, rows),
            foreground,
            background,
        }
    };
    (0..plane.pixels.len() / (2 * rows))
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
            let side = |bits: u32, side: u32| {
                parts
                    .iter()
                    .zip(0..)
                    .filter(move |(_, k)| bits >> k & 1 != side)
                    .map(|(part, _)| part)
            };
            let error = |bits: u32, pair: [Colour; 2]| -> f32 {
                (0..2)
                    .flat_map(|k| {
                        side(bits, k).map(move |part| (part - pair[k as usize]).norm_squared())
                    })
                    .sum()
            };
            let means = |bits: u32| {
                [0, 1].map(|k| side(bits, k).sum::<Colour>() / side(bits, k).count() as f32)
            };
            let (bits, pair) = best_split(&parts);
            assert!(
                (1..(1 << n) - 1)
                    .all(|other| error(bits, pair) <= error(other, means(other)) * 1.0001)
            );
        }
    }
}
