//! The steps of a film along a word, and when each is on the screen.

use super::cycle;
use super::pace::Pace;
use super::plan::Film;
use super::spelling::{self, Length, MOST_LETTERS_AHEAD, PRECISION, Spelled};
use crate::algebra::affine::Affine;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::cover::CoverRoot;
use crate::render::camera::{self, Window};
use crate::steering::letters::{Chooser, DensestPlace, Letters, WordRule};
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{Place, Purpose, Zoom};
use nalgebra::UnitQuaternion;
use std::ops::Range;

/// A place is remembered every so many steps, to save memory, and the others are worked out from those. A zoom's
/// trail does the like, but forgets old places, and a film needs them all. Deep covers start at a remembered place,
/// so this number decides frames.
const CHECKPOINT_SPACING: usize = 64;
/// Progress is told, and a request to stop is heard, every so many steps.
const STEPS_PER_TICK: u64 = 64;

pub struct Steps {
    /// All letters, and some past the last step to aim at.
    pub word: Vec<Letter>,
    /// The piece that each letter names.
    pieces: Vec<usize>,
    checkpoints: Vec<Place>,
    /// The zoom at the first filmed step.
    pub first: Zoom,
    /// Whether a table holds the flags down to the last step.
    pub has_table: bool,
    /// The filmed depth with the most flags.
    pub fullest: usize,
    /// What the user should know about how true the pictures are.
    pub warnings: Vec<String>,
    /// The time at which each filmed step starts, and then the last one's end.
    starts: Vec<f64>,
    pub frames: u64,
    /// The window on each photo has this half side.
    pub half_side: f64,
    /// What the picture of a loop has turned by at the end.
    pub turn: UnitQuaternion<f64>,
}

/// A time of a film, told by its step.
#[derive(Clone, Copy)]
pub struct StepTime {
    /// The depth from which the step starts.
    pub depth: usize,
    /// How much of the step is over, from 0 to 1. It is negative while a flight approaches its first step.
    pub part: f64,
}

/// The word of a film, and the part of it that is filmed.
struct Route {
    word: Vec<Letter>,
    filmed: Range<usize>,
    turn: UnitQuaternion<f64>,
}

impl Route {
    fn open(system: &System, film: &Film, length: Length, watch: &Watch) -> Result<Self> {
        let densest_place = if film.rule.chooser == Chooser::Densest {
            DensestPlace::new(system, watch)?
        } else {
            None
        };
        let Spelled { word, steps } =
            spelling::spell(system, film.rule.clone(), densest_place, length, watch)?;
        Ok(Self {
            word,
            filmed: film.skip as usize..steps,
            turn: UnitQuaternion::identity(),
        })
    }

    fn looped(top: &Zoom, film: &Film, watch: &Watch) -> Result<Self> {
        let rule = WordRule {
            chooser: Chooser::Repeat,
            ..film.rule.clone()
        };
        // This refuses a word that cannot be repeated, before the search begins.
        Letters::new(top.system(), rule.clone(), None)?;
        let colouring = film.style.colouring;
        let cycle = cycle::find(top.clone(), &rule.word, film.skip, colouring, watch)?;
        let length = Length::Steps((cycle.start + cycle.steps) as usize);
        let Spelled { word, steps } = spelling::spell(top.system(), rule, None, length, watch)?;
        Ok(Self {
            word,
            filmed: cycle.start as usize..steps,
            turn: cycle.turn,
        })
    }
}

/// The zoom at depth 0, which keeps the flags that the film's pictures need.
fn top_zoom(system: &System, film: &Film) -> Result<Zoom> {
    let purpose = if film.looped {
        Purpose::FlagsOrNothing
    } else {
        Purpose::Pictures
    };
    let reach = if film.style.paper {
        camera::reach(system, &film.style, film.size)?
    } else {
        camera::fading_reach(system, &film.style, film.size)?
    };
    Zoom::new(system, purpose, reach, film.budget)
}

/// Takes a zoom on along a word, down to a depth.
pub fn descend(zoom: &mut Zoom, word: &[Letter], depth: usize, watch: &Watch) -> Result<()> {
    while (zoom.depth() as usize) < depth {
        let step = zoom.depth() as usize;
        zoom.enter(word[step])?;
        if zoom.depth().is_multiple_of(STEPS_PER_TICK) {
            watch.tick("steps", step)?;
        }
    }
    Ok(())
}

