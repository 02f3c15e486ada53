//! A palette of 256 colours, as GIF and sixel need.

use super::palette::{Background, byte};
use color_quant::NeuQuant;
use rayon::prelude::*;

pub struct Quantiser {
    /// Red, green and blue of each entry. The last two are exactly the colours of text and of the background.
    pub palette: Vec<u8>,
    /// The nearest entry to each colour, at `bits` bits a channel.
    table: Vec<u8>,
    bits: usize,
}

impl Quantiser {
    /// About `count` of a picture's RGB pixels, evenly spread.
    pub fn sample(pixels: &[u8], count: usize) -> Vec<[u8; 3]> {
        pixels
            .as_chunks::<3>()
            .0
            .iter()
            .step_by((pixels.len() / 3 / count) | 1)
            .copied()
            .collect()
    }

    pub fn new(samples: &[[u8; 3]], background: Background, bits: usize) -> Self {
        let [text, background] =
            [background.foreground(), background.shade()].map(|colour| colour.map(byte));
        // The network needs some hundreds of samples, however empty the picture is.
        let colours = samples
            .iter()
            .filter(|&&pixel| pixel != background)
            .chain(std::iter::repeat_n(&background, 256));
        let network = NeuQuant::new(
            1,
            254,
            &colours
                .flat_map(|&[red, green, blue]| [red, green, blue, 255])
                .collect::<Vec<_>>(),
        );
        let channel = |code: usize, k: usize| {
            (((code >> (bits * k)) & ((1 << bits) - 1)) << (8 - bits) | 1 << (7 - bits)) as u8
        };
        let palette = [network.color_map_rgb(), text.into(), background.into()].concat();
        let nearest = |code| {
            let colour = [channel(code, 0), channel(code, 1), channel(code, 2), 255];
            let distance = |entry: &usize| {
                (0..3)
                    .map(|c| u32::from(palette[3 * entry + c].abs_diff(colour[c])).pow(2))
                    .sum::<u32>()
            };
            [network.index_of(&colour), 254, 255]
                .into_iter()
                .min_by_key(distance)
                .unwrap_or(0) as u8
        };
        Self {
            table: (0..1 << (3 * bits)).into_par_iter().map(nearest).collect(),
            palette,
            bits,
        }
    }

    pub fn index(&self, pixel: &[u8]) -> u8 {
        if pixel == &self.palette[3 * 255..] {
            return 255;
        }
        self.table[(0..3)
            .map(|k| usize::from(pixel[k]) >> (8 - self.bits) << (self.bits * k))
            .sum::<usize>()]
    }
}
