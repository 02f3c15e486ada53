//! A window in as many digits as it needs, and its scene.
//!
//! Where a zoom keeps no table of flags, or the user names a window by its coordinates, the stamps
//! are the pieces of a [`Cover`]: they are found from the top, for this window alone.

use super::camera::{self, Window};
use super::cloud::Weighting;
use super::scene::{Cutaway, Scene};
use super::stamping::{Role, Stamp};
use super::style::{Colouring, Effort, Style};
use super::{piece_colour, plane};
use crate::algebra::affine::{Affine, Linear};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::cover::location::{Location, Rooted};
use crate::cover::{Ball, Cover, CoverRoot, Goal, PrecisePoint};
use crate::picture::size::Size;
use crate::system::System;
use crate::zoom::Zoom;
use crate::zoom::step::SAME_SIZE;
use crate::zoom::word::Letter;
use std::sync::Arc;

/// The pieces of a cover for each pixel along the picture's shorter side. A thin piece is a streak,
/// and with several to a pixel none stands out.
fn pieces_per_row(effort: Effort) -> f64 {
    match effort {
        Effort::Draft => 1.5,
        Effort::Frame => 2.5,
        Effort::Still => 8.0,
    }
}

/// However small or large the picture is, its cover may keep so many pieces. The upper end bounds the time.
const PIECES: std::ops::RangeInclusive<f64> = 400.0..=12_000.0;
/// A window whose half side is at least so many radii shows an attractor in space from outside, and nothing is cut away.
const OUTSIDE_VIEW: f64 = 0.5;
/// Points up to so many pixels off the picture still light its rim.
const RIM_PIXELS: f64 = 3.0;

#[derive(Clone)]
pub struct PreciseWindow {
    pub root: Arc<CoverRoot>,
    pub centre: PrecisePoint,
    /// log₂ of half the picture's shorter side.
    pub log_half_side: f64,
    /// The pieces of the reference's word from the root's top.
    pub reference: Vec<u16>,
    /// The radius of the attractor at the reference's size, in half sides.
    pub reference_radius: f64,
}

impl PreciseWindow {
    /// A window on a zoom's photo. `root` is given the photo's magnification in octaves, and
    /// log₂ of the window's half side in the file's lengths.
    pub fn of_photo(
        zoom: &Zoom,
        window: &Window,
        root: impl FnOnce(f64, f64) -> Arc<CoverRoot>,
    ) -> Self {
        let octaves = zoom.place().octaves();
        let root = root(octaves, libm::log2(window.half_side) - octaves);
        let reference = root.reference(zoom);
        let offset = window.centre - zoom.place().centre(zoom.geometry());
        Self {
            centre: reference.point_at(&offset),
            log_half_side: libm::log2(window.half_side) + reference.log_unit,
            reference_radius: zoom.geometry().radius / window.half_side,
            reference: reference.pieces,
            root,
        }
    }

    /// A window on a zoom's photo with a root of its own, so that the scene depends on nothing else.
    pub fn new(zoom: &Zoom, window: &Window) -> Self {
        Self::of_photo(zoom, window, |octaves, log_finest| {
            CoverRoot::on_trail(zoom.system(), zoom.trail(), octaves, log_finest)
        })
    }

    /// A window that the user has named, with a piece near its centre as the reference. It is an
    /// error if the attractor misses it.
    pub fn of_location(
        system: &System,
        location: &Location,
        style: &Style,
        size: Size,
        watch: &Watch,
    ) -> Result<Self> {
        // The span is two half sides, so this asks for a radius of at most `reference_radius`.
        let reference = location.locate(
            system,
            camera::half_sides(system, size),
            0.5 / style.ratio,
            watch,
        )?;
        let Rooted { root, centre } = location.root(system)?;
        Ok(Self {
            root,
            centre,
            log_half_side: location.log_span - 1.0,
            reference,
            reference_radius: 1.0 / style.ratio,
        })
    }

    /// The letters of the reference's word from the top of the root, as far as they can be entered.
    pub fn word(&self) -> Vec<Letter> {
        let system = &self.root.system;
        let pieces = self.reference.iter().map(|&piece| usize::from(piece));
        pieces
            .take_while(|&piece| system.pieces()[piece].inverse.is_some())
            .map(|piece| system.letter(piece))
            .collect()
    }

