//! The chooser `scenic`.
//!
//! At a typical point a self-affine set turns into parallel streaks, and a fat one into fog. Both
//! are true, and dull. So this chooser tries several [`ways`] ahead, takes a small picture at the end
//! of each, and goes half of the way whose picture has the most [`interest`].

mod interest;
mod ways;

use crate::algebra::affine;
use crate::base::random::Random;
use crate::cover::{Ball, Goal, Trunks};
use crate::system::System;
use crate::zoom::word::Letter;
use crate::zoom::{Zoom, photo};
use interest::Judge;
use rayon::prelude::*;
use std::collections::VecDeque;
use ways::Way;

/// The octaves at which a way is judged, and those that are gone before the next choice.
const AHEAD: f64 = 5.0;
const TAKEN: f64 = 2.0;
/// Of the judged picture, in radii of the reference: between a film's half height and half width.
const RADIUS: f64 = 1.6 * photo::DEFAULT_RATIO;
/// The pieces of the cover that all ways start from, and their size in octaves against the reference.
/// Each of these is large enough to have parts in many of the pictures.
const LOG_SIZE: f64 = 2.0;
const PIECES: usize = 2400;
/// Chance changes a way's interest by up to this part, so that seeds differ and a film does not circle.
const WHIM: f64 = 0.15;
/// The eye of a spiral looks the same at every scale. After so many choices of a word with a period
/// up to the second number, going on with it has half its interest.
const PATIENCE: f64 = 3.0;
const PERIOD: usize = 4;

pub struct Scenic {
    judge: Judge,
    trunks: Trunks,
    /// The letters that are chosen and not yet taken.
    chosen: VecDeque<Letter>,
    /// The pieces of the last best way after those.
    beyond: Vec<usize>,
    /// The last pieces that were chosen, and how many choices in a row have repeated those before.
    recent: Vec<usize>,
    repeats: f64,
}

impl Scenic {
    pub fn new(system: &System) -> Self {
        Self {
            judge: Judge::new(system),
            trunks: Trunks::default(),
            chosen: VecDeque::new(),
            beyond: Vec::new(),
            recent: Vec::new(),
            repeats: 0.0,
        }
    }

    /// The letter for the zoom's next step; `None` if no subpiece can be entered. Call it once for each step.
    pub fn next(&mut self, zoom: &Zoom, seed: u64) -> Option<Letter> {
        if self.chosen.is_empty() {
            let best = self.best_way(zoom, seed);
            let (taken, beyond) = best.pieces.split_at(best.letters_for(TAKEN));
            self.chosen.extend(taken.iter().map(|&piece| zoom.system().letter(piece)));
            self.repeats = if self.is_repeat(&best) { self.repeats + 1.0 } else { 0.0 };
            self.recent.extend(taken);
            self.recent.drain(..self.recent.len().saturating_sub(2 * PERIOD));
            self.beyond = beyond.into();
        }
        self.chosen.pop_front()
    }

    fn is_repeat(&self, way: &Way) -> bool {
        let pieces = [&self.recent, &way.pieces[..way.letters_for(TAKEN)]].concat();
        (1..=PERIOD).any(|period| pieces.iter().zip(pieces.iter().skip(period)).all(|(a, b)| a == b))
    }

    fn best_way<'a>(&mut self, zoom: &'a Zoom, seed: u64) -> Way<'a> {
        let (system, geometry, octaves) = (zoom.system(), zoom.geometry(), zoom.place().octaves());
        let log_radius = libm::log2(RADIUS * geometry.radius);
        let ground = self.trunks.ground(system, zoom.trail(), octaves, log_radius - octaves - AHEAD);
        let (reference, log_unit) =
            (ground.pieces(zoom.trail().letters_from(ground.top.depth)), ground.top.octaves() - octaves);
        let centre = ground.centre_of(&reference);
        // All ways end in the reference, and their pictures are small beside it.
        let log_length = libm::log2(affine::norm(zoom.orientation()).max(1.0) * geometry.radius);
        let ball = Ball { centre: centre.clone(), log_radius: log_length + 0.5 + log_unit };
        let goal = Goal {
            ball,
            log_size: LOG_SIZE,
            spare_octaves: 0.0,
            pieces: PIECES,
            reference: &reference,
            ends_at_reference: false,
        };
        let cover = self.trunks.near(&ground, &geometry.measure(system).shares, &goal).narrowed(&goal);

        let mut random = Random::stream(seed, zoom.depth());
        let ways = ways::candidates(zoom, &self.beyond, AHEAD, &mut random);
        let whims: Vec<f64> = ways.iter().map(|_| 1.0 + WHIM * random.unit()).collect();
        let interest = |(way, whim): (&Way, &f64)| {
            let ball =
                Ball { centre: centre.moved(&way.offset(), log_unit), log_radius: log_radius - AHEAD + log_unit };
            let word: Vec<u16> =
                reference.iter().copied().chain(way.pieces.iter().map(|&piece| piece as u16)).collect();
            let boredom = if self.is_repeat(way) { 1.0 + self.repeats / PATIENCE } else { 1.0 };
            self.judge.interest(&cover, ball, &word) / boredom * way.promise() * whim
        };
        let interests: Vec<f64> = ways.par_iter().zip(&whims).map(interest).collect();
        let best = ways.into_iter().zip(interests).max_by(|a, b| a.1.total_cmp(&b.1));
        best.expect("there are always candidates").0
    }
}
