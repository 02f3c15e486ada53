//! The *trail* of a magnification: the word of the reference piece, and places along it from which
//! its steps can be taken again.

use super::place::Place;
use super::word::Letter;
use std::collections::VecDeque;
use std::sync::Arc;

/// A full block has so many letters. A copy of the trail shares all blocks but the last, so it is
/// cheap to make at every step.
const BLOCK_LETTERS: usize = 256;
/// Only so many full blocks are remembered, so that an endless run needs no more than a few megabytes.
const MOST_BLOCKS: usize = 4096;

/// Some letters, and the place at which the first is entered.
#[derive(Clone)]
struct Block {
    start: Place,
    letters: Vec<Letter>,
}

#[derive(Clone)]
pub struct Trail {
    earlier: Arc<VecDeque<Arc<Block>>>,
    last: Block,
}

impl Trail {
    pub fn new(start: Place) -> Self {
        Self {
            earlier: Arc::default(),
            last: Block {
                start,
                letters: Vec::new(),
            },
        }
    }

    /// Adds the letter that has led to `reached`.
    pub fn push(&mut self, letter: Letter, reached: &Place) {
        self.last.letters.push(letter);
        if self.last.letters.len() == BLOCK_LETTERS {
            let next = Block {
                start: *reached,
                letters: Vec::with_capacity(BLOCK_LETTERS),
            };
            let earlier = Arc::make_mut(&mut self.earlier);
            earlier.push_back(std::mem::replace(&mut self.last, next).into());
            earlier.drain(..earlier.len().saturating_sub(MOST_BLOCKS));
        }
    }

    fn blocks(&self) -> impl DoubleEndedIterator<Item = &Block> {
        self.earlier
            .iter()
            .map(|block| &**block)
            .chain([&self.last])
    }

    /// The earliest place that is remembered.
    pub fn start(&self) -> Place {
        self.earlier
            .front()
            .map_or(self.last.start, |block| block.start)
    }

    /// The latest start of a block that is magnified by at most so many octaves, or else [`Self::start`].
    pub fn place_above(&self, octaves: f64) -> Place {
        self.blocks()
            .map(|block| block.start)
            .rfind(|start| start.octaves() <= octaves)
            .unwrap_or(self.start())
    }

    /// The letters from a remembered depth on.
    pub fn letters_from(&self, depth: u64) -> impl Iterator<Item = Letter> {
        self.blocks().flat_map(move |block| {
            let skipped = depth
                .saturating_sub(block.start.depth)
                .min(block.letters.len() as u64);
            block.letters[skipped as usize..].iter().copied()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::System;

    #[test]
    fn a_long_trail_keeps_its_last_million_letters() {
        let system = System::load("gasket").unwrap();
        let mut place = Place::top(&system);
        let mut trail = Trail::new(place);
        for depth in 0..1_100_000 {
            place = place.after(&system, depth % 3).place;
            trail.push((depth % 3) as Letter, &place);
        }
        assert_eq!(trail.start().depth, 200 * 256);
        assert_eq!(trail.place_above(1_000_000.0).depth, 999_936);
        assert!(
            trail
                .letters_from(999_000)
                .map(usize::from)
                .eq((999_000..1_100_000).map(|depth| depth % 3))
        );
    }
}
