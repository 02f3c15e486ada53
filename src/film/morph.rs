//! A film of one system that turns into another. Each frame shows the whole attractor of a system [between](Blend) them.

use super::plan::Film;
use crate::algebra::affine::Linear;
use crate::base::error::{Result, bail};
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::render::camera::Window;
use crate::render::orbit::Orbit;
use crate::render::painter::Painter;
use crate::render::plane;
use crate::render::scene::{Scene, Shot};
use crate::system::System;
use crate::system::blend::{Blend, End};
use crate::zoom::Zoom;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// The window is fitted at the ends of so many stretches of the way. One that was fitted to every frame would jitter.
const STRETCHES: usize = 24;

pub struct Morph {
    pub film: Film,
    pub frames: u64,
    blend: Blend,
    names: [String; 2],
    /// The windows that fit the attractor at evenly spaced parts of the way.
    windows: Vec<Window>,
    /// Whether some system on the way needs grains. Then all are drawn so, or else the look would jump.
    needs_grains: bool,
}

/// The system at a part of the way, if it has an attractor.
fn system_at(blend: &Blend, part: f64) -> Result<System> {
    let with_attractor = |system: System| system.geometry().map(drop).map(|()| system);
    blend.at(part).and_then(with_attractor).map_err(|cause| {
        let percent = 100.0 * part;
        cause
            .about(format!(
                "at {percent:.0}% of the way from one system to the other"
            ))
            .advise("another order of the maps may help")
    })
}

impl Morph {
    pub fn new(from: &System, to: &System, mut film: Film, watch: &Watch) -> Result<Self> {
        film.validate_turn()?;
        let frames = film.frames(film.steps.unwrap_or_default());
        if frames == 0 {
            bail!("there is nothing to film: --steps is 0");
        }
        let end = |system| End {
            system,
            upright: Orbit::of(system).upright,
        };
        let blend = Blend::new(&end(from), &end(to))?;
        film.style.orbit.upright = Linear::identity();
        let fit = |stretch: usize| {
            watch.check()?;
            let system = system_at(&blend, stretch as f64 / STRETCHES as f64)?;
            Ok((window(&system, &film)?, plane::needs_grains(&system)))
        };
        let (windows, needs_grains): (_, Vec<bool>) = (0..=STRETCHES)
            .into_par_iter()
            .map(fit)
            .collect::<Result<_>>()?;
        Ok(Self {
            film,
            frames,
            blend,
            names: [from, to].map(|system| system.name().into()),
            windows,
            needs_grains: needs_grains.contains(&true),
        })
    }

    /// The part of the way at a time. A loop goes there and back, and rests at each end.
    fn part(&self, time: f64) -> f64 {
        let part = time / self.film.span(self.frames);
        if self.film.looped {
            (1.0 - libm::cos(TAU * part)) / 2.0
        } else {
            part
        }
    }

    /// A quadratic B-spline blends the fitted windows, so that the camera's way has no corners. Beyond each end they go
    /// on in a straight line, so that it starts and ends with theirs.
    fn window(&self, part: f64) -> Window {
        let along = part * STRETCHES as f64;
        let nearest = along.round() as usize;
        let offset = along - along.round();
        let at = |k: usize| {
            self.windows[k]
                .centre
                .push(libm::log(self.windows[k].half_side))
        };
        let before = nearest
            .checked_sub(1)
            .map_or_else(|| 2.0 * at(0) - at(1), at);
        let after = if nearest < STRETCHES {
            at(nearest + 1)
        } else {
            2.0 * at(nearest) - before
        };
        let blend = before * (0.5 * (0.5 - offset).powi(2))
            + at(nearest) * (0.75 - offset * offset)
            + after * (0.5 * (0.5 + offset).powi(2));
        Window {
            centre: blend.xyz(),
            half_side: libm::exp(blend.w),
        }
    }

    pub fn draw(&self, frame: u64, watch: &Watch) -> Result<Image> {
        let Film { style, size, .. } = &self.film;
        let time = self.film.time(frame, self.frames);
        let part = self.part(time);
        let system = system_at(&self.blend, part)?;
        let turn = self.film.turn_at(time, self.frames);
        let [from, to] = &self.names;
        let shot = Shot {
            scene: Scene {
                needs_grains: self.needs_grains,
                ..Scene::of_flags(&Zoom::whole(&system)?, &self.window(part), style, &turn)
            },
            caption: style
                .caption
                .then(|| format!("{:.0}%   from {from} to {to}", 100.0 * part)),
            ..Shot::default()
        };
        Painter::new(&system)?
            .watched(watch)
            .draw(&shot, style, *size)
    }
}

/// The window that holds an attractor throughout a film.
fn window(system: &System, film: &Film) -> Result<Window> {
    if film.turn == 0.0 {
        return Window::of_photo(&Zoom::whole(system)?, &film.style, film.size);
    }
    // Its ball looks the same from every side.
    let extent = &system.geometry()?.extents[0];
    Ok(Window::fitting(
        std::iter::once(extent.centre),
        extent.radius,
        film.size,
        &film.style.orbit,
        system.ambient(),
    ))
}
