//! The chooser `scenic`.
//!
//! At a typical point a self-affine set turns into parallel streaks, and a heavily overlapping one into fog.
//! Both are true, and dull. So this chooser tries several [`continuation`]s of the word, takes a small
//! picture some octaves down each, and starts on the one whose picture has the most [`interest`].
//!
//! What is worth seeing is a matter of taste, and so the numbers here and in both parts are tuned, not derived.

mod continuation;
mod interest;

use crate::algebra::affine;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::base::watch::Watch;
use crate::cover::{Ball, Cover, CoverCache, Goal, Reference};
use crate::system::System;
use crate::zoom::word::Letter;
use crate::zoom::{Zoom, photo};
use continuation::{Continuation, Rest};
use interest::{Judge, View};
use rayon::prelude::*;
use std::collections::VecDeque;

/// The best continuation is followed for so many octaves before the next choice.
const TAKEN: f64 = 2.0;
/// Its interest is judged after so many.
const AHEAD: f64 = 5.0;
/// No continuation leads out of fog, and one just inside an edge is the last to show it. So a
/// continuation must still be clear after this many octaves.
const FAR: f64 = 12.0;
/// The judged picture has this radius, in radii of its reference. That lies between a film's half
/// height and half width.
const PICTURE_RADIUS: f64 = 1.6 * photo::DEFAULT_RATIO;
/// All continuations end in the reference, and their pictures are small beside it. So they start from
/// one cover, whose ball is so many octaves wider than the reference.
const LOG_MARGIN: f64 = 0.5;
/// Its pieces are so many octaves larger than its ball, so that each has parts in many of the pictures.
const LOG_SIZE: f64 = 2.0;
/// It keeps at most so many.
const PIECES: usize = 2400;
/// Chance raises a continuation's interest by up to this part, so that seeds differ and a film does not circle.
const JITTER: f64 = 0.15;
/// The eye of a spiral looks the same at every scale. After so many choices in a row that repeat,
/// going on so has half its interest.
const REPEATS_TO_HALVE: f64 = 3.0;
/// Only a period of up to so many letters counts as a repeat.
const LONGEST_PERIOD: usize = 4;

pub struct Scenic {
    judge: Judge,
    cover_cache: CoverCache,
    /// The letters that are chosen and not yet taken.
    chosen: VecDeque<Letter>,
    /// What is left of the last best continuation after those.
    beyond: Rest,
    /// The last pieces that were chosen.
    recent: Vec<usize>,
    /// How many choices in a row have repeated those before.
    repeats: f64,
}

/// The reference and the pieces round it, from which the pictures of all continuations are taken.
struct Surroundings {
    reference: Reference,
    cover: Cover,
    /// The radius that a judged picture of the reference itself would have on the photo.
    log_radius: f64,
}

impl Surroundings {
    fn new(zoom: &Zoom, cache: &mut CoverCache, watch: &Watch) -> Result<Self> {
        let geometry = zoom.geometry();
        let octaves = zoom.place().octaves();
        let log_radius = libm::log2(PICTURE_RADIUS * geometry.radius);
        let log_finest = log_radius - octaves - FAR;
        let root = cache.root(zoom.system(), zoom.trail(), octaves, log_finest);
        let reference = root.reference(zoom);
        let log_length = libm::log2(affine::norm(zoom.orientation()).max(1.0) * geometry.radius);
        let goal = Goal {
            ball: Ball {
                centre: reference.centre.clone(),
                log_radius: log_length + LOG_MARGIN + reference.log_unit,
            },
            log_size: LOG_SIZE,
            spare_octaves: 0.0,
            pieces: PIECES,
            reference: &reference.pieces,
            ends_at_reference: false,
        };
        let cover = cache
            .near(&root, &geometry.measure().shares, &goal, watch)?
            .narrowed(&goal, watch)?;
        Ok(Self {
            reference,
            cover,
            log_radius,
        })
    }

