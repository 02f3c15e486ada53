//! What a piece has inherited through its word, which pictures colour it by.

use crate::base::limits;

/// The index of a piece fits in so many bits.
const BITS: u32 = limits::MAPS.ilog2();

#[derive(Clone, Copy, Debug)]
pub struct Descent {
    /// The probability of its words, against that of the heaviest piece.
    pub weight: f64,
    /// The last pieces of its word, [`BITS`] bits each, the latest lowest.
    packed: u64,
    /// How many pieces are packed there.
    generations: u32,
}

impl Descent {
    /// So many pieces of a word are remembered.
    pub const GENERATIONS: u32 = u64::BITS / BITS;

    pub(super) const EMPTY_WORD: Self = Self {
        weight: 1.0,
        packed: 0,
        generations: 0,
    };

    /// What the piece hands down to a child, which has this probability within it and is reached by this path.
    #[inline]
    pub(super) fn of_child(&self, probability: f64, packed_path: u64, path_length: u32) -> Self {
        // A path that is too long for the shift leaves nothing of the word before it.
        let shifted = self.packed.checked_shl(BITS * path_length).unwrap_or(0);
        Self {
            weight: self.weight * probability,
            packed: shifted | packed_path,
            generations: (self.generations + path_length).min(Self::GENERATIONS),
        }
    }

    /// The last few pieces of its word, the latest first.
    pub fn ancestors(&self) -> impl Iterator<Item = usize> + use<> {
        let packed = self.packed;
        (0..self.generations).map(move |k| (packed >> (BITS * k) & ((1 << BITS) - 1)) as usize)
    }
}

/// The last of some pieces, packed as in a [`Descent`].
pub(super) fn pack(pieces: &[u16]) -> u64 {
    pieces
        .iter()
        .fold(0, |packed, &piece| packed << BITS | u64::from(piece))
}
