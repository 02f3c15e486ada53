//! The camera's path through a film: from a frame's number to its shot.

use super::cycle;
use super::leg::Leg;
use super::recipe::Recipe;
use crate::algebra::affine::{Affine, Linear, Point};
use crate::analysis::route::{Chooser, Guide, Plan, Route};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::render::camera::{self, Window};
use crate::render::painter::Painter;
use crate::render::scene::Shot;
use crate::render::style::Colouring;
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{Place, Purpose, Reach, Zoom, choice};
use nalgebra::UnitQuaternion;
use std::sync::Arc;

/// A target is known well enough when the rest of the word can move it by this part of the set at most.
const PRECISION: f64 = 1e-7;
const MOST_LETTERS_AHEAD: usize = 2000;
const CHOOSING_BUDGET: usize = 100_000;

pub struct Path {
    pub system: System,
    pub recipe: Recipe,
    /// All letters, and some past the last step to aim at.
    word: Vec<Letter>,
    pieces: Vec<usize>,
    start: usize,
    /// For each filmed step, the frame number, not always whole, at which it ends.
    ends: Vec<f64>,
    turn: UnitQuaternion<f64>,
}

impl Path {
    pub fn new(recipe: Recipe, watch: &Watch) -> Result<Self> {
        recipe.validate()?;
        let system = System::new(recipe.system.clone())?;
        let (mut plan, mut start, mut steps) = (recipe.plan.clone(), recipe.skip, recipe.steps);
        let mut turn = UnitQuaternion::identity();
        if recipe.looped {
            plan.chooser = Chooser::Repeat;
            Route::new(&system, plan.clone(), None)?;
            let cycle = cycle::find(
                first_zoom(&system, &recipe)?,
                &plan.word,
                start,
                recipe.style.colouring == Colouring::Measure,
                watch,
            )?;
            (start, steps, turn) = (cycle.start, cycle.start + cycle.steps, cycle.turn);
        }
        let guide = if plan.chooser == Chooser::Densest { Guide::new(&system, watch)? } else { None };
        let (start, steps) = (start as usize, steps as usize);
        let word = spell(&system, plan, guide, steps, watch)?;
        let pieces = word::pieces(&system, &word)?;

        // Frames are spread evenly over the logarithm of the scale, so the zoom rate is constant.
        let mut place = Place::top(&system);
        let expansion = |&piece: &usize| {
            let expansion;
            (place, expansion) = place.after(&system, piece);
            libm::log(expansion).max(1e-3)
        };
        let mut logs: Vec<f64> = pieces[..steps].iter().map(expansion).collect::<Vec<_>>().split_off(start);
        let mut total: f64 = logs.iter().sum();
        if recipe.style.paper || logs.iter().all(|log| (log - logs[0]).abs() < 1e-9) {
            logs.fill(1.0);
            total = logs.len() as f64;
        }
        let frames_per_log = (logs.len() as u64 * recipe.frames_per_step) as f64 / total;
        let ends =
            logs.iter().scan(0.0, |end, log| Some(*end + log * frames_per_log).inspect(|&next| *end = next)).collect();
        Ok(Self { system, recipe, word, pieces, start, ends, turn })
    }

    pub fn frames(&self) -> u64 {
        self.ends.len() as u64 * self.recipe.frames_per_step
    }

    /// The filmed step that a frame lies in, and the time within it.
    fn locate(&self, frame: u64) -> (usize, f64) {
        let leg = self.ends.partition_point(|&end| end <= frame as f64).min(self.ends.len() - 1);
        let start = leg.checked_sub(1).map_or(0.0, |before| self.ends[before]);
        (leg, (frame as f64 - start) / (self.ends[leg] - start))
    }

    /// The window at a step, centred on the limit point of the rest of the word.
    fn window(&self, zoom: &Zoom) -> Result<Window> {
        let (mut rest, mut set) = (Affine::identity(self.system.in_space()), zoom.set());
        for &piece in self.pieces[zoom.depth() as usize..].iter().take(MOST_LETTERS_AHEAD) {
            (rest, set) = (rest * self.system.pieces()[piece].map, self.system.pieces()[piece].set);
            if rest.linear.norm() < PRECISION {
                break;
            }
        }
        let target: Point = rest.apply(&zoom.geometry().extents[set].centre);
        Ok(Window {
            centre: zoom.orientation() * target,
            half_side: Window::standard(&self.system, &self.recipe.style)?,
        })
    }

