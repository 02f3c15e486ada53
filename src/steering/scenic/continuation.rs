//! The words that are worth a look: those whose pieces stay round, those that lead to the tips of
//! the reference, and those that repeat and so lead to the eye of a spiral.

use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::base::random::Random;
use crate::system::System;
use crate::zoom::Zoom;
use std::f64::consts::TAU;

/// How many continuations of each kind are tried.
const ROUND: usize = 10;
const TIPS: usize = 8;
const REPEATING: usize = 3;
/// A round continuation takes the best of so many tries for each octave.
const TRIES: usize = 24;
/// A continuation is charged with the roundness that it loses in so many octaves.
const PROMISE: f64 = 2.0;
/// No continuation is longer, however little its maps shrink.
const LETTERS: usize = 1000;

/// A word from the reference on.
#[derive(Clone)]
pub struct Continuation<'a> {
    zoom: &'a Zoom,
    pub pieces: Vec<usize>,
    /// After each piece, the magnification so far.
    octaves: Vec<f64>,
    /// Of its last piece, on the reference's photo.
    map: Affine,
    set: usize,
    /// The direction, if it leads to a tip.
    direction: Option<Point>,
}

/// What is left of a continuation after its first letters.
#[derive(Default)]
pub struct Rest {
    pieces: Vec<usize>,
    direction: Option<Point>,
}

/// 1 for a similarity, and near 0 for a map that flattens.
pub fn roundness(system: &System, linear: &Linear) -> f64 {
    let ratio =
        affine::mean_ratio(linear, system.ambient()) / affine::norm(linear).max(f64::MIN_POSITIVE);
    ratio * ratio
}

