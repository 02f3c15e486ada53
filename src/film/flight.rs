//! A camera's way through the gaps of a set in space.
//!
//! The camera looks at the film's target from a fixed distance in the view, so only its direction is free. At each of
//! many times, directions cost by how near they are to the set and how soon their precise window is blocked. The cheapest way
//! through them is found by dynamic programming, and then pulled straight as far as the gaps allow.

use crate::algebra::affine::{Linear, Point};
use crate::base::error::Result;
use crate::render::space::clearance::Clearance;
use nalgebra::Rotation3;
use rayon::prelude::*;

/// The times for each octave of magnification, and the directions.
pub const TIMES_PER_OCTAVE: f64 = 8.0;
const DIRECTIONS: usize = 1500;
/// The most that the camera turns from one time to the next, in radians.
const TURN: f64 = 0.14;
/// The clearances that are told apart, in half sides of the window.
pub const CLEARANCES: [f64; 2] = [0.05, 0.3];
/// The costs of touching the set, of the greatest turn, and of a precise window that is blocked at once.
const CRASH: f64 = 1000.0;
const TURNING: f64 = 1.0;
const BLINDNESS: f64 = 3.0;
/// The steps of a look along the precise window, and the rounds of pulling straight.
const GLANCES: usize = 5;
const ROUNDS: usize = 40;

pub struct Flight {
    /// At even times, the turn that brings the camera's direction to z.
    turns: Vec<Rotation3<f64>>,
    is_looped: bool,
    /// At so many of the times there was no gap.
    pub crashes: usize,
}

/// Evenly over the sphere, from z on.
fn directions() -> Vec<Point> {
    let direction = |k: usize| {
        let (z, (sin, cos)) = (
            1.0 - 2.0 * k as f64 / DIRECTIONS as f64,
            libm::sincos(2.399_963_229_728_653 * k as f64),
        );
        Point::new(cos * (1.0 - z * z).sqrt(), sin * (1.0 - z * z).sqrt(), z)
    };
    (0..DIRECTIONS).map(direction).collect()
}

fn cost(space: &Clearance, direction: &Point, distance: f64) -> f32 {
    let clearance = space.at(&(direction * distance));
    if clearance == 0.0 {
        return CRASH as f32;
    }
    let left = (0..GLANCES).fold((distance, clearance), |(left, free), _| {
        let left = (left - free).max(0.0);
        (
            left,
            if free > 0.0 {
                space.at(&(direction * left))
            } else {
                0.0
            },
        )
    });
    ((CLEARANCES[1] / clearance).powi(2) / 4.0 + BLINDNESS * left.0 / distance) as f32
}

