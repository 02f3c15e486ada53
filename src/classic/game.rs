//! The chaos game. It needs no attractor, only an orbit that stays bounded.

use super::visits::Visits;
use crate::algebra::affine::{Affine, Ambient, Point};
use crate::base::error::{Result, bail};
use crate::base::random::Random;
use crate::base::watch::Watch;
use crate::picture::size::Size;
use crate::render::camera::Window;
use crate::render::space::solid;
use crate::render::style::Style;
use crate::system::System;
use crate::system::measure::Measure;

/// The points of one job.
const RUN: u64 = 1 << 20;
/// Orbits played side by side, so that the processor need not wait for each step of one.
const LANES: usize = 4;
const TABLE: usize = 1 << 16;

pub struct Game {
    system: System,
    seed: u64,
    /// For each set, the pieces that are copies of it, with their chances. The game runs against the edges.
    choices: Vec<(Vec<usize>, Vec<f64>)>,
    start: (Point, usize),
}

/// How likely each map is to be played.
#[derive(Clone, Copy, PartialEq)]
pub enum Chances {
    /// By the file's probabilities, or else by each map's share of the attractor.
    Natural,
    Equal,
}

impl Game {
    pub fn new(system: &System, chances: Chances, seed: u64) -> Self {
        let measure = Measure::new(system.pieces());
        let pieces = system.pieces();
        let chance = |k: usize| {
            if chances == Chances::Equal {
                1.0 / system.pieces_of(pieces[k].owner).len() as f64
            } else {
                measure.probabilities[k]
            }
        };
        // Running a Markov chain backwards weighs each edge by how often its owner is visited.
        let mut visited = vec![1.0; system.set_count()];
        for _ in 0..if visited.len() > 1 { 200 } else { 0 } {
            let mut next: Vec<f64> = visited.iter().map(|often| often / 2.0).collect();
            pieces
                .iter()
                .enumerate()
                .for_each(|(k, piece)| next[piece.set] += visited[piece.owner] * chance(k) / 2.0);
            visited = next.into_iter().map(|often| often.max(0.02)).collect();
        }
        let mut choices = vec![(Vec::new(), Vec::new()); system.set_count()];
        for (k, piece) in pieces.iter().enumerate() {
            choices[piece.set].0.push(k);
            choices[piece.set].1.push(visited[piece.owner] * chance(k));
        }
        let calmest = pieces
            .iter()
            .filter(|piece| piece.owner == piece.set)
            .min_by(|a, b| a.ratio.total_cmp(&b.ratio));
        let fixed = calmest.and_then(|piece| Some((piece.map.fixed_point()?, piece.set)));
        let last = system.set_count() - 1;
        let start = fixed
            .or_else(|| Some((system.geometry().ok()?.extents[last].point, last)))
            .unwrap_or_default();
        Self {
            system: system.clone(),
            seed,
            choices,
            start,
        }
    }

