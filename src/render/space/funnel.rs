//! The **funnel**: a cone that opens towards the viewer, 90° wide. Pieces in it are cut away, so
//! that a picture from deep inside a solid shows more than the nearest wall. See [`Cutaway`].

use super::ball::Ball;
use crate::algebra::affine::Point;
use crate::render::cloud::Clouds;
use crate::render::scene::{Cutaway, Scene};
use crate::render::stamping::{Role, Stamp};
use crate::system::System;
use std::f64::consts::FRAC_1_SQRT_2;

/// A piece is cut away or kept whole once its radius is this part of its distance from the tip.
/// The rule knows no scale, so the funnel stands still while the camera moves in.
const CUT: f64 = 0.16;
/// The tip lies so many radii behind the centre of the reference, or of a highlighted subpiece. Chosen by eye.
const BEHIND_REFERENCE: f64 = 1.2;
const BEHIND_HIGHLIGHT: f64 = 0.3;

pub struct Funnel {
    tip: Point,
}

/// What the funnel does to a piece.
pub enum Fate {
    Kept,
    CutAway,
    /// It lies across the wall, and its parts are to be asked.
    Open,
}

/// The subpiece of a stamp that stands out, if there is one.
pub fn highlighted(system: &System, scene: &Scene, stamp: &Stamp) -> Option<usize> {
    if stamp.role != Role::Reference {
        return None;
    }
    system.pieces_of(stamp.set).nth(scene.highlight?.into())
}

/// Whether a stamp is kept even where it lies in the funnel.
pub fn spares(scene: &Scene, stamp: &Stamp) -> bool {
    match scene.cutaway {
        Cutaway::None => true,
        Cutaway::Reference => stamp.role == Role::Reference,
        Cutaway::Centre => false,
    }
}

impl Funnel {
    pub fn new(clouds: &Clouds, scene: &Scene) -> Self {
        let Some(reference) = scene.reference() else {
            return Self {
                tip: Point::zeros(),
            };
        };
        let ball = Ball::of_stamp(reference, clouds);
        // A highlighted subpiece takes the reference's place in the funnel, so that it is seen even from behind.
        let tip = match highlighted(&clouds.system, scene, reference) {
            Some(piece) => {
                let centre = reference
                    .view_from_set
                    .apply(&clouds.geometry().piece_centres[piece]);
                let ratio = clouds.system.pieces()[piece].ratio;
                centre - Point::z() * ball.radius * ratio * BEHIND_HIGHLIGHT
            }
            None if spares(scene, reference) => {
                ball.centre - Point::z() * ball.radius * BEHIND_REFERENCE
            }
            None => Point::zeros(),
        };
        Self { tip }
    }

    /// The fate of a piece that can still be split.
    #[inline]
    pub fn fate(&self, ball: &Ball) -> Fate {
        let from_tip = ball.centre - self.tip;
        if ball.radius <= self.depth(ball).abs().max(CUT * from_tip.norm()) {
            self.fate_of_centre(ball)
        } else {
            Fate::Open
        }
    }

    /// The fate of a piece that goes with its centre.
    #[inline]
    pub fn fate_of_centre(&self, ball: &Ball) -> Fate {
        if self.depth(ball) > 0.0 {
            Fate::CutAway
        } else {
            Fate::Kept
        }
    }

    /// How far a ball's centre lies inside the wall. It is negative outside.
    #[inline]
    fn depth(&self, ball: &Ball) -> f64 {
        let from_tip = ball.centre - self.tip;
        (from_tip.z - from_tip.xy().norm()) * FRAC_1_SQRT_2
    }
}
