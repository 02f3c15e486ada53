//! A flight: the camera's way through the gaps of a set in space.
//!
//! The camera looks at the film's target from a fixed distance in the view, so only its direction is free. The way is
//! planned at evenly spaced times, called stages. At each, a direction costs by how near the camera would be to the
//! set, and how soon its line of sight is blocked. The cheapest way through the stages is found by dynamic
//! programming, and then pulled straight as far as the gaps allow.
//!
//! Lengths are in half sides of the window. The costs and other tuned numbers here were chosen by eye.

use crate::algebra::affine::{Linear, Point};
use crate::base::error::Result;
use crate::render::space::clearance::Clearance;
use nalgebra::Rotation3;
use rayon::prelude::*;

pub const STAGES_PER_OCTAVE: f64 = 8.0;
/// So many directions lie about 0.09 radians apart, so that each has several within [`GREATEST_TURN`].
const DIRECTIONS: usize = 1500;
/// π(3 − √5), the angle by which a spiral spreads points most evenly.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
/// The most that the camera turns from one stage to the next, in radians.
const GREATEST_TURN: f64 = 0.14;

/// A camera that is nearer to the set than this has crashed.
pub const LEAST_CLEARANCE: f64 = 0.05;
/// Greater distances from the set are not told apart.
pub const AMPLE_CLEARANCE: f64 = 0.3;

/// A crash outweighs all other costs, but is finite, so that there is always a way.
const COST_OF_CRASH: f32 = 1000.0;
/// This cost grows with the inverse square of the clearance.
const COST_AT_AMPLE_CLEARANCE: f64 = 0.25;
/// This cost grows with the square of the turn.
const COST_OF_GREATEST_TURN: f64 = 1.0;
/// A line of sight that is blocked at once costs this, and one that reaches the target nothing.
const COST_OF_BLOCKED_SIGHT: f64 = 3.0;
/// The first stage costs this more if the camera is at a right angle to the style's own direction.
const COST_OF_SIDEWAYS_START: f64 = 10.0;

/// A line of sight is followed for so many strides.
const STRIDES: usize = 5;
/// The way is pulled straight so many times over, and keeps this part of its clearance at each stage.
const STRAIGHTENING_ROUNDS: usize = 40;
const KEPT_CLEARANCE: f64 = 0.75;

/// How a flight begins and ends.
#[derive(Clone, Copy)]
pub enum Course {
    /// It begins in the style's own direction.
    Approach,
    /// It begins near that.
    Open,
    /// It ends as it began.
    Loop,
}

pub struct Flight {
    /// At each stage, the turn that brings the camera's direction to z.
    turns: Vec<Rotation3<f64>>,
    course: Course,
    /// At so many stages there was no gap.
    pub crashes: usize,
}

impl Flight {
    /// `stages` gives the set at each stage, the first and the last included. In a loop those two are alike.
    pub fn new<'a>(
        stages: impl Iterator<Item = Result<Clearance<'a>>>,
        distance: f64,
        course: Course,
    ) -> Result<Self> {
        let sphere = Sphere::new();
        let mut clearances = Vec::new();
        let mut costs = Vec::new();
        for stage in stages {
            let stage = stage?;
            let directions = sphere.directions.par_iter();
            costs.push(
                directions
                    .map(|direction| cost(&stage, direction, distance))
                    .collect(),
            );
            clearances.push(stage);
        }
        let mut way = sphere.plan(&costs, course);

        let clearance =
            |stage: usize, direction: &Point| clearances[stage].at(&(direction * distance));
        let needed: Vec<f64> = (0..way.len())
            .map(|stage| KEPT_CLEARANCE * clearance(stage, &way[stage]))
            .collect();
        for _ in 0..STRAIGHTENING_ROUNDS {
            for stage in 1..way.len() - 1 {
                let straighter = (way[stage - 1] + 2.0 * way[stage] + way[stage + 1]).normalize();
                if clearance(stage, &straighter) >= needed[stage] {
                    way[stage] = straighter;
                }
            }
        }
        Ok(Self {
            turns: turns(&way, course),
            course,
            crashes: needed.iter().filter(|&&needed| needed == 0.0).count(),
        })
    }

    /// The turn at a part of the film from 0 to 1. A quadratic B-spline blends the stages, so it has no corners.
    pub fn turn(&self, part: f64) -> Linear {
        let last = self.turns.len() as i64 - 1;
        let at = |stage: i64| {
            let stage = match self.course {
                Course::Approach | Course::Open => stage.clamp(0, last),
                Course::Loop => stage.rem_euclid(last),
            };
            self.turns[stage as usize].into_inner()
        };
        let time = part * last as f64;
        let nearest = time.round() as i64;
        let offset = time - time.round();
        let blend = at(nearest - 1) * (0.5 * (0.5 - offset).powi(2))
            + at(nearest) * (0.75 - offset * offset)
            + at(nearest + 1) * (0.5 * (0.5 + offset).powi(2));
        // A blend of rotations is none, until its rows are made orthonormal.
        let z = blend.row(2).normalize();
        let x = blend.row(1).cross(&z).normalize();
        Linear::from_rows(&[x, z.cross(&x), z])
    }
}

