//! Words, which name pieces. Letters count from 0 here, and from 1 wherever a user sees them.

use crate::base::error::{Result, bail};
use crate::base::{limits, text};
use crate::system::System;

pub type Letter = u16;

/// Reads letters parted by commas or white space, with or without brackets round them.
pub fn parse(typed: &str) -> Result<Vec<Letter>> {
    let letters = typed
        .split(|c: char| c.is_whitespace() || ",;[]".contains(c))
        .filter(|letter| !letter.is_empty());
    letters
        .enumerate()
        .map(|(k, letter)| match letter.parse::<usize>() {
            Ok(number) if (1..=limits::MAPS).contains(&number) => Ok((number - 1) as Letter),
            _ => bail!(
                "letter {} of the word is `{}`; write subpieces as numbers from 1, such as 1,3,3,2",
                k + 1,
                text::excerpt(letter)
            ),
        })
        .collect()
}

/// The letters as a user sees them, counted from 1.
pub fn numbers(word: &[Letter]) -> Vec<usize> {
    word.iter().map(|&letter| usize::from(letter) + 1).collect()
}

/// The letters of subpieces that are counted from 1.
pub fn from_numbers(numbers: &[usize]) -> Result<Vec<Letter>> {
    let letter = |&number: &usize| {
        if !(1..=limits::MAPS).contains(&number) {
            bail!(Subpiece: "there is no subpiece {number}; they are counted from 1");
        }
        Ok((number - 1) as Letter)
    };
    numbers.iter().map(letter).collect()
}

/// The word as [`parse`] reads it.
pub fn text(word: &[Letter]) -> String {
    numbers(word)
        .iter()
        .map(usize::to_string)
        .collect::<Vec<_>>()
        .join(",")
}

/// The piece that a letter names in a set, if it can be entered at step `step`.
pub fn piece(system: &System, set: usize, letter: usize, step: u64) -> Result<usize> {
    let pieces = system.pieces_of(set);
    let Some(piece) = pieces.clone().nth(letter) else {
        // Several digits, where one would do for any letter, are most likely several letters.
        let advice = if letter > 9 && pieces.len() <= 9 {
            "; part the letters by commas, as in 1,2,3"
        } else {
            ""
        };
        bail!(Subpiece: "step {step} asks for subpiece {}, but there are only {}{advice}", letter + 1, pieces.len());
    };
    if system.pieces()[piece].inverse.is_none() {
        bail!(Subpiece: "step {step} asks for subpiece {}, which cannot be magnified: its map is singular", letter + 1);
    }
    Ok(piece)
}

/// The pieces that a word passes through, starting in the first set.
pub fn pieces(system: &System, word: &[Letter]) -> Result<Vec<usize>> {
    let mut set = 0;
    let enter = |(&letter, step): (&Letter, u64)| {
        let piece = piece(system, set, letter.into(), step)?;
        set = system.pieces()[piece].set;
        Ok(piece)
    };
    word.iter().zip(1..).map(enter).collect()
}
