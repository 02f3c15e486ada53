//! The camera's path through a film: where it stands at each frame.

use super::flight::{self, Flight};
use super::recipe::Recipe;
use super::steps::Steps;
use crate::algebra::affine::{Affine, Ambient, Linear, Point};
use crate::base::error::{Result, bail};
use crate::base::watch::Watch;
use crate::render::camera::Window;
use crate::render::orbit::Orbit;
use crate::render::precise_window::PreciseWindow;
use crate::render::scene::Scene;
use crate::render::space::clearance::Clearance;
use crate::system::System;
use crate::zoom::{Place, Zoom};

/// A film that opens on the whole attractor has brought its target to the centre after so many octaves.
const CENTRING: f64 = 3.0;

/// What the camera closes in on.
pub enum Aim {
    Word(Box<Steps>),
    /// The last frame shows this window.
    Window {
        end: PreciseWindow,
        log_start: f64,
        frames: u64,
    },
}

pub struct CameraPath {
    pub system: System,
    pub recipe: Recipe,
    pub aim: Aim,
    /// [`Pose::offset`] at the first frame.
    pub offset: Point,
    flight: Option<Flight>,
}

/// The camera at one time.
#[derive(Clone, Copy)]
pub struct Pose {
    /// log₂ of half the picture's shorter side, in the file's lengths.
    pub log_half_side: f64,
    /// From the target to the centre of the picture, in those half sides.
    pub offset: Point,
    /// Applied to the attractor before the camera's own turn.
    pub turn: Linear,
}

impl CameraPath {
    pub fn new(mut recipe: Recipe, watch: &Watch) -> Result<Self> {
        recipe.validate()?;
        let system = System::new(recipe.system.clone())?;
        recipe.style.orbit.upright = Orbit::of(&system).upright;
        if recipe.style.orbit.flies
            && (recipe.location.is_some() || !Recipe::can_fly(&system, &recipe.style))
        {
            bail!(
                "a flight needs similarities of space that keep a lattice, a word to follow, and no squares; use --flight off"
            );
        }
        let (style, size) = (&recipe.style, recipe.size);
        let whole = Window::of_photo(&Zoom::whole(&system)?, style, size)?;
        let (aim, offset) = if let Some(location) = &recipe.location {
            let (end, log_start) = (
                PreciseWindow::of_location(&system, location, style, size)?,
                libm::log2(whole.half_side),
            );
            let offset = whole.centre / whole.half_side
                - end.centre.seen_from(&end.root.origin(), log_start);
            let frames =
                recipe.frames((log_start - end.log_half_side).abs().ceil().max(1.0) as u64);
            (
                Aim::Window {
                    end,
                    log_start,
                    frames,
                },
                offset,
            )
        } else {
            // Films without a duration keep the window that their recipes have always had.
            let opens =
                recipe.duration.is_some() && recipe.skip == 0 && !recipe.looped && !style.squares;
            let steps = Steps::new(&system, &recipe, opens.then_some(whole.half_side), watch)?;
            let target = steps.window(&Place::top(&system)).centre;
            let offset = if opens {
                (whole.centre - target) / whole.half_side
            } else {
                Point::zeros()
            };
            (Aim::Word(steps.into()), offset)
        };
        let mut path = Self {
            system,
            recipe,
            aim,
            offset,
            flight: None,
        };
        path.flight = path
            .steps()
            .filter(|_| path.recipe.style.orbit.flies)
            .map(|steps| path.fly(steps, watch))
            .transpose()?;
        Ok(path)
    }