    /// The shares by which this style spreads mass.
    pub fn shares(&self, style: &Style) -> &[f64] {
        Weighting::of(style).shares(self.root.geometry().measure())
    }

    /// The top of the root, from which any scene can be had.
    pub fn whole(&self, style: &Style) -> Cover {
        Cover::whole(&self.root, self.shares(style))
    }

    /// What a cover must be narrowed to for a picture that is `margin` times as wide and as high.
    pub fn goal(&self, style: &Style, size: Size, margin: f64) -> Goal<'_> {
        let system = &self.root.system;
        let goal = Goal {
            ends_at_reference: style.colouring == Colouring::Focus,
            ..self.goal_of_neighbours(style, size, margin)
        };
        if plane::needs_grains(system) {
            // Sampling on the picture is several times as quick, so it takes over as soon as it can.
            return Goal {
                log_size: plane::LOG_LARGEST_STAMP,
                ..goal
            };
        }
        if goal.ends_at_reference {
            return goal;
        }
        // Larger pieces give no colour to their parts, so stamps of this size need no ancestors.
        let log_plain = libm::log2(piece_colour::plain_radius(system) * margin);
        Goal {
            log_size: log_plain + self.log_half_side - goal.ball.log_radius,
            ..goal
        }
    }

    /// Like [`Self::goal`], but the cover is to consist of the reference and pieces of its size.
    pub fn goal_of_neighbours(&self, style: &Style, size: Size, margin: f64) -> Goal<'_> {
        let system = &self.root.system;
        let log_radius =
            libm::log2(camera::radius(system, style, size) * margin + RIM_PIXELS / size.unit());
        let rows = 2.0 * size.unit() * style.samples(size, system.ambient()) as f64;
        let pieces = rows * pieces_per_row(style.effort);
        Goal {
            ball: Ball {
                centre: self.centre.clone(),
                log_radius: self.log_half_side + log_radius,
            },
            log_size: libm::log2(self.reference_radius * SAME_SIZE) - log_radius,
            spare_octaves: 0.0,
            pieces: pieces.clamp(*PIECES.start(), *PIECES.end()) as usize,
            reference: &self.reference,
            ends_at_reference: true,
        }
    }

    /// The scene of a cover that was narrowed to [`Self::goal`]. `turn` is applied before the camera's own.
    pub fn scene(&self, cover: &Cover, style: &Style, turn: &Linear, margin: f64) -> Scene {
        let scale = libm::exp2(cover.ball.log_radius - self.log_half_side);
        let view_from_ball =
            Affine::linear(style.orbit.turn(self.root.system.ambient()) * turn * scale);
        let stamps = cover.placed().map(|piece| Stamp {
            view_from_set: view_from_ball * piece.ball_from_set,
            set: piece.set,
            role: if piece.is_reference {
                Role::Reference
            } else {
                Role::of_neighbour(piece.key)
            },
            weight: piece.mass,
            stands_for: piece.stands_for,
            ancestors: Vec::new(),
        });
        let CoverRoot { system, top, .. } = &*self.root;
        let is_from_outside = top.depth == 0
            && self.log_half_side > libm::log2(OUTSIDE_VIEW * self.root.geometry().radius);
        let cutaway = match style.colouring {
            _ if is_from_outside => Cutaway::None,
            Colouring::Focus => Cutaway::Reference,
            _ => Cutaway::Centre,
        };
        let needs_grains = cover.is_sample || plane::needs_grains(system);
        Scene {
            stamps: stamps.collect(),
            highlight: None,
            cutaway,
            needs_grains,
            margin,
        }
    }

    /// The scene of a single picture.
    pub fn still(&self, style: &Style, size: Size, turn: &Linear, watch: &Watch) -> Result<Scene> {
        let cover = self
            .whole(style)
            .narrowed(&self.goal(style, size, 1.0), watch)?;
        Ok(self.scene(&cover, style, turn, 1.0))
    }
}