    pub fn shot(&self, painter: &Painter, leg: &Leg, frame: u64) -> Result<Shot> {
        let (style, size) = (&self.recipe.style, self.recipe.size);
        if style.paper {
            let window = Window::of_photo(&leg.before, style, size)?;
            let scene = painter.scene(&leg.before, &window, style, size, &Linear::identity());
            return Ok(Shot::new(scene, &leg.before, &window, style, Some(leg.letter)));
        }
        let time = self.locate(frame).1;
        let turn: Linear = self.turn.powf(-(frame as f64) / self.frames() as f64).to_rotation_matrix().into_inner();
        Ok(leg.shot(time, painter, style, size, &turn))
    }
}

fn first_zoom(system: &System, recipe: &Recipe) -> Result<Zoom> {
    let purpose = if recipe.looped { Purpose::FlagsOrNothing } else { Purpose::Pictures };
    Zoom::new(system, purpose, camera::reach(system, &recipe.style, recipe.size, !recipe.style.paper)?, recipe.budget)
}

/// The letters of a plan for so many steps, and some more to aim at.
///
/// Every frame depends on the letters ahead, and a film that is resumed with a larger budget must
/// stay the same film. So the chooser has a fixed budget, past which letters are drawn uniformly.
/// The camera needs many times its flags, and will have stopped long before.
pub fn spell(
    system: &System,
    plan: Plan,
    guide: Option<Arc<Guide>>,
    steps: usize,
    watch: &Watch,
) -> Result<Vec<Letter>> {
    let mut route = Route::new(system, plan.clone(), guide)?;
    if steps <= plan.word.len() && plan.chooser != Chooser::Repeat {
        return Ok(plan.word);
    }
    let mut zoom = (plan.chooser != Chooser::Repeat)
        .then(|| Zoom::new(system, Purpose::Choice, Reach::default(), CHOOSING_BUDGET))
        .transpose()?;
    let (mut word, mut set, mut shrunk) = (Vec::new(), 0, 1.0);
    while word.len() < steps || word.len() < steps + MOST_LETTERS_AHEAD && shrunk > PRECISION / 4.0 {
        let chosen = zoom.as_mut().and_then(|zoom| route.advance(zoom).ok());
        zoom = zoom.filter(|_| chosen.is_some());
        let given = if plan.chooser == Chooser::Repeat {
            plan.word.get(word.len() % plan.word.len())
        } else {
            plan.word.get(word.len())
        };
        let letter =
            chosen.or(given.copied()).map_or_else(|| choice::uniform(system, set, word.len() as u64, plan.seed), Ok)?;
        let piece = &system.pieces()[word::piece(system, set, letter.into(), word.len() as u64 + 1)?];
        shrunk *= if word.len() < steps { 1.0 } else { piece.ratio };
        set = piece.set;
        word.push(letter);
        if word.len() % 16 == 0 {
            watch.tick("steps", word.len())?;
        }
    }
    Ok(word)
}

/// Goes down a path once, and hands out its legs.
pub struct Walk<'a> {
    path: &'a Path,
    pub zoom: Zoom,
    leg: Option<Arc<Leg>>,
}

impl<'a> Walk<'a> {
    pub fn new(path: &'a Path) -> Result<Self> {
        Ok(Self { path, zoom: first_zoom(&path.system, &path.recipe)?, leg: None })
    }

    /// The leg of a frame. Frames must be asked for in rising order.
    pub fn leg(&mut self, frame: u64, watch: &Watch) -> Result<Arc<Leg>> {
        let (path, depth) = (self.path, self.path.start + self.path.locate(frame).0);
        if let Some(leg) = self.leg.as_ref().filter(|leg| leg.before.depth() == depth as u64) {
            return Ok(Arc::clone(leg));
        }
        for step in self.zoom.depth() as usize..depth {
            self.zoom.enter(path.word[step])?;
            if step % 64 == 63 {
                watch.tick("steps", step)?;
            }
        }
        let before = self.zoom.snapshot();
        self.zoom.enter(path.word[depth])?;
        let windows = [path.window(&before)?, path.window(&self.zoom)?];
        Ok(Arc::clone(self.leg.insert(Arc::new(Leg::new(
            before.into(),
            self.zoom.snapshot().into(),
            path.word[depth],
            windows,
        )))))
    }
}
