//! The step into a subpiece: equation (6) in section 4 of the paper, and step 3 in section 5.
//!
//! When subpiece i becomes the reference, each flag h, the identity included, is replaced by its
//! *children*
//!
//! ```text
//! f_i⁻¹ h f_j    for all j,
//! ```
//!
//! and [`pruning`](super::pruning) drops those that are too far away to matter again. In the paper
//! all maps have one ratio. Here ratios may differ, so a neighbour is split until no part is larger
//! than the new reference, which may take several letters j, or none.
//!
//! A [`Step`] holds what all flags need to know of this. The formula is worked out
//!
//! - in plain big rationals by [`RationalForm::step`], to which a test holds the other two,
//! - exactly and quickly by [`Flags::children`],
//! - in doubles by `RoundedStep::child`, in `rounded/step.rs`.
//!
//! [`RationalForm::step`]: crate::system::rational_form::RationalForm::step
//! [`Flags::children`]: super::exact::flag::Flags::children

use super::place::{Entered, Place};
use super::word::{self, Letter};
use crate::algebra::affine::{self, Affine};
use crate::base::error::Result;
use crate::system::System;
use crate::system::geometry::Geometry;

/// Sizes within this factor count as equal. It decides only in which order pieces are split.
pub const SAME_SIZE: f64 = 1.0 + 1e-9;

pub struct Step<'a> {
    pub system: &'a System,
    pub geometry: &'a Geometry,
    /// The subpiece i that is entered.
    pub piece: usize,
    pub before: &'a Place,
    pub after: Place,
    /// The factor by which the new photo is magnified against the old.
    pub expansion: f64,
    /// A piece is split while its norm on the new photo exceeds this. It is the norm of the new
    /// reference, and at least 1.
    pub largest_norm: f64,
}

impl<'a> Step<'a> {
    /// Fails if the letter names no subpiece that can be entered.
    pub fn new(system: &'a System, before: &'a Place, letter: Letter) -> Result<Self> {
        let piece = word::piece(system, before.set, letter.into(), before.depth + 1)?;
        let geometry = system.geometry()?;
        let Entered {
            place: after,
            expansion,
        } = before.after(system, piece);
        let reference_norm = if system.is_similar() {
            1.0
        } else {
            affine::norm(&after.orientation).max(1.0)
        };
        Ok(Self {
            system,
            geometry,
            piece,
            before,
            after,
            expansion,
            largest_norm: reference_norm * SAME_SIZE,
        })
    }

    /// The enlargement that takes the old photo to the new. It is f_i⁻¹, seen on the photos.
    pub fn new_from_old(&self) -> Affine {
        let control_point = self.before.orientation * self.system.pieces()[self.piece].map.shift;
        Affine {
            linear: Affine::identity(self.system.ambient()).linear * self.expansion,
            shift: -control_point * self.expansion,
        }
    }
}