impl Steps {
    /// Chooses the word, and then follows it with the film's own flags. The two walks cannot be one, for the choice
    /// must not depend on the film's size or budget. `opening` is the half side at which the film is to start, if it
    /// opens on the whole attractor.
    pub fn new(system: &System, film: &Film, opening: Option<f64>, watch: &Watch) -> Result<Self> {
        let half_side = Window::standard(system, &film.style)?;
        let mut zoom = top_zoom(system, film)?;
        let pace = Pace::new(film, half_side, opening);
        let Route { word, filmed, turn } = if film.looped {
            Route::looped(&zoom, film, watch)?
        } else {
            Route::open(system, film, pace.word_length(), watch)?
        };
        let pieces = word::pieces(system, &word)?;

        let mut checkpoints = Vec::new();
        let mut expansions = Vec::new();
        let mut first = None;
        let mut fullest = filmed.start;
        let mut most_flags = 0;
        for (depth, &piece) in pieces[..filmed.end].iter().enumerate() {
            if depth.is_multiple_of(CHECKPOINT_SPACING) {
                checkpoints.push(*zoom.place());
            }
            if filmed.contains(&depth) {
                first.get_or_insert_with(|| zoom.snapshot());
                let expansion = zoom.place().after(system, piece).expansion;
                expansions.push(expansion);
                if zoom.pieces().len() >= most_flags {
                    most_flags = zoom.pieces().len();
                    fullest = depth;
                }
            }
            descend(&mut zoom, &word, depth + 1, watch)?;
        }

        let has_table = zoom.table().is_some();
        let mut warnings = Vec::from_iter(zoom.distrust());
        if !has_table {
            warnings.extend(CoverRoot::omission(zoom.trail(), zoom.place().octaves()));
        }
        Ok(Self {
            word,
            pieces,
            checkpoints,
            first: first.expect("a film has a step after those that it skips"),
            has_table,
            fullest,
            warnings,
            starts: pace.starts(&expansions),
            frames: film.frames(filmed.len() as u64),
            half_side,
            turn,
        })
    }

    pub fn locate(&self, time: f64) -> StepTime {
        let step = self.starts[1..]
            .partition_point(|&end| end <= time)
            .min(self.starts.len() - 2);
        StepTime {
            depth: self.first.depth() as usize + step,
            part: (time - self.starts[step]) / (self.starts[step + 1] - self.starts[step]),
        }
    }

    /// The place at a filmed depth.
    pub fn place(&self, depth: usize) -> Place {
        let mut place = self.checkpoints[depth / CHECKPOINT_SPACING];
        for &piece in &self.pieces[place.depth as usize..depth] {
            place = place.after(self.first.system(), piece).place;
        }
        place
    }

    /// The latest remembered place that is magnified by at most so many octaves, or else the top.
    pub fn place_above(&self, octaves: f64) -> Place {
        *self
            .checkpoints
            .iter()
            .rfind(|place| place.octaves() <= octaves)
            .unwrap_or(&self.checkpoints[0])
    }

    /// log₂ of half the picture's shorter side at a time, in the file's lengths.
    pub fn log_half_side(&self, time: f64) -> f64 {
        let StepTime { depth, part } = self.locate(time);
        let place = self.place(depth);
        let expansion = place
            .after(self.first.system(), self.pieces[depth])
            .expansion;
        libm::log2(self.half_side) - place.octaves() - part * libm::log2(expansion)
    }

    /// The window on a photo, centred on the limit point of the rest of the word.
    pub fn window(&self, place: &Place) -> Window {
        let system = self.first.system();
        let mut rest = Affine::identity(system.ambient());
        let mut set = place.set;
        let ahead = &self.pieces[place.depth as usize..];
        for &piece in ahead.iter().take(MOST_LETTERS_AHEAD) {
            rest = rest * system.pieces()[piece].map;
            set = system.pieces()[piece].set;
            if rest.linear.norm() < PRECISION {
                break;
            }
        }
        let target = rest.apply(&self.first.geometry().extents[set].centre);
        Window {
            centre: place.orientation * target,
            half_side: self.half_side,
        }
    }
}
