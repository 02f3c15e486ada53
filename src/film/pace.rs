//! How the frames of a film along a word are shared among its steps.
//!
//! Frames are spread evenly over the logarithm of the scale, so the zoom rate is constant. The length of a step, or
//! of any part of a film, is therefore the natural logarithm of the factor by which it magnifies.

use super::plan::Film;
use super::spelling::Length;
use std::f64::consts::LN_2;

/// Steps whose lengths differ less have one ratio, and each gets the same number of frames.
const SAME_LENGTH: f64 = 1e-9;
/// A step that does not magnify still has this length, so that time passes in it.
const SHORTEST: f64 = 1e-3;
/// The pace of a film that is given only its duration: slow enough to follow a detail from the
/// centre to the rim.
const OCTAVES_PER_SECOND: f64 = 0.8;

pub struct Pace<'a> {
    film: &'a Film,
    /// The length of the first steps that is over before the first frame. Below 0, so much comes before them.
    head_start: f64,
    /// The length that follows it, if the duration decides that and not a number of steps.
    by_duration: Option<f64>,
}

impl<'a> Pace<'a> {
    /// Photos have windows of this `half_side`. A film starts at the half side `opening` if that is smaller, or if
    /// it approaches.
    pub fn new(film: &'a Film, half_side: f64, opening: Option<f64>) -> Self {
        let seconds = film
            .duration
            .filter(|_| film.steps.is_none() && !film.looped);
        let head_start = opening.map_or(0.0, |opening| libm::log(half_side / opening));
        Self {
            film,
            head_start: if film.approach {
                head_start
            } else {
                head_start.max(0.0)
            },
            by_duration: seconds.map(|seconds| seconds * OCTAVES_PER_SECOND * LN_2),
        }
    }

    /// How far the word must go, in a film that is no loop.
    pub fn word_length(&self) -> Length {
        match self.by_duration {
            Some(length) => Length::Octaves {
                skip: self.film.skip as usize,
                octaves: (self.head_start + length).max(SHORTEST) / LN_2,
            },
            None => Length::Steps(
                self.film
                    .steps
                    .expect("a film that was read has steps or a duration")
                    as usize,
            ),
        }
    }

    /// The time at which each filmed step starts, and then the last one's end. The steps magnify by `expansions`.
    pub fn starts(&self, expansions: &[f64]) -> Vec<f64> {
        let film = self.film;
        let mut lengths: Vec<f64> = expansions
            .iter()
            .map(|&expansion| libm::log(expansion).max(SHORTEST))
            .collect();
        let are_equal = lengths
            .iter()
            .all(|length| (length - lengths[0]).abs() < SAME_LENGTH);
        // With lengths of 1, rounding cannot move the start of a step off its frame.
        if film.style.paper || film.duration.is_none() && !film.approach && are_equal {
            lengths.fill(1.0);
        }
        let total: f64 = lengths.iter().sum();
        let head_start = match self.by_duration {
            Some(_) => self.head_start,
            // At least half of the steps that were asked for must be seen.
            None => self.head_start.min(total / 2.0),
        };
        let filmed = match self.by_duration {
            Some(length) if !film.style.paper => length,
            _ => total - head_start,
        };
        let frames_per_length = film.frames(lengths.len() as u64) as f64 / filmed;
        let mut time = -head_start * frames_per_length;
        let mut starts = vec![time];
        for length in lengths {
            time += length * frames_per_length;
            starts.push(time);
        }
        starts
    }
}
