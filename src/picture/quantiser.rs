//! A palette of 256 colours, as GIF and sixel need.

use super::ground::Ground;
use super::palette::byte;
use color_quant::NeuQuant;
use rayon::prelude::*;
use std::cmp::min_by_key;

/// The entries of the palette. The last two are exactly the colours of text and of the background.
const ENTRIES: usize = 256;
const TEXT: usize = ENTRIES - 2;
const BACKGROUND: usize = ENTRIES - 1;
/// NeuQuant needs some hundreds of samples however empty the picture is, so it gets this many of the background.
const BACKGROUND_SAMPLES: usize = 256;
/// NeuQuant learns from one sample in this many. The samples have been thinned already.
const SAMPLE_STRIDE: i32 = 1;

pub struct Quantiser {
    /// Red, green and blue of each entry.
    pub palette: Vec<u8>,
    /// The nearest entry to each colour. A colour's index is the top `bits` bits of its channels, with red lowest.
    table: Vec<u8>,
    bits: usize,
}

impl Quantiser {
    /// About `count` of a picture's RGB pixels, evenly spread.
    pub fn sample(pixels: &[u8], count: usize) -> Vec<[u8; 3]> {
        let (pixels, _) = pixels.as_chunks::<3>();
        // An odd stride is never 0, and does not keep to the same columns of an even width.
        let stride = (pixels.len() / count) | 1;
        pixels.iter().step_by(stride).copied().collect()
    }

    /// Learns a palette from samples, and tabulates it for colours of `bits` bits a channel.
    pub fn new(samples: &[[u8; 3]], background: Ground, bits: usize) -> Self {
        let text = background.foreground().map(byte);
        let background = background.shade().map(byte);
        let rgba: Vec<u8> = samples
            .iter()
            .filter(|&&pixel| pixel != background)
            .chain(std::iter::repeat_n(&background, BACKGROUND_SAMPLES))
            .flat_map(|&[red, green, blue]| [red, green, blue, 255])
            .collect();
        let network = NeuQuant::new(SAMPLE_STRIDE, ENTRIES - 2, &rgba);
        let palette = [network.color_map_rgb(), text.into(), background.into()].concat();
        // An index stands for a range of values in each channel, and this is the middle one.
        let channel = |index: usize, k: usize| {
            let top_bits = (index >> (bits * k)) & ((1 << bits) - 1);
            (top_bits << (8 - bits) | 1 << (7 - bits)) as u8
        };
        let nearest = |index| {
            let colour = [channel(index, 0), channel(index, 1), channel(index, 2), 255];
            let distance = |entry: &usize| {
                (0..3)
                    .map(|c| u32::from(palette[3 * entry + c].abs_diff(colour[c])).pow(2))
                    .sum::<u32>()
            };
            let learnt = network.index_of(&colour);
            min_by_key(min_by_key(learnt, TEXT, distance), BACKGROUND, distance) as u8
        };
        Self {
            table: (0..1 << (3 * bits)).into_par_iter().map(nearest).collect(),
            palette,
            bits,
        }
    }

    /// The entry for an RGB pixel. The background always gets its own.
    pub fn index(&self, pixel: &[u8]) -> u8 {
        if pixel == &self.palette[3 * BACKGROUND..] {
            return BACKGROUND as u8;
        }
        let top_bits = |k: usize| usize::from(pixel[k]) >> (8 - self.bits);
        let index: usize = (0..3).map(|k| top_bits(k) << (self.bits * k)).sum();
        self.table[index]
    }
}
