//! The steps of a film along a word, and when each is on the screen.

use super::cycle;
use super::recipe::Recipe;
use super::spelling::{self, Length, MOST_LETTERS_AHEAD, PRECISION};
use crate::algebra::affine::{Affine, Point};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::cover::CoverRoot;
use crate::render::camera::{self, Window};
use crate::render::style::Colouring;
use crate::steering::letters::{Chooser, DensestPlace, Letters};
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{Place, Purpose, Zoom};
use nalgebra::UnitQuaternion;
use std::f64::consts::LN_2;

/// Steps whose logarithms differ less have one ratio, and each gets the same number of frames.
const SAME_STEP: f64 = 1e-9;
/// The pace of a film that is given only its duration: slow enough to follow a detail from the
/// centre to the rim.
const OCTAVES_PER_SECOND: f64 = 0.8;
/// A step that does not magnify still lasts for this logarithm of the scale.
const SHORTEST: f64 = 1e-3;
/// A place is remembered every so many steps, and the others are worked out from those.
const MARKS: usize = 64;

pub struct Steps {
    system: System,
    /// All letters, and some past the last step to aim at.
    pub word: Vec<Letter>,
    pieces: Vec<usize>,
    marks: Vec<Place>,
    /// The zoom at the first filmed step, and whether a table holds the flags to the last.
    pub first: Zoom,
    pub has_table: bool,
    /// The filmed depth with the most flags.
    pub fullest: usize,
    /// What the user should know about how true the pictures are.
    pub warnings: Vec<String>,
    /// The frame number, not always whole, at which each filmed step starts, and then the last one's end.
    starts: Vec<f64>,
    pub frames: u64,
    /// Of the window on each photo.
    pub half_side: f64,
    /// What the picture of a loop has turned by at the end.
    pub turn: UnitQuaternion<f64>,
}

impl Steps {
    /// `opening` is the half side at which the film is to start, if it starts at the top.
    pub fn new(
        system: &System,
        recipe: &Recipe,
        opening: Option<f64>,
        watch: &Watch,
    ) -> Result<Self> {
        let half_side = Window::standard(system, &recipe.style)?;
        let purpose = if recipe.looped {
            Purpose::FlagsOrNothing
        } else {
            Purpose::Pictures
        };
        let reach = if recipe.style.paper {
            camera::reach(system, &recipe.style, recipe.size)?
        } else {
            camera::fading_reach(system, &recipe.style, recipe.size)?
        };
        let mut zoom = Zoom::new(system, purpose, reach, recipe.budget)?;
        // The part of the first steps that is over before the first frame, and what follows it.
        let mut lead = opening.map_or(0.0, |opening| libm::log(half_side / opening).max(0.0));
        let paced = recipe
            .duration
            .filter(|_| recipe.steps.is_none() && !recipe.looped);
        let paced = paced.map(|seconds| seconds * OCTAVES_PER_SECOND * LN_2);

        let (mut rule, mut start, mut turn) = (
            recipe.rule.clone(),
            recipe.skip as usize,
            UnitQuaternion::identity(),
        );
        let mut length = match paced {
            Some(log) => Length::Octaves {
                skip: start,
                octaves: (lead + log) / LN_2,
            },
            None => Length::Steps(recipe.steps.unwrap_or(0) as usize),
        };
        if recipe.looped {
            rule.chooser = Chooser::Repeat;
            Letters::new(system, rule.clone(), None)?;
            let weighed = recipe.style.colouring == Colouring::Measure;
            let cycle = cycle::find(zoom.clone(), &rule.word, recipe.skip, weighed, watch)?;
            (start, length, turn) = (
                cycle.start as usize,
                Length::Steps((cycle.start + cycle.steps) as usize),
                cycle.turn,
            );
        }
        let densest_place = if rule.chooser == Chooser::Densest {
            DensestPlace::new(system, watch)?
        } else {
            None
        };
        let (word, steps) = spelling::spell(system, rule, densest_place, length, watch)?;
        let pieces = word::pieces(system, &word)?;

        let (mut marks, mut logs, mut first, mut fullest) =
            (Vec::new(), Vec::new(), None, (0, start));
        for (step, &letter) in word[..steps].iter().enumerate() {
            marks.extend(step.is_multiple_of(MARKS).then_some(*zoom.place()));
            first = first.or_else(|| (step == start).then(|| zoom.snapshot()));
            logs.extend(
                (step >= start)
                    .then(|| libm::log(zoom.place().after(system, pieces[step]).1).max(SHORTEST)),
            );
            fullest = if step >= start {
                fullest.max((zoom.pieces().len(), step))
            } else {
                fullest
            };
            zoom.enter(letter)?;
            if step % 64 == 63 {
                watch.tick("steps", step)?;
            }
        }

        // Frames are spread evenly over the logarithm of the scale, so the zoom rate is constant.
        if recipe.style.paper
            || recipe.duration.is_none() && logs.iter().all(|log| (log - logs[0]).abs() < SAME_STEP)
        {
            logs.fill(1.0);
        }
        let total: f64 = logs.iter().sum();
        lead = if paced.is_some() {
            lead
        } else {
            lead.min(total / 2.0)
        };
        let frames = recipe.frames(logs.len() as u64);
        let frames_per_log = frames as f64
            / paced
                .filter(|_| !recipe.style.paper)
                .unwrap_or(total - lead);
        let mut starts = vec![-lead * frames_per_log];
        logs.iter()
            .for_each(|log| starts.push(starts[starts.len() - 1] + log * frames_per_log));
        let omission = CoverRoot::omission(zoom.trail(), zoom.place().octaves())
            .filter(|_| zoom.table().is_none());
        Ok(Self {
            system: system.clone(),
            first: first.expect("a film has a step after those that it skips"),
            fullest: fullest.1,
            has_table: zoom.table().is_some(),
            warnings: zoom.distrust().into_iter().chain(omission).collect(),
            word,
            pieces,
            marks,
            starts,
            frames,
            half_side,
            turn,
        })
    }