    /// The view round the end of a continuation, magnified by so many octaves.
    fn view(&self, continuation: &Continuation, octaves: f64) -> View<'_> {
        let mut word = self.reference.pieces.clone();
        word.extend(continuation.pieces.iter().map(|&piece| piece as u16));
        View {
            from: &self.cover,
            ball: Ball {
                centre: self.reference.point_at(&continuation.offset()),
                log_radius: self.log_radius - octaves + self.reference.log_unit,
            },
            word,
        }
    }
}

impl Scenic {
    pub fn new(system: &System) -> Self {
        Self {
            judge: Judge::new(system),
            cover_cache: CoverCache::default(),
            chosen: VecDeque::new(),
            beyond: Rest::default(),
            recent: Vec::new(),
            repeats: 0.0,
        }
    }

    /// The letter for the zoom's next step; `None` if no subpiece can be entered. Call it once for each step.
    pub fn next(&mut self, zoom: &Zoom, seed: u64, watch: &Watch) -> Result<Option<Letter>> {
        if self.chosen.is_empty() {
            let best = self.best_continuation(zoom, seed, watch)?;
            let taken = best.start(TAKEN);
            self.chosen
                .extend(taken.iter().map(|&piece| zoom.system().letter(piece)));
            self.repeats = if self.is_repeat(&best) {
                self.repeats + 1.0
            } else {
                0.0
            };
            self.recent.extend(taken);
            self.recent
                .drain(..self.recent.len().saturating_sub(2 * LONGEST_PERIOD));
            self.beyond = best.after(taken.len());
        }
        Ok(self.chosen.pop_front())
    }

    /// Whether the recent pieces and those that a continuation would add have a short period.
    fn is_repeat(&self, continuation: &Continuation) -> bool {
        let pieces = [&self.recent, continuation.start(TAKEN)].concat();
        (1..=LONGEST_PERIOD).any(|period| {
            pieces
                .iter()
                .zip(pieces.iter().skip(period))
                .all(|(a, b)| a == b)
        })
    }

    /// The interest of a continuation's picture, lowered where it repeats or flattens.
    fn interest(
        &self,
        continuation: &Continuation,
        surroundings: &Surroundings,
        watch: &Watch,
    ) -> Result<f64> {
        let boredom = if self.is_repeat(continuation) {
            1.0 + self.repeats / REPEATS_TO_HALVE
        } else {
            1.0
        };
        let view = surroundings.view(continuation, AHEAD);
        Ok(self.judge.interest(view, watch)? / boredom * continuation.promise())
    }

    fn best_continuation<'a>(
        &mut self,
        zoom: &'a Zoom,
        seed: u64,
        watch: &Watch,
    ) -> Result<Continuation<'a>> {
        let surroundings = Surroundings::new(zoom, &mut self.cover_cache, watch)?;
        let mut random = Random::stream(seed, zoom.depth());
        let mut continuations =
            continuation::candidates(zoom, &self.beyond, AHEAD - TAKEN, FAR, &mut random);
        let jitters: Vec<f64> = continuations
            .iter()
            .map(|_| 1.0 + JITTER * random.unit())
            .collect();
        let interests: Vec<f64> = continuations
            .par_iter()
            .zip(&jitters)
            .map(|(continuation, jitter)| {
                Ok(self.interest(continuation, &surroundings, watch)? * jitter)
            })
            .collect::<Result<_>>()?;
        let mut ranking: Vec<usize> = (0..continuations.len()).collect();
        ranking.sort_by(|&a, &b| interests[b].total_cmp(&interests[a]));

        let mut best = 0;
        let mut best_worth = -1.0;
        for index in ranking {
            // Clearness is at most 1, so most continuations need no second look.
            if interests[index] > best_worth {
                let far_view = surroundings.view(&continuations[index], FAR);
                let worth = interests[index] * self.judge.clearness(far_view, watch)?;
                if worth > best_worth {
                    best = index;
                    best_worth = worth;
                }
            }
        }
        Ok(continuations.swap_remove(best))
    }
}
