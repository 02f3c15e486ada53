//! A film's word: the letters of its rule, and some more to aim at.
//!
//! The camera aims at the limit point of the word, which is called the target. The letters past the last step fix it.

use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::steering::letters::{Chooser, DensestPlace, Letters, WordRule};
use crate::system::System;
use crate::zoom::word::Letter;
use crate::zoom::{Place, Zoom};
use std::sync::Arc;

/// A target is known well enough when the rest of the word can move it by this part of the set at most.
pub const PRECISION: f64 = 1e-7;
/// Letters are spelled for so many times that precision, since it is later tested by the Frobenius norm, which is up
/// to √3 times a map's ratio.
const SPARE_PRECISION: f64 = 4.0;
/// Maps that barely shrink would need too many letters for that precision, and get only so many.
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

/// The letters of a film.
pub struct Spelled {
    pub word: Vec<Letter>,
    /// So many of them are steps of the film. The others only aim the camera.
    pub steps: usize,
}

/// Every frame depends on the letters ahead, and a film that is resumed with another budget must
/// stay the same film. So the chooser always has the default one.
pub fn spell(
    system: &System,
    rule: WordRule,
    densest_place: Option<Arc<DensestPlace>>,
    length: Length,
    watch: &Watch,
) -> Result<Spelled> {
    let mut letters = Letters::new(system, rule.clone(), densest_place)?;
    letters.set_watch(watch);
    if let Length::Steps(steps) = length
        && steps <= rule.word.len()
        && rule.chooser != Chooser::Repeat
    {
        return Ok(Spelled {
            word: rule.word,
            steps,
        });
    }
    let mut speller = Speller {
        letters,
        chooser: rule.chooser,
        zoom: Zoom::whole(system)?,
        place: Place::top(system),
        word: Vec::new(),
        watch,
    };
    match length {
        Length::Steps(steps) => speller.add_letters(steps)?,
        Length::Octaves { skip, octaves } => {
            speller.add_letters(skip)?;
            speller.add_octaves(octaves, usize::MAX)?;
        }
    }
    let steps = speller.word.len();
    let octaves_ahead = if rule.chooser == Chooser::Scenic {
        SCENIC_OCTAVES_AHEAD
    } else {
        (SPARE_PRECISION / PRECISION).log2()
    };
    speller.add_octaves(octaves_ahead, MOST_LETTERS_AHEAD)?;
    Ok(Spelled {
        word: speller.word,
        steps,
    })
}

/// A word that is growing.
struct Speller<'a> {
    letters: Letters,
    chooser: Chooser,
    /// The flags by which letters are chosen. A repeated word needs none, and leaves them at the top.
    zoom: Zoom,
    /// Where the word has led so far.
    place: Place,
    word: Vec<Letter>,
    watch: &'a Watch,
}

impl Speller<'_> {
    fn add_letters(&mut self, count: usize) -> Result<()> {
        for _ in 0..count {
            let letter = match self.letters.given(self.word.len()) {
                Some(letter) if self.chooser == Chooser::Repeat => letter,
                _ => self.letters.advance(&mut self.zoom)?,
            };
            self.word.push(letter);
            let system = self.zoom.system();
            let piece = system.pieces_of(self.place.set).start + usize::from(letter);
            self.place = self.place.after(system, piece).place;
            self.watch.tick("steps", self.word.len())?;
        }
        Ok(())
    }

    /// Adds letters until they magnify by so many octaves, or are `most_letters`.
    fn add_octaves(&mut self, octaves: f64, most_letters: usize) -> Result<()> {
        let end = self.place.octaves() + octaves;
        let before = self.word.len();
        while self.place.octaves() < end && self.word.len() - before < most_letters {
            self.add_letters(1)?;
        }
        Ok(())
    }
}
