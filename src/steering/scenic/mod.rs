//! The chooser `scenic`.
//!
//! At a typical point a self-affine set turns into parallel streaks, and a fat one into fog. Both
//! are true, and dull. So this chooser tries several [`continuation`]s ahead, takes a small picture some
//! octaves down each, and starts on the continuation whose picture has the most [`interest`].

mod continuation;
mod interest;

use crate::algebra::affine;
use crate::base::random::Random;
use crate::cover::{Ball, CoverCache, Goal};
use crate::system::System;
use crate::zoom::word::Letter;
use crate::zoom::{Zoom, photo};
use continuation::{Continuation, Rest};
use interest::Judge;
use rayon::prelude::*;
use std::collections::VecDeque;

/// The octaves that are gone before the next choice, and those at which a continuation is judged.
const TAKEN: f64 = 2.0;
const AHEAD: f64 = 5.0;
/// No continuation leads out of fog, and one just inside an edge is the last to show it. So a continuation must still
/// be clear after this many octaves.
const FAR: f64 = 12.0;
/// Of the judged picture, in radii of the reference: between a film's half height and half width.
const RADIUS: f64 = 1.6 * photo::DEFAULT_RATIO;
/// The pieces of the cover that all continuations start from, and their size in octaves against the reference.
/// Each of these is large enough to have parts in many of the pictures.
const LOG_SIZE: f64 = 2.0;
const PIECES: usize = 2400;
/// Chance changes a continuation's interest by up to this part, so that seeds differ and a film does not circle.
const WHIM: f64 = 0.15;
/// The eye of a spiral looks the same at every scale. After so many choices of a word with a period
/// up to the second number, going on with it has half its interest.
const PATIENCE: f64 = 3.0;
const PERIOD: usize = 4;

pub struct Scenic {
    judge: Judge,
    cover_cache: CoverCache,
    /// The letters that are chosen and not yet taken.
    chosen: VecDeque<Letter>,
    /// The last best continuation after those.
    beyond: Rest,
    /// The last pieces that were chosen, and how many choices in a row have repeated those before.
    recent: Vec<usize>,
    repeats: f64,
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
    pub fn next(&mut self, zoom: &Zoom, seed: u64) -> Option<Letter> {
        if self.chosen.is_empty() {
            let best = self.best_continuation(zoom, seed);
            let taken = &best.pieces[..best.letters_for(TAKEN)];
            self.chosen
                .extend(taken.iter().map(|&piece| zoom.system().letter(piece)));
            self.repeats = if self.is_repeat(&best) {
                self.repeats + 1.0
            } else {
                0.0
            };
            self.recent.extend(taken);
            self.recent
                .drain(..self.recent.len().saturating_sub(2 * PERIOD));
            self.beyond = best.after(taken.len());
        }
        self.chosen.pop_front()
    }

    fn is_repeat(&self, continuation: &Continuation) -> bool {
        let pieces = [
            &self.recent,
            &continuation.pieces[..continuation.letters_for(TAKEN)],
        ]
        .concat();
        (1..=PERIOD).any(|period| {
            pieces
                .iter()
                .zip(pieces.iter().skip(period))
                .all(|(a, b)| a == b)
        })
    }

    fn best_continuation<'a>(&mut self, zoom: &'a Zoom, seed: u64) -> Continuation<'a> {
        let (system, geometry, octaves) = (zoom.system(), zoom.geometry(), zoom.place().octaves());
        let log_radius = libm::log2(RADIUS * geometry.radius);
        let root = self
            .cover_cache
            .root(system, zoom.trail(), octaves, log_radius - octaves - FAR);
        let (reference, log_unit) = (
            root.pieces(zoom.trail().letters_from(root.top.depth)),
            root.top.octaves() - octaves,
        );
        let centre = root.centre_of(&reference);
        // All continuations end in the reference, and their pictures are small beside it.
        let log_length = libm::log2(affine::norm(zoom.orientation()).max(1.0) * geometry.radius);
        let ball = Ball {
            centre: centre.clone(),
            log_radius: log_length + 0.5 + log_unit,
        };
        let goal = Goal {
            ball,
            log_size: LOG_SIZE,
            spare_octaves: 0.0,
            pieces: PIECES,
            reference: &reference,
            ends_at_reference: false,
        };
        let cover = self
            .cover_cache
            .near(&root, &geometry.measure().shares, &goal)
            .narrowed(&goal);

        let mut random = Random::stream(seed, zoom.depth());
        let mut continuations =
            continuation::candidates(zoom, &self.beyond, [AHEAD - TAKEN, FAR], &mut random);
        let whims: Vec<f64> = continuations
            .iter()
            .map(|_| 1.0 + WHIM * random.unit())
            .collect();
        let ball = |continuation: &Continuation, octaves: f64| Ball {
            centre: centre.moved(&continuation.offset(), log_unit),
            log_radius: log_radius - octaves + log_unit,
        };
        let word = |continuation: &Continuation| -> Vec<u16> {
            reference
                .iter()
                .copied()
                .chain(continuation.pieces.iter().map(|&piece| piece as u16))
                .collect()
        };
        let interest = |(continuation, whim): (&Continuation, &f64)| {
            let boredom = if self.is_repeat(continuation) {
                1.0 + self.repeats / PATIENCE
            } else {
                1.0
            };
            self.judge
                .interest(&cover, ball(continuation, AHEAD), &word(continuation))
                / boredom
                * continuation.promise()
                * whim
        };
        let mut ranking: Vec<(usize, f64)> = continuations
            .par_iter()
            .zip(&whims)
            .map(interest)
            .enumerate()
            .collect();
        ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
        // Clearness is at most 1, so most continuations need no second look.
        let mut best = (0, -1.0);
        for (index, interest) in ranking {
            if interest > best.1 {
                let worth = interest
                    * self.judge.clearness(
                        &cover,
                        ball(&continuations[index], FAR),
                        &word(&continuations[index]),
                    );
                best = if worth > best.1 { (index, worth) } else { best };
            }
        }
        continuations.swap_remove(best.0)
    }
}
