//! A film's word: the letters of its rule, and some more to aim at.

use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::steering::letters::{Chooser, DensestPlace, Letters, WordRule};
use crate::system::System;
use crate::zoom::word::Letter;
use crate::zoom::{Place, Zoom};
use std::sync::Arc;

/// A target is known well enough when the rest of the word can move it by this part of the set at most.
pub const PRECISION: f64 = 1e-7;
pub const MOST_LETTERS_AHEAD: usize = 2000;
/// The letters of `scenic` take long, and these few octaves of them centre the last frame as well.
const SCENIC_OCTAVES_AHEAD: f64 = 4.0;

/// How far a film goes.
#[derive(Clone, Copy)]
pub enum Length {
    Steps(usize),
    /// So many octaves after so many steps.
    Octaves {
        skip: usize,
        octaves: f64,
    },
}

/// The letters, and the number of steps among them.
///
/// Every frame depends on the letters ahead, and a film that is resumed with another budget must
/// stay the same film. So the chooser always has the default one.
pub fn spell(
    system: &System,
    rule: WordRule,
    densest_place: Option<Arc<DensestPlace>>,
    length: Length,
    watch: &Watch,
) -> Result<(Vec<Letter>, usize)> {
    let mut letters = Letters::new(system, rule.clone(), densest_place)?;
    if let Length::Steps(steps) = length
        && steps <= rule.word.len()
        && rule.chooser != Chooser::Repeat
    {
        return Ok((rule.word, steps));
    }
    let (mut zoom, mut place, mut word) = (Zoom::whole(system)?, Place::top(system), Vec::new());
    let mut step = |word: &mut Vec<Letter>| -> Result<f64> {
        // A letter that is known beforehand needs no flags, which for a repeated word are never needed.
        let letter = match letters
            .given(word.len())
            .filter(|_| rule.chooser == Chooser::Repeat)
        {
            Some(letter) => letter,
            None => letters.advance(&mut zoom)?,
        };
        word.push(letter);
        place = place
            .after(
                system,
                system.pieces_of(place.set).start + usize::from(letter),
            )
            .0;
        watch.tick("steps", word.len()).map(|()| place.octaves())
    };
    let (Length::Steps(least) | Length::Octaves { skip: least, .. }) = length;
    let mut reached = (0..least).try_fold(0.0, |_, _| step(&mut word))?;
    if let Length::Octaves { octaves, .. } = length {
        let end = reached + octaves;
        while reached < end {
            reached = step(&mut word)?;
        }
    }
    let ahead = if rule.chooser == Chooser::Scenic {
        SCENIC_OCTAVES_AHEAD
    } else {
        (4.0 / PRECISION).log2()
    };
    let (steps, end) = (word.len(), reached + ahead);
    while reached < end && word.len() < steps + MOST_LETTERS_AHEAD {
        reached = step(&mut word)?;
    }
    Ok((word, steps))
}