/// What it costs to look at the target from a direction.
fn cost(stage: &Clearance, direction: &Point, distance: f64) -> f32 {
    let clearance = stage.at(&(direction * distance));
    if clearance == 0.0 {
        return COST_OF_CRASH;
    }
    // Sphere tracing: a stride as long as the clearance cannot pass through the set.
    let mut unseen = distance;
    let mut stride = clearance;
    for _ in 0..STRIDES {
        unseen = (unseen - stride).max(0.0);
        if stride > 0.0 {
            stride = stage.at(&(direction * unseen));
        }
    }
    let nearness = COST_AT_AMPLE_CLEARANCE * (AMPLE_CLEARANCE / clearance).powi(2);
    (nearness + COST_OF_BLOCKED_SIGHT * unseen / distance) as f32
}

/// The directions that a plan chooses among. It knows them by their numbers.
struct Sphere {
    /// They spiral evenly over the sphere, from z on.
    directions: Vec<Point>,
    /// For each direction, the ways to come to it from the stage before.
    arrivals: Vec<Vec<Arrival>>,
}

struct Arrival {
    from: u16,
    cost: f32,
}

impl Sphere {
    fn new() -> Self {
        let direction = |k: usize| {
            let z = 1.0 - 2.0 * k as f64 / DIRECTIONS as f64;
            let radius = (1.0 - z * z).sqrt();
            let (sin, cos) = libm::sincos(GOLDEN_ANGLE * k as f64);
            Point::new(cos * radius, sin * radius, z)
        };
        let directions: Vec<Point> = (0..DIRECTIONS).map(direction).collect();
        let arrivals_at = |own: &Point| {
            let arrival = |(other, from): (&Point, u16)| {
                let turn = (other - own).norm() / GREATEST_TURN;
                let cost = (COST_OF_GREATEST_TURN * turn * turn) as f32;
                (turn <= 1.0).then_some(Arrival { from, cost })
            };
            directions.iter().zip(0..).filter_map(arrival).collect()
        };
        Self {
            arrivals: directions.iter().map(arrivals_at).collect(),
            directions,
        }
    }

    /// A direction for each stage, given what each direction costs at each.
    fn plan(&self, costs: &[Vec<f32>], course: Course) -> Vec<Point> {
        let start_costs: Vec<f32> = self
            .directions
            .iter()
            .map(|direction| (COST_OF_SIDEWAYS_START * (1.0 - direction.z)) as f32)
            .collect();
        let only = |direction: usize| {
            let mut costs = vec![f32::MAX; DIRECTIONS];
            costs[direction] = 0.0;
            costs
        };
        let way = match course {
            Course::Approach => self.cheapest(costs, &only(0), None),
            Course::Open => self.cheapest(costs, &start_costs, None),
            Course::Loop => {
                // A way twice round shows a direction in which it is cheap both to arrive and to leave.
                let twice = [costs, &costs[1..]].concat();
                let seam = self.cheapest(&twice, &start_costs, None)[costs.len() - 1];
                self.cheapest(costs, &only(seam), Some(seam))
            }
        };
        way.into_iter().map(|k| self.directions[k]).collect()
    }

    /// The cheapest way through the stages, which ends in the direction `end` if that is given.
    fn cheapest(&self, costs: &[Vec<f32>], start_costs: &[f32], end: Option<usize>) -> Vec<usize> {
        // For each direction, this is the cost of the cheapest way to it at the present stage.
        let mut totals: Vec<f64> = start_costs
            .iter()
            .zip(&costs[0])
            .map(|(start, cost)| f64::from(start + cost))
            .collect();
        // For each later stage and each direction, this is the direction before it on that way.
        let mut predecessors: Vec<Vec<u16>> = Vec::new();
        for costs in &costs[1..] {
            let total =
                |arrival: &Arrival| totals[usize::from(arrival.from)] + f64::from(arrival.cost);
            let best = |(arrivals, &cost): (&Vec<Arrival>, &f32)| {
                let (total, from) = arrivals
                    .iter()
                    .map(|arrival| (total(arrival), arrival.from))
                    .min_by(|(a, _), (b, _)| a.total_cmp(b))
                    .expect("the camera can keep its direction");
                (total + f64::from(cost), from)
            };
            let (next_totals, from) = self.arrivals.iter().zip(costs).map(best).unzip();
            totals = next_totals;
            predecessors.push(from);
        }
        let mut direction = end.unwrap_or_else(|| {
            (0..DIRECTIONS)
                .min_by(|&a, &b| totals[a].total_cmp(&totals[b]))
                .expect("there are directions")
        });
        let mut way = vec![direction];
        for from in predecessors.iter().rev() {
            direction = from[direction].into();
            way.push(direction);
        }
        way.reverse();
        way
    }
}

/// For each direction of a way, a turn that brings it to z. Each differs least from the one before. What a loop has
/// then rolled by is taken back evenly.
fn turns(way: &[Point], course: Course) -> Vec<Rotation3<f64>> {
    // Between opposite directions no turn is the least, and any half turn will do.
    let half_turn = || Rotation3::from_axis_angle(&Point::x_axis(), std::f64::consts::PI);
    let mut turn = Rotation3::identity();
    let mut turns = Vec::new();
    for direction in way {
        let change = Rotation3::rotation_between(&(turn * direction), &Point::z());
        turn = change.unwrap_or_else(half_turn) * turn;
        turns.push(turn);
    }
    let roll_per_stage = match course {
        Course::Approach | Course::Open => 0.0,
        Course::Loop => {
            let rolled = (turn * turns[0].inverse()).into_inner();
            libm::atan2(rolled.m21, rolled.m11) / (turns.len() - 1) as f64
        }
    };
    for (stage, turn) in turns.iter_mut().enumerate() {
        *turn =
            Rotation3::from_axis_angle(&Point::z_axis(), -roll_per_stage * stage as f64) * *turn;
    }
    turns
}
