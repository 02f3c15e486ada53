//! The word of the reference piece, in a form that is cheap to copy at every step.

use super::place::Place;
use super::word::Letter;
use std::collections::VecDeque;
use std::sync::Arc;

/// The letters of a stretch. A copy of the trail shares all stretches but the last.
const STRETCH: usize = 256;
/// Older stretches are forgotten, so that an endless run needs no more than a few megabytes.
const STRETCHES: usize = 4096;

/// Some letters, and the place at which the first is entered.
#[derive(Clone)]
pub struct Stretch {
    pub start: Place,
    pub letters: Vec<Letter>,
}

#[derive(Clone)]
pub struct Trail {
    earlier: Arc<VecDeque<Arc<Stretch>>>,
    last: Stretch,
}

impl Trail {
    pub fn new(start: Place) -> Self {
        Self {
            earlier: Arc::default(),
            last: Stretch {
                start,
                letters: Vec::new(),
            },
        }
    }

    /// Adds the letter that has led to `reached`.
    pub fn push(&mut self, letter: Letter, reached: &Place) {
        self.last.letters.push(letter);
        if self.last.letters.len() == STRETCH {
            let next = Stretch {
                start: *reached,
                letters: Vec::with_capacity(STRETCH),
            };
            let earlier = Arc::make_mut(&mut self.earlier);
            earlier.push_back(std::mem::replace(&mut self.last, next).into());
            earlier.drain(..earlier.len().saturating_sub(STRETCHES));
        }
    }

    fn stretches(&self) -> impl DoubleEndedIterator<Item = &Stretch> {
        self.earlier
            .iter()
            .map(|stretch| &**stretch)
            .chain([&self.last])
    }

    /// The earliest place that is remembered.
    pub fn start(&self) -> Place {
        self.earlier
            .front()
            .map_or(self.last.start, |stretch| stretch.start)
    }

    /// The latest start of a stretch that is magnified by at most so many octaves, or else [`Self::start`].
    pub fn place_above(&self, octaves: f64) -> Place {
        self.stretches()
            .map(|stretch| stretch.start)
            .rfind(|start| start.octaves() <= octaves)
            .unwrap_or(self.start())
    }

    /// The letters from a remembered depth on.
    pub fn letters_from(&self, depth: u64) -> impl Iterator<Item = Letter> {
        self.stretches().flat_map(move |stretch| {
            let skipped = depth
                .saturating_sub(stretch.start.depth)
                .min(stretch.letters.len() as u64);
            stretch.letters[skipped as usize..].iter().copied()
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
            place = place.after(&system, depth % 3).0;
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
