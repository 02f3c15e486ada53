//! The camera's path through a film: where it stands at each frame.
//!
//! The camera closes in on one point, the target: the limit point of a word, or the centre of a given window.

use super::flight::{self, Course, Flight};
use super::plan::Film;
use super::steps::Steps;
use crate::algebra::affine::{Affine, Ambient, Linear, Point};
use crate::base::error::{Result, bail};
use crate::base::watch::Watch;
use crate::render::camera::{self, Window};
use crate::render::orbit::Orbit;
use crate::render::precise_window::PreciseWindow;
use crate::render::scene::Scene;
use crate::render::space::clearance::Clearance;
use crate::system::System;
use crate::zoom::{Place, Zoom};

/// A film that opens on the whole attractor has brought its target to the centre after so many octaves, or at its
/// end if that is sooner. It was chosen by eye.
const CENTRING_OCTAVES: f64 = 3.0;

/// What the camera closes in on.
pub enum Aim {
    Word(Box<Steps>),
    Window {
        /// The last frame shows this window.
        end: PreciseWindow,
        /// [`Pose::log_half_side`] at the first frame.
        log_start: f64,
        frames: u64,
    },
}

pub struct CameraPath {
    pub system: System,
    pub film: Film,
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
    /// The vector from the target to the centre of the picture, in those half sides.
    pub offset: Point,
    /// This turn is applied to the attractor before the camera's own.
    pub turn: Linear,
}

impl Pose {
    /// What the camera sees of the photo at a place along the word.
    pub fn window(&self, steps: &Steps, place: &Place) -> Window {
        let half_side = libm::exp2(self.log_half_side + place.octaves());
        Window {
            centre: steps.window(place).centre + self.offset * half_side,
            half_side,
        }
    }
}

impl CameraPath {
    pub fn new(system: System, mut film: Film, watch: &Watch) -> Result<Self> {
        film.validate()?;
        film.style.orbit.upright = Orbit::of(&system).upright;
        if film.style.orbit.flies
            && (film.location.is_some() || !Film::can_fly(&system, &film.style))
        {
            bail!(
                "a flight needs similarities of space that keep a lattice, a word to follow, and no squares; use --flight off"
            );
        }
        let whole = if film.approach {
            Window::holding(&system.geometry()?.extents[0], &film.style.orbit, film.size)
        } else {
            Window::of_photo(&Zoom::whole(&system)?, &film.style, film.size)?
        };
        match &film.location {
            Some(location) => {
                let end =
                    PreciseWindow::of_location(&system, location, &film.style, film.size, watch)?;
                Ok(Self::to_window(system, film, &whole, end))
            }
            None => Self::along_word(system, film, &whole, watch),
        }
    }

    /// The path from the window round the `whole` attractor to the window `end`. Each octave counts as a step.
    fn to_window(system: System, film: Film, whole: &Window, end: PreciseWindow) -> Self {
        let log_start = libm::log2(whole.half_side);
        let target = end.centre.seen_from(&end.root.origin(), log_start);
        let octaves = (log_start - end.log_half_side).abs();
        let frames = film.frames(octaves.ceil().max(1.0) as u64);
        Self {
            system,
            film,
            aim: Aim::Window {
                end,
                log_start,
                frames,
            },
            offset: whole.centre / whole.half_side - target,
            flight: None,
        }
    }

    fn along_word(system: System, film: Film, whole: &Window, watch: &Watch) -> Result<Self> {
        // Other films without a duration keep the window that their recipes have always had.
        let opens_on_whole = film.approach
            || film.duration.is_some() && film.skip == 0 && !film.looped && !film.style.squares;
        let opening = opens_on_whole.then_some(whole.half_side);
        let steps = Steps::new(&system, &film, opening, watch)?;
        let offset = if opens_on_whole {
            let target = steps.window(&Place::top(&system)).centre;
            (whole.centre - target) / whole.half_side
        } else {
            Point::zeros()
        };
        let mut path = Self {
            system,
            film,
            aim: Aim::Word(steps.into()),
            offset,
            flight: None,
        };
        if path.film.style.orbit.flies
            && let Some(steps) = path.steps()
        {
            path.flight = Some(path.plan_flight(steps, watch)?);
        }
        Ok(path)
    }