    /// Calls `visit` with `count` points of the first set, each with the letter of its piece.
    pub fn play(&self, job: u64, count: u64, mut visit: impl FnMut(&Point, u16)) -> Result<()> {
        let mut random = Random::stream(self.seed, job);
        // Each set's latest point, to which the game returns when it reaches a set that nothing is a copy of.
        let (mut point, mut set) = self.start;
        let mut latest: Vec<Option<Point>> = match self.system.geometry() {
            Ok(geometry) => geometry
                .extents
                .iter()
                .map(|extent| Some(extent.point))
                .collect(),
            Err(_) => vec![None; self.choices.len()],
        };
        let mut plotted = 0;
        for step in 0..count.saturating_mul(1000).saturating_add(1000) {
            let (pieces, chances) = &self.choices[set];
            let Some(k) = random
                .weighted(chances)
                .map(|choice| pieces[choice])
                .filter(|_| latest.len() == 1 || random.below(64) > 0)
            else {
                let other = random.below(latest.len());
                (point, set) = latest[other].map_or(self.start, |point| (point, other));
                continue;
            };
            (point, set) = (
                self.system.pieces()[k].map.apply(&point),
                self.system.pieces()[k].owner,
            );
            latest[set] = Some(point);
            if !(0.0..1e100).contains(&point.amax()) {
                return Err(self.system.blame(crate::base::error::error!(
                    "the orbit of the chaos game escapes, so there is no picture"
                )));
            }
            if set == 0 && step >= 100 {
                visit(&point, self.system.letter(k));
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
        if let Ok(zoom) = crate::zoom::Zoom::whole(&self.system) {
            return Window::of_photo(&zoom, style, size);
        }
        let mut points = Vec::new();
        self.play(u64::MAX, 50_000, |point, _| points.push(*point))?;
        if points.is_empty() {
            bail!("the chaos game never reaches the first set");
        }
        let (mut low, mut high) = (Point::zeros(), Point::zeros());
        for axis in 0..3 {
            points.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
            let stray = points.len() / 1000;
            (low[axis], high[axis]) = (points[stray][axis], points[points.len() - 1 - stray][axis]);
        }
        let corners = (0..8).map(|k| low + (high - low).component_mul(&super::figure::corner(k)));
        Ok(Window::fitting(
            corners,
            0.03 * (high - low).amax(),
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
        let quick = (ambient == Ambient::Plane
            && self.system.set_count() == 1
            && self.system.geometry().is_ok())
        .then(|| Quick::new(self, &view, size));
        Visits::gather(size, ambient, points.div_ceil(RUN), watch, |job, visits| {
            let count = RUN.min(points - job * RUN);
            if let Some(quick) = &quick {
                quick.play(Random::stream(self.seed, job), count, visits);
                return Ok(());
            }
            self.play(job, count, |point, _| {
                let [x, y, height] = solid::project(&view.apply(point), size, &style.orbit);
                if let Some(most) = visits
                    .visit(x, y)
                    .and_then(|pixel| visits.heights.get_mut(pixel))
                {
                    *most = most.max(height as f32);
                }
            })
        })
    }
}

/// The game for one plane attractor, with the maps in pixel coordinates and chances to 16 bits.
struct Quick {
    maps: Vec<[f64; 6]>,
    table: Box<[u16; TABLE]>,
    start: [f64; 2],
}

impl Quick {
    fn new(game: &Game, view: &Affine, size: Size) -> Self {
        let to_pixels = |point: &Point| size.locate(view.apply(point).x, view.apply(point).y);
        let origin = to_pixels(&Point::zeros());
        // The view only scales, shifts and flips y, so a matrix just changes two signs.
        let conjugate = |map: &Affine| {
            let ([a, b, c, d], [x, y]) = (
                [
                    map.linear.m11,
                    -map.linear.m12,
                    -map.linear.m21,
                    map.linear.m22,
                ],
                to_pixels(&map.shift),
            );
            [
                a,
                b,
                x - a * origin[0] - b * origin[1],
                c,
                d,
                y - c * origin[0] - d * origin[1],
            ]
        };
        let chances = &game.choices[0].1;
        let (mut table, total, mut sum) = (Box::new([0; TABLE]), chances.iter().sum::<f64>(), 0.0);
        for (chance, k) in chances.iter().zip(0..) {
            table[((sum / total * TABLE as f64).round() as usize).min(TABLE)..].fill(k);
            sum += chance;
        }
        Self {
            maps: game
                .system
                .pieces()
                .iter()
                .map(|piece| conjugate(&piece.map))
                .collect(),
            table,
            start: to_pixels(&game.start.0),
        }
    }

    fn play(&self, mut random: Random, count: u64, visits: &mut Visits) {
        let mut orbits = [self.start; LANES];
        let mut advance = |orbits: &mut [[f64; 2]; LANES]| {
            let bits = random.bits();
            for (lane, [x, y]) in orbits.iter_mut().enumerate() {
                let [a, b, e, c, d, f] =
                    self.maps[usize::from(self.table[usize::from((bits >> (16 * lane)) as u16)])];
                (*x, *y) = (a * *x + b * *y + e, c * *x + d * *y + f);
            }
        };
        (0..100).for_each(|_| advance(&mut orbits));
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