    fn fly(&self, steps: &Steps, watch: &Watch) -> Result<Flight> {
        if !steps.has_table {
            bail!(Limit: "the pieces are too many for a flight; raise --budget, or use --flight off");
        }
        let (style, geometry, mut zoom) = (
            &self.recipe.style,
            self.system.geometry()?,
            steps.first.clone(),
        );
        let (times, distance) = (
            (self.octaves() * flight::TIMES_PER_OCTAVE).ceil().max(2.0) as usize,
            style.orbit.eye().unwrap_or(1.0),
        );
        let space = |time: usize| {
            watch.tick("stages of the flight", time)?;
            let frame = self.end() * time as f64 / times as f64;
            steps.word[zoom.depth() as usize..steps.locate(frame).0]
                .iter()
                .try_for_each(|&letter| zoom.enter(letter))?;
            let pose = self.pose(frame);
            let half_side = libm::exp2(pose.log_half_side + zoom.place().octaves());
            let window = Window {
                centre: steps.window(zoom.place()).centre + pose.offset * half_side,
                half_side,
            };
            Ok(Clearance::new(
                &self.system,
                geometry,
                &Scene::of_flags(&zoom, &window, style, &pose.turn),
                distance,
                flight::CLEARANCES,
            ))
        };
        Flight::new((0..=times).map(space), distance, self.recipe.looped)
    }

    /// What the user should know about how true the pictures are.
    pub fn warnings(&self) -> Vec<String> {
        let crashes = self.flight.iter().filter(|flight| flight.crashes > 0);
        let crashes = crashes.map(|_| {
            "the flight found no gap in places, and passes through the set; try another word, or --flight off".into()
        });
        self.steps()
            .iter()
            .flat_map(|steps| steps.warnings.clone())
            .chain(crashes)
            .collect()
    }

    pub fn steps(&self) -> Option<&Steps> {
        if let Aim::Word(steps) = &self.aim {
            Some(steps)
        } else {
            None
        }
    }

    pub fn frames(&self) -> u64 {
        match &self.aim {
            Aim::Word(steps) => steps.frames,
            Aim::Window { frames, .. } => *frames,
        }
    }

    /// The time, in frames, at which the camera arrives. A word's last step ends after the last frame.
    pub fn end(&self) -> f64 {
        (self.frames() - u64::from(self.steps().is_none())) as f64
    }

    fn log_half_side(&self, frame: f64) -> f64 {
        match &self.aim {
            Aim::Word(steps) => {
                let (depth, time) = steps.locate(frame);
                let (place, expansion) = steps.place(depth);
                libm::log2(steps.half_side) - place.octaves() - time * libm::log2(expansion)
            }
            Aim::Window { end, .. } if frame >= self.end() => end.log_half_side,
            Aim::Window { end, log_start, .. } => {
                log_start + (end.log_half_side - log_start) * frame / self.end()
            }
        }
    }

    /// By how much the whole film magnifies or, rarely, shrinks.
    pub fn octaves(&self) -> f64 {
        (self.log_half_side(0.0) - self.log_half_side(self.end())).abs()
    }

    pub fn pose(&self, frame: f64) -> Pose {
        let part = if self.end() > 0.0 {
            frame / self.end()
        } else {
            1.0
        };
        let centred = (part * (self.octaves() / CENTRING).max(1.0)).min(1.0);
        let turn = self.steps().map_or(Linear::identity(), |steps| {
            steps.turn.powf(-part).to_rotation_matrix().into()
        });
        let orbit = self.recipe.style.orbit.turn(Ambient::Space);
        let turn = self.flight.as_ref().map_or(turn, |flight| {
            orbit.transpose() * flight.turn(part) * orbit * turn
        });
        let offset = self.offset * (1.0 - centred * centred * (3.0 - 2.0 * centred));
        Pose {
            log_half_side: self.log_half_side(frame),
            offset,
            turn,
        }
    }

    /// The similarity that takes the view from one pose to the view from another.
    pub fn lens(&self, from: &Pose, to: &Pose) -> Affine {
        let orbit = self.recipe.style.orbit.turn(self.system.ambient());
        let scale = libm::exp2(from.log_half_side - to.log_half_side);
        let view = orbit * to.turn;
        Affine {
            linear: view * (orbit * from.turn).transpose() * scale,
            shift: view * (from.offset * scale - to.offset),
        }
    }
}
