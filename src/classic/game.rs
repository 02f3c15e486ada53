//! The chaos game: a point is moved again and again by a map that is chosen at random. It needs no attractor, only
//! an orbit that stays bounded.
//!
//! With several sets, a piece's map takes a point of the set that the piece is a copy of into the set that owns the
//! piece. So the game runs against the edges of the system's graph.

use super::figure::corner;
use super::visits::Visits;
use crate::algebra::affine::{Affine, Ambient, Point};
use crate::base::budget::Budget;
use crate::base::error::{Result, bail, error};
use crate::base::random::Random;
use crate::base::watch::Watch;
use crate::picture::size::Size;
use crate::render::camera::Window;
use crate::render::space::ball;
use crate::render::style::Style;
use crate::system::System;
use crate::system::measure::Measure;
use crate::zoom::Zoom;
use crate::zoom::word::Letter;

/// Each job has random numbers of its own and so many points, so a picture is the same on any number of threads.
const POINTS_PER_JOB: u64 = 1 << 20;
/// The first steps of an orbit are not shown, since it has yet to forget where it started.
const WARM_UP: u64 = 100;
/// Only points of the first set are shown, and an orbit may rarely or never be there. It gets so many steps for each.
const STEPS_PER_POINT: usize = 1000;
/// An orbit with a coordinate this large has escaped, and is stopped well before it overflows.
const ESCAPED: f64 = 1e100;

/// How often each of several sets is visited is worked out in so many rounds.
const FREQUENCY_ROUNDS: usize = 200;
/// A set to which no other leads would have the frequency 0 and never be played. It gets this, where the mean is 1.
const LEAST_FREQUENCY: f64 = 0.02;
/// With several sets, one step in so many jumps to a random set, so that the orbit is never caught in some of them.
const STEPS_PER_JUMP: usize = 64;

/// Without an attractor, the window is fitted to a trial of so many points. One in so many is left out at each end
/// of each axis, and a margin of this part of the size is added.
const TRIAL_POINTS: u64 = 50_000;
const POINTS_PER_STRAY: usize = 1000;
const TRIAL_MARGIN: f64 = 0.03;

pub struct Game {
    system: System,
    seed: u64,
    /// For each set, what can be played from it.
    moves: Vec<Moves>,
    start: Position,
}

/// The pieces that are copies of one set, and a weight for the chance of each.
#[derive(Clone, Default)]
struct Moves {
    pieces: Vec<usize>,
    weights: Vec<f64>,
}

/// A point of one of the sets.
#[derive(Clone, Copy)]
struct Position {
    point: Point,
    set: usize,
}

/// How likely each map is to be played.
#[derive(Clone, Copy, PartialEq)]
pub enum Chances {
    /// By the file's probabilities, or else by each map's share of the attractor.
    Natural,
    Equal,
}

/// How often a walk along the edges, with these chances of the pieces, is in each set.
fn frequencies(system: &System, chances: &[f64]) -> Vec<f64> {
    let mut frequencies = vec![1.0; system.set_count()];
    if system.set_count() == 1 {
        return frequencies;
    }
    for _ in 0..FREQUENCY_ROUNDS {
        // Half stays where it is, so that the rounds settle on a periodic graph too.
        let mut next: Vec<f64> = frequencies.iter().map(|often| often / 2.0).collect();
        for (piece, chance) in system.pieces().iter().zip(chances) {
            next[piece.set] += frequencies[piece.owner] * chance / 2.0;
        }
        frequencies = next
            .iter()
            .map(|often| often.max(LEAST_FREQUENCY))
            .collect();
    }
    frequencies
}

/// Where orbits start: on the attractor if a point of it is known, and else at the origin.
fn start(system: &System) -> Position {
    let within_one_set = system
        .pieces()
        .iter()
        .filter(|piece| piece.owner == piece.set);
    if let Some(piece) = within_one_set.min_by(|a, b| a.ratio.total_cmp(&b.ratio))
        && let Some(point) = piece.map.fixed_point()
    {
        return Position {
            point,
            set: piece.set,
        };
    }
    let last = system.set_count() - 1;
    match system.geometry() {
        Ok(geometry) => Position {
            point: geometry.extents[last].point,
            set: last,
        },
        Err(_) => Position {
            point: Point::zeros(),
            set: 0,
        },
    }
}