    /// The depth that a frame lies at, and the time from 0 to 1 within the step from there.
    pub fn locate(&self, frame: f64) -> (usize, f64) {
        let step = self.starts[1..]
            .partition_point(|&end| end <= frame)
            .min(self.starts.len() - 2);
        let time = (frame - self.starts[step]) / (self.starts[step + 1] - self.starts[step]);
        (self.first.depth() as usize + step, time)
    }

    /// The place at a filmed depth, and the factor by which the step from there magnifies.
    pub fn place(&self, depth: usize) -> (Place, f64) {
        let after = |place: Place, &piece: &usize| place.after(&self.system, piece).0;
        let place = self.pieces[depth / MARKS * MARKS..depth]
            .iter()
            .fold(self.marks[depth / MARKS], after);
        (place, place.after(&self.system, self.pieces[depth]).1)
    }

    /// The latest remembered place that is magnified by at most so many octaves, or else the top.
    pub fn place_above(&self, octaves: f64) -> Place {
        *self
            .marks
            .iter()
            .rfind(|mark| mark.octaves() <= octaves)
            .unwrap_or(&self.marks[0])
    }

    /// The window on a photo, centred on the limit point of the rest of the word.
    pub fn window(&self, place: &Place) -> Window {
        let (mut rest, mut set) = (Affine::identity(self.system.ambient()), place.set);
        for &piece in self.pieces[place.depth as usize..]
            .iter()
            .take(MOST_LETTERS_AHEAD)
        {
            (rest, set) = (
                rest * self.system.pieces()[piece].map,
                self.system.pieces()[piece].set,
            );
            if rest.linear.norm() < PRECISION {
                break;
            }
        }
        let target: Point = rest.apply(&self.first.geometry().extents[set].centre);
        Window {
            centre: place.orientation * target,
            half_side: self.half_side,
        }
    }
}