/// The cheapest way, which starts and ends at a given direction if there is one.
fn cheapest(
    costs: &[Vec<f32>],
    near: &[Vec<(usize, f32)>],
    start: &[f32],
    end: Option<usize>,
) -> Vec<usize> {
    let (mut totals, mut earlier) = (
        start
            .iter()
            .zip(&costs[0])
            .map(|(a, b)| f64::from(a + b))
            .collect::<Vec<_>>(),
        Vec::new(),
    );
    for costs in &costs[1..] {
        let best = |near: &Vec<(usize, f32)>| {
            near.iter()
                .map(|&(k, turning)| (totals[k] + f64::from(turning), k as u16))
                .min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (sums, from): (Vec<f64>, Vec<u16>) = near.iter().filter_map(best).unzip();
        totals = sums
            .iter()
            .zip(costs)
            .map(|(sum, &cost)| sum + f64::from(cost))
            .collect();
        earlier.push(from);
    }
    let last = end
        .or((0..DIRECTIONS).min_by(|&a, &b| totals[a].total_cmp(&totals[b])))
        .unwrap_or(0);
    let mut way = vec![last];
    earlier
        .iter()
        .rev()
        .for_each(|from| way.push(from[way[way.len() - 1]].into()));
    way.reverse();
    way
}

impl Flight {
    /// `spaces` gives the set at each time, the first and the last included. In a loop those two are alike.
    pub fn new<'a>(
        spaces: impl Iterator<Item = Result<Clearance<'a>>>,
        distance: f64,
        is_looped: bool,
    ) -> Result<Self> {
        let directions = directions();
        let near_to = |own: &Point| {
            let turns = directions
                .iter()
                .map(|other| (other - own).norm() / TURN)
                .enumerate();
            turns
                .filter(|&(_, turn)| turn <= 1.0)
                .map(|(k, turn)| (k, (TURNING * turn * turn) as f32))
                .collect()
        };
        let near: Vec<Vec<(usize, f32)>> = directions.iter().map(near_to).collect();
        let mut costs = Vec::new();
        let judged = spaces.map(|space| {
            space.inspect(|space| {
                costs.push(
                    directions
                        .par_iter()
                        .map(|direction| cost(space, direction, distance))
                        .collect::<Vec<_>>(),
                )
            })
        });
        let spaces = judged.collect::<Result<Vec<_>>>()?;
        // It starts near the style's own direction, if that costs little.
        let usual: Vec<f32> = directions
            .iter()
            .map(|direction| (10.0 * (1.0 - direction.z)) as f32)
            .collect();
        let way = if is_looped {
            let twice = [&costs[..], &costs[1..]].concat();
            let seam = cheapest(&twice, &near, &usual, None)[costs.len() - 1];
            cheapest(
                &costs,
                &near,
                &(0..DIRECTIONS)
                    .map(|k| if k == seam { 0.0 } else { f32::MAX })
                    .collect::<Vec<_>>(),
                Some(seam),
            )
        } else {
            cheapest(&costs, &near, &usual, None)
        };

        let mut way: Vec<Point> = way.into_iter().map(|k| directions[k]).collect();
        let clearance = |time: usize, direction: &Point| spaces[time].at(&(direction * distance));
        let needed: Vec<f64> = way
            .iter()
            .enumerate()
            .map(|(time, direction)| 0.75 * clearance(time, direction))
            .collect();
        let last = way.len() - 1;
        for time in (0..ROUNDS).flat_map(|_| 1..last) {
            let straighter = (way[time - 1] + 2.0 * way[time] + way[time + 1]).normalize();
            way[time] = if clearance(time, &straighter) >= needed[time] {
                straighter
            } else {
                way[time]
            };
        }
        Ok(Self {
            turns: turns(&way, is_looped),
            is_looped,
            crashes: needed.iter().filter(|&&needed| needed == 0.0).count(),
        })
    }

    /// At a part of the film from 0 to 1, by a quadratic spline, which has no corners.
    pub fn turn(&self, part: f64) -> Linear {
        let last = self.turns.len() as i64 - 1;
        let (middle, time) = ((part * last as f64).round(), part * last as f64);
        let at = |k: i64| {
            self.turns[if self.is_looped {
                k.rem_euclid(last)
            } else {
                k.clamp(0, last)
            } as usize]
                .into_inner()
        };
        let (offset, k) = (time - middle, middle as i64);
        let blend = at(k - 1) * (0.5 * (0.5 - offset).powi(2))
            + at(k) * (0.75 - offset * offset)
            + at(k + 1) * (0.5 * (0.5 + offset).powi(2));
        let z = blend.row(2).normalize();
        let x = blend.row(1).cross(&z).normalize();
        Linear::from_rows(&[x, z.cross(&x), z])
    }
}

/// Each turn differs least from the one before. What a loop has then rolled by is taken back evenly.
fn turns(way: &[Point], is_looped: bool) -> Vec<Rotation3<f64>> {
    let follow = |turn: &mut Rotation3<f64>, direction: &Point| {
        let half_turn = || Rotation3::from_axis_angle(&Point::x_axis(), std::f64::consts::PI);
        *turn = Rotation3::rotation_between(&(*turn * direction), &Point::z())
            .unwrap_or_else(half_turn)
            * *turn;
        Some(*turn)
    };
    let turns: Vec<_> = way.iter().scan(Rotation3::identity(), follow).collect();
    let rolled = (turns[turns.len() - 1] * turns[0].inverse()).into_inner();
    let roll = if is_looped {
        libm::atan2(rolled.m21, rolled.m11) / (turns.len() - 1) as f64
    } else {
        0.0
    };
    turns
        .iter()
        .zip(0..)
        .map(|(turn, k)| Rotation3::from_axis_angle(&Point::z_axis(), -roll * f64::from(k)) * turn)
        .collect()
}