impl Game {
    pub fn new(system: &System, chances: Chances, seed: u64) -> Self {
        let pieces = system.pieces();
        let chances = match chances {
            Chances::Natural => Measure::new(pieces).probabilities,
            Chances::Equal => pieces
                .iter()
                .map(|piece| 1.0 / system.pieces_of(piece.owner).len() as f64)
                .collect(),
        };
        // Running a Markov chain backwards weighs each edge by how often its owner is visited.
        let frequencies = frequencies(system, &chances);
        let mut moves = vec![Moves::default(); system.set_count()];
        for (k, piece) in pieces.iter().enumerate() {
            moves[piece.set].pieces.push(k);
            moves[piece.set]
                .weights
                .push(frequencies[piece.owner] * chances[k]);
        }
        Self {
            system: system.clone(),
            seed,
            moves,
            start: start(system),
        }
    }

    /// The piece to play from a set, or `None` for a jump to another set. That is also the only way on from a set
    /// that nothing is a copy of.
    #[inline]
    fn choose(&self, set: usize, random: &mut Random) -> Option<usize> {
        let moves = &self.moves[set];
        let choice = random.weighted(&moves.weights)?;
        let jumps = self.moves.len() > 1 && random.below(STEPS_PER_JUMP) == 0;
        (!jumps).then(|| moves.pieces[choice])
    }

    /// Calls `visit` with `count` points of the first set, each with the letter of its piece. They are fewer if the
    /// orbit hardly comes there.
    pub fn play(&self, job: u64, count: u64, mut visit: impl FnMut(&Point, Letter)) -> Result<()> {
        let mut random = Random::stream(self.seed, job);
        let mut position = self.start;
        // A jump to a set goes to its latest point. Without an attractor, none is known at first.
        let mut latest: Vec<Option<Point>> = match self.system.geometry() {
            Ok(geometry) => geometry
                .extents
                .iter()
                .map(|extent| Some(extent.point))
                .collect(),
            Err(_) => vec![None; self.moves.len()],
        };
        let mut steps = Budget::new(
            (count as usize)
                .saturating_add(1)
                .saturating_mul(STEPS_PER_POINT),
        );
        let mut plotted = 0;
        for step in 0.. {
            if steps.spend(1).is_err() {
                break;
            }
            let Some(k) = self.choose(position.set, &mut random) else {
                let set = random.below(latest.len());
                position = latest[set].map_or(self.start, |point| Position { point, set });
                continue;
            };
            let piece = &self.system.pieces()[k];
            position = Position {
                point: piece.map.apply(&position.point),
                set: piece.owner,
            };
            latest[position.set] = Some(position.point);
            if !(0.0..ESCAPED).contains(&position.point.amax()) {
                return Err(self.system.blame(error!(
                    "the orbit of the chaos game escapes, so there is no picture"
                )));
            }
            if position.set == 0 && step >= WARM_UP {
                visit(&position.point, self.system.letter(k));
                plotted += 1;
            }
            if plotted >= count {
                break;
            }
        }
        Ok(())
    }

    /// The window round the attractor, or else round all but the stray points of a trial run.
    fn window(&self, style: &Style, size: Size) -> Result<Window> {
        if let Ok(zoom) = Zoom::whole(&self.system) {
            return Window::of_photo(&zoom, style, size);
        }
        let mut points = Vec::new();
        // The trial has a job number that no picture reaches.
        self.play(u64::MAX, TRIAL_POINTS, |point, _| points.push(*point))?;
        if points.is_empty() {
            bail!("the chaos game never reaches the first set");
        }
        let strays = points.len() / POINTS_PER_STRAY;
        let mut low = Point::zeros();
        let mut high = Point::zeros();
        for axis in 0..3 {
            points.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
            low[axis] = points[strays][axis];
            high[axis] = points[points.len() - 1 - strays][axis];
        }
        Ok(Window::fitting(
            (0..8).map(|k| low + (high - low).component_mul(&corner(k))),
            TRIAL_MARGIN * (high - low).amax(),
            size,
            &style.orbit,
            self.system.ambient(),
        ))
    }