impl Continuation<'_> {
    fn reached(&self) -> f64 {
        self.octaves.last().copied().unwrap_or(0.0)
    }

    /// How many of its letters magnify by so many octaves, or else all.
    pub fn letters_for(&self, octaves: f64) -> usize {
        self.octaves
            .iter()
            .position(|&reached| reached >= octaves)
            .map_or(self.pieces.len(), |last| last + 1)
    }

    pub fn after(&self, letters: usize) -> Rest {
        Rest {
            pieces: self.pieces[letters..].into(),
            direction: self.direction,
        }
    }

    /// From the centre of the reference to that of its last piece, on the photo.
    pub fn offset(&self) -> Point {
        let extents = &self.zoom.geometry().extents;
        self.map.apply(&extents[self.set].centre)
            - self.zoom.orientation() * extents[self.zoom.set()].centre
    }

    /// From 0 to 1: a flat piece holds nothing but streaks later on, however rich its picture is now.
    pub fn promise(&self) -> f64 {
        let lost =
            self.roundness() / roundness(self.zoom.system(), self.zoom.orientation()).max(1e-12);
        libm::pow(lost.max(1e-12), PROMISE / self.reached().max(1.0))
    }

    fn roundness(&self) -> f64 {
        roundness(self.zoom.system(), &self.map.linear)
    }

    fn push(&mut self, index: usize) {
        let piece = &self.zoom.system().pieces()[index];
        (self.map, self.set) = (self.map * piece.map, piece.set);
        self.octaves.push(
            self.reached()
                .max(-libm::log2(affine::norm(&self.map.linear))),
        );
        self.pieces.push(index);
    }

    /// Goes on to so many octaves by the pieces that `choose` names, or until it names none.
    fn extended(mut self, octaves: f64, mut choose: impl FnMut(&Self) -> Option<usize>) -> Self {
        while self.reached() < octaves && self.pieces.len() < LETTERS {
            let Some(piece) = choose(&self) else { break };
            self.push(piece);
        }
        self
    }

    /// The subpieces that can be entered next.
    fn open(&self) -> impl Iterator<Item = usize> {
        let system = self.zoom.system();
        system
            .pieces_of(self.set)
            .filter(|&piece| system.pieces()[piece].inverse.is_some())
    }

    /// Light pieces get more than their share, since the turns of a continuation are what makes it differ.
    fn any(&self, random: &mut Random) -> Option<usize> {
        let shares = &self.zoom.geometry().measure().shares;
        let weights: Vec<f64> = self
            .open()
            .map(|piece| libm::pow(shares[piece], 0.75))
            .collect();
        self.open().nth(random.weighted(&weights)?)
    }

    fn round(mut self, octaves: f64, random: &mut Random) -> Self {
        while self.reached() < octaves {
            let tries = (0..TRIES).map(|_| {
                self.clone().extended(self.reached() + 1.5, |continuation| {
                    continuation.any(random)
                })
            });
            let best = tries
                .max_by(|a, b| a.promise().total_cmp(&b.promise()))
                .expect("there are tries");
            if best.pieces.len() == self.pieces.len() {
                break;
            }
            self = best;
        }
        self
    }

    /// Towards the point of its last piece that lies farthest in a direction.
    fn tip(mut self, octaves: f64, direction: Point) -> Self {
        self.direction = Some(direction);
        let (system, extents) = (self.zoom.system(), &self.zoom.geometry().extents);
        self.extended(octaves, |continuation| {
            let along = continuation.map.linear.transpose() * direction;
            let reach = |&piece: &usize| {
                let piece = &system.pieces()[piece];
                extents[piece.set].support(&(piece.map.linear.transpose() * along))
                    + piece.map.shift.dot(&along)
            };
            continuation
                .open()
                .map(|piece| (piece, reach(&piece)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map(|(piece, _)| piece)
        })
    }

    /// Repeats its letters from this one on, while the sets allow it.
    fn repeating(self, octaves: f64, start: usize) -> Self {
        let period = self.pieces.len() - start;
        self.extended(octaves, |continuation| {
            continuation
                .pieces
                .get(continuation.pieces.len() - period)
                .copied()
                .filter(|again| continuation.open().any(|piece| piece == *again))
        })
    }
}

/// Ways that magnify by so many octaves. The first goes on with the rest of the continuation that was best
/// last time, and some others part from that after `shared` octaves.
pub fn candidates<'a>(
    zoom: &'a Zoom,
    known: &Rest,
    [shared, octaves]: [f64; 2],
    random: &mut Random,
) -> Vec<Continuation<'a>> {
    let here = Continuation {
        zoom,
        pieces: Vec::new(),
        octaves: Vec::new(),
        map: Affine::linear(*zoom.orientation()),
        set: zoom.set(),
        direction: None,
    };
    let [onward, all] = [shared, f64::MAX].map(|octaves| {
        here.clone().extended(octaves, |continuation| {
            known.pieces.get(continuation.pieces.len()).copied()
        })
    });
    let start = |k: usize| {
        if k.is_multiple_of(2) {
            here.clone()
        } else {
            onward.clone()
        }
    };
    let mut continuations = vec![match known.direction {
        Some(direction) => all.tip(octaves, direction),
        None => all.round(octaves, random),
    }];
    continuations.extend((0..ROUND).map(|k| start(k).round(octaves, random)));
    let phase = random.unit();
    for k in 0..TIPS {
        let (sin, cos) = libm::sincos(TAU * (k as f64 + phase) / TIPS as f64);
        let height = if zoom.system().in_space() {
            2.0 * random.unit() - 1.0
        } else {
            0.0
        };
        continuations.push(start(k).tip(octaves, Point::new(cos, sin, height)));
    }
    for k in 0..REPEATING {
        let (mut continuation, first) = (start(k), start(k).pieces.len());
        for _ in 0..=k {
            continuation
                .any(random)
                .into_iter()
                .for_each(|piece| continuation.push(piece));
        }
        continuations.push(
            continuation
                .repeating(octaves, first)
                .round(octaves, random),
        );
    }
    continuations
}