    fn plan_flight(&self, steps: &Steps, watch: &Watch) -> Result<Flight> {
        if !steps.has_table {
            bail!(Limit: "the pieces are too many for a flight; raise --budget, or use --flight off");
        }
        let style = &self.film.style;
        let geometry = self.system.geometry()?;
        let distance = style
            .orbit
            .eye()
            .expect("a camera that flies has a distance");
        let last = (self.octaves() * flight::STAGES_PER_OCTAVE).ceil().max(2.0) as usize;
        let mut zoom = steps.first.clone();
        let clearance = |stage: usize| {
            watch.tick("stages of the flight", stage)?;
            let time = self.end() * stage as f64 / last as f64;
            for &letter in &steps.word[zoom.depth() as usize..steps.locate(time).depth] {
                zoom.enter(letter)?;
            }
            let pose = self.pose(time);
            let window = pose.window(steps, zoom.place());
            Ok(Clearance::new(
                &self.system,
                geometry,
                &Scene::of_flags(&zoom, &window, style, &pose.turn),
                distance,
                flight::LEAST_CLEARANCE..=flight::AMPLE_CLEARANCE,
            ))
        };
        let course = if self.film.looped {
            Course::Loop
        } else if self.film.approach {
            Course::Approach
        } else {
            Course::Open
        };
        Flight::new((0..=last).map(clearance), distance, course)
    }

    /// What the user should know about how true the pictures are.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(steps) = self.steps() {
            warnings.extend_from_slice(&steps.warnings);
        }
        if let Some(flight) = &self.flight
            && flight.crashes > 0
        {
            warnings.push(
                "the flight found no gap in places, and passes through the set; try another word, or --flight off".into(),
            );
        }
        warnings
    }

    pub fn steps(&self) -> Option<&Steps> {
        match &self.aim {
            Aim::Word(steps) => Some(steps),
            Aim::Window { .. } => None,
        }
    }

    pub fn frames(&self) -> u64 {
        match &self.aim {
            Aim::Word(steps) => steps.frames,
            Aim::Window { frames, .. } => *frames,
        }
    }

    /// The time at which the camera arrives. A word's last step ends after the last frame.
    pub fn end(&self) -> f64 {
        match &self.aim {
            Aim::Word(steps) => steps.frames as f64,
            Aim::Window { frames, .. } => (frames - 1) as f64,
        }
    }

    /// The time that a frame shows.
    pub fn time(&self, frame: u64) -> f64 {
        self.film.time(frame, self.frames())
    }

    /// By how much the camera turns in the whole film, apart from a flight.
    pub fn radians(&self) -> f64 {
        self.steps().map_or(0.0, |steps| steps.turn.angle()) + self.film.turn.abs().to_radians()
    }

    /// [`Pose::log_half_side`] at a time.
    pub fn log_half_side(&self, time: f64) -> f64 {
        match &self.aim {
            Aim::Word(steps) => steps.log_half_side(time),
            Aim::Window { end, .. } if time >= self.end() => end.log_half_side,
            Aim::Window { end, log_start, .. } => {
                log_start + (end.log_half_side - log_start) * time / self.end()
            }
        }
    }

    /// By how much the whole film magnifies or, rarely, shrinks.
    pub fn octaves(&self) -> f64 {
        (self.log_half_side(0.0) - self.log_half_side(self.end())).abs()
    }

    pub fn pose(&self, time: f64) -> Pose {
        let part = if self.end() > 0.0 {
            time / self.end()
        } else {
            1.0
        };
        let mut turn = match self.steps() {
            Some(steps) => steps.turn.powf(-part).to_rotation_matrix().into(),
            None => Linear::identity(),
        };
        turn = self.film.turn_at(time, self.frames()) * turn;
        if let Some(flight) = &self.flight {
            // A flight's turns are those of the view, so they act after the camera's own.
            let orbit = self.film.style.orbit.turn(Ambient::Space);
            turn = orbit.transpose() * flight.turn(part) * orbit * turn;
        }
        let centred = (part * (self.octaves() / CENTRING_OCTAVES).max(1.0)).min(1.0);
        Pose {
            log_half_side: self.log_half_side(time),
            offset: self.offset * (1.0 - camera::eased(centred)),
            turn,
        }
    }

    /// The similarity that takes the view from one pose to the view from another.
    pub fn lens(&self, from: &Pose, to: &Pose) -> Affine {
        let orbit = self.film.style.orbit.turn(self.system.ambient());
        let scale = libm::exp2(from.log_half_side - to.log_half_side);
        let view = orbit * to.turn;
        Affine {
            linear: view * (orbit * from.turn).transpose() * scale,
            shift: view * (from.offset * scale - to.offset),
        }
    }
}