    pub fn visits(&self, points: u64, style: &Style, size: Size, watch: &Watch) -> Result<Visits> {
        let ambient = self.system.ambient();
        let view = self
            .window(style, size)?
            .view_from_photo(&style.orbit.turn(ambient));
        let is_one_plane_attractor = ambient == Ambient::Plane
            && self.system.set_count() == 1
            && self.system.geometry().is_ok();
        let quick = is_one_plane_attractor.then(|| QuickGame::new(self, &view, size));
        let jobs = points.div_ceil(POINTS_PER_JOB);
        Visits::gather(size, ambient, jobs, watch, |job, visits| {
            let count = POINTS_PER_JOB.min(points - job * POINTS_PER_JOB);
            if let Some(quick) = &quick {
                quick.play(Random::stream(self.seed, job), count, visits);
                return Ok(());
            }
            self.play(job, count, |point, _| {
                let [x, y, height] = ball::project(&view.apply(point), size, &style.orbit);
                if let Some(pixel) = visits.visit(x, y)
                    && let Some(most) = visits.heights.get_mut(pixel)
                {
                    *most = most.max(height as f32);
                }
            })
        })
    }
}

/// So many orbits are played side by side, so that the processor need not wait for each step of one. Each takes 16
/// bits of one random number.
const LANES: usize = 4;
const TABLE_SIZE: usize = 1 << u16::BITS;

/// The game for one plane attractor, with the maps in pixel coordinates and chances to 16 bits.
struct QuickGame {
    maps: Vec<PixelMap>,
    /// The map that each random number of 16 bits chooses.
    table: Box<[u16; TABLE_SIZE]>,
    start: [f64; 2],
}

/// The map (x, y) ↦ (ax + by + e, cx + dy + f).
#[derive(Clone, Copy)]
struct PixelMap {
    a: f64,
    b: f64,
    c: f64,
    d: f64,
    e: f64,
    f: f64,
}

impl QuickGame {
    fn new(game: &Game, view: &Affine, size: Size) -> Self {
        let to_pixels = |point: &Point| size.locate(view.apply(point).x, view.apply(point).y);
        let [origin_x, origin_y] = to_pixels(&Point::zeros());
        let in_pixels = |map: &Affine| {
            // The view only scales, shifts and flips y, so a matrix just changes two signs.
            let a = map.linear.m11;
            let b = -map.linear.m12;
            let c = -map.linear.m21;
            let d = map.linear.m22;
            let [x, y] = to_pixels(&map.shift);
            let e = x - a * origin_x - b * origin_y;
            let f = y - c * origin_x - d * origin_y;
            PixelMap { a, b, c, d, e, f }
        };
        let weights = &game.moves[0].weights;
        let total: f64 = weights.iter().sum();
        let mut table = Box::new([0; TABLE_SIZE]);
        let mut sum = 0.0;
        for (weight, k) in weights.iter().zip(0..) {
            let first = (sum / total * TABLE_SIZE as f64).round() as usize;
            table[first.min(TABLE_SIZE)..].fill(k);
            sum += weight;
        }
        let pieces = game.system.pieces().iter();
        Self {
            maps: pieces.map(|piece| in_pixels(&piece.map)).collect(),
            table,
            start: to_pixels(&game.start.point),
        }
    }

    fn play(&self, mut random: Random, count: u64, visits: &mut Visits) {
        let mut orbits = [self.start; LANES];
        let mut advance = |orbits: &mut [[f64; 2]; LANES]| {
            let bits = random.bits();
            for (lane, orbit) in orbits.iter_mut().enumerate() {
                let own_bits = (bits >> (16 * lane)) as u16;
                let choice = self.table[usize::from(own_bits)];
                let PixelMap { a, b, c, d, e, f } = self.maps[usize::from(choice)];
                let [x, y] = *orbit;
                *orbit = [a * x + b * y + e, c * x + d * y + f];
            }
        };
        for _ in 0..WARM_UP {
            advance(&mut orbits);
        }
        for _ in 0..count / LANES as u64 {
            advance(&mut orbits);
            for [x, y] in orbits {
                visits.visit(x, y);
            }
        }
        advance(&mut orbits);
        for &[x, y] in &orbits[..count as usize % LANES] {
            visits.visit(x, y);
        }
    }
}
