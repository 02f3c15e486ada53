//! A *continuation* is a word from the reference on. Three kinds are worth a look: those whose pieces
//! stay round, those that lead to the tips of the reference, and those that repeat and so lead to the
//! eye of a spiral.

use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::base::random::Random;
use crate::system::System;
use crate::zoom::Zoom;
use std::f64::consts::TAU;

/// How many continuations of each kind are tried.
const ROUND: usize = 10;
const TIPS: usize = 8;
const REPEATING: usize = 3;
/// A round continuation grows by so many octaves at a time, and takes the best of so many tries for each.
const OCTAVES_PER_TRY: f64 = 1.5;
const TRIES: usize = 24;
/// A continuation is charged with the roundness that it loses, on average, in so many octaves.
const CHARGED_OCTAVES: f64 = 2.0;
/// A roundness counts as at least this, so that quotients of two stay finite and in order.
const LEAST_ROUNDNESS: f64 = 1e-12;
/// A random piece has a chance by this power of its share. Light pieces so get more than their share,
/// since the turns of a continuation are what makes it differ.
const SHARE_POWER: f64 = 0.75;
/// No continuation has more letters, however little its maps shrink.
const MOST_LETTERS: usize = 1000;

#[derive(Clone)]
pub struct Continuation<'a> {
    zoom: &'a Zoom,
    pub pieces: Vec<usize>,
    /// The magnification that is reached after each piece.
    octaves: Vec<f64>,
    /// The map of its last piece, on the reference's photo.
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

/// The roundness of a map is 1 for a similarity, and near 0 for a map that flattens.
pub fn roundness(system: &System, linear: &Linear) -> f64 {
    let ratio =
        affine::mean_ratio(linear, system.ambient()) / affine::norm(linear).max(f64::MIN_POSITIVE);
    ratio * ratio
}

impl<'a> Continuation<'a> {
    /// The empty word.
    fn new(zoom: &'a Zoom) -> Self {
        Self {
            zoom,
            pieces: Vec::new(),
            octaves: Vec::new(),
            map: Affine::linear(*zoom.orientation()),
            set: zoom.set(),
            direction: None,
        }
    }

    /// The octaves by which all its letters magnify.
    fn reached(&self) -> f64 {
        self.octaves.last().copied().unwrap_or(0.0)
    }

    /// Its first pieces that magnify by so many octaves, or else all.
    pub fn start(&self, octaves: f64) -> &[usize] {
        match self.octaves.iter().position(|&reached| reached >= octaves) {
            Some(last) => &self.pieces[..=last],
            None => &self.pieces,
        }
    }

    pub fn after(&self, letters: usize) -> Rest {
        Rest {
            pieces: self.pieces[letters..].into(),
            direction: self.direction,
        }
    }

    /// The way from the centre of the reference to that of its last piece, on the photo.
    pub fn offset(&self) -> Point {
        let geometry = self.zoom.geometry();
        self.map.apply(&geometry.extents[self.set].centre) - self.zoom.place().centre(geometry)
    }

    /// The part of the reference's roundness that it keeps in [`CHARGED_OCTAVES`]. A flat piece holds
    /// nothing but streaks later on, however rich its picture is now.
    pub fn promise(&self) -> f64 {
        let system = self.zoom.system();
        let at_start = roundness(system, self.zoom.orientation()).max(LEAST_ROUNDNESS);
        let kept = roundness(system, &self.map.linear) / at_start;
        libm::pow(
            kept.max(LEAST_ROUNDNESS),
            CHARGED_OCTAVES / self.reached().max(1.0),
        )
    }

    fn push(&mut self, index: usize) {
        let piece = &self.zoom.system().pieces()[index];
        self.map = self.map * piece.map;
        self.set = piece.set;
        self.octaves.push(
            self.reached()
                .max(-libm::log2(affine::norm(&self.map.linear))),
        );
        self.pieces.push(index);
    }

    /// Goes on to so many octaves by the pieces that `choose` names, or until it names none.
    fn extended(mut self, octaves: f64, mut choose: impl FnMut(&Self) -> Option<usize>) -> Self {
        while self.reached() < octaves && self.pieces.len() < MOST_LETTERS {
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

    /// One of those by chance, if there are any.
    fn random_piece(&self, random: &mut Random) -> Option<usize> {
        let shares = &self.zoom.geometry().measure().shares;
        let weights: Vec<f64> = self
            .open()
            .map(|piece| libm::pow(shares[piece], SHARE_POWER))
            .collect();
        self.open().nth(random.weighted(&weights)?)
    }

    /// Goes on to so many octaves, by pieces that stay as round as chance finds them.
    fn round(mut self, octaves: f64, random: &mut Random) -> Self {
        while self.reached() < octaves {
            let tries = (0..TRIES).map(|_| {
                self.clone()
                    .extended(self.reached() + OCTAVES_PER_TRY, |continuation| {
                        continuation.random_piece(random)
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

    /// Goes on towards the point of its last piece that lies farthest in a direction.
    fn tip(mut self, octaves: f64, direction: Point) -> Self {
        self.direction = Some(direction);
        let system = self.zoom.system();
        let extents = &self.zoom.geometry().extents;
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
                .max_by(|(_, a), (_, b)| a.total_cmp(b))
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

/// Continuations that magnify by so many `octaves`. The first goes on with the rest of the one that
/// was best last time, and every second of the others parts from that after `shared_octaves`.
pub fn candidates<'a>(
    zoom: &'a Zoom,
    last_best: &Rest,
    shared_octaves: f64,
    octaves: f64,
    random: &mut Random,
) -> Vec<Continuation<'a>> {
    let follow_last_best = |octaves: f64| {
        Continuation::new(zoom).extended(octaves, |so_far| {
            last_best.pieces.get(so_far.pieces.len()).copied()
        })
    };
    let shared = follow_last_best(shared_octaves);
    let start = |k: usize| {
        if k.is_multiple_of(2) {
            Continuation::new(zoom)
        } else {
            shared.clone()
        }
    };
    let rest = follow_last_best(f64::MAX);
    let mut continuations = vec![match last_best.direction {
        Some(direction) => rest.tip(octaves, direction),
        None => rest.round(octaves, random),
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
        let mut continuation = start(k);
        let first = continuation.pieces.len();
        // Its period has k + 1 letters.
        for _ in 0..=k {
            if let Some(piece) = continuation.random_piece(random) {
                continuation.push(piece);
            }
        }
        // Where the sets do not allow the repeat, a round ending takes it to its length.
        continuations.push(
            continuation
                .repeating(octaves, first)
                .round(octaves, random),
        );
    }
    continuations
}
