//! Stamping: a photo is drawn by placing one copy of the standard point cloud for each flag.
//!
//! This is step 4 of the algorithm in section 5 of the paper, "Plotting the magnification". Its
//! section 4 gives the principle: magnify some tens of flags in place of tens of thousands of points,
//! and then "transform one copy of our standard point cloud to each position and direction". Such a
//! copy is a [`Stamp`] here, and [`stamps`] makes one of each flag. The cloud is step 1, in [`super::cloud`].
//!
//! # From stamps to pixels
//!
//! The paper plots every point of every copy. Here a stamp is first split into its subpieces, and those
//! again. Pieces that are off the picture are skipped, and each of the others gets a colour
//! ([`super::piece_colour`]). A piece that is some pixels across is split no further, and is called a
//! **leaf**, as in any tree. The [`Painter`](super::painter::Painter) then draws the leaves in one of three ways.
//!
//! - [`super::plane`] adds the points of a cloud for each leaf into a buffer of mass and colour. Where
//!   leaves would be too many, it draws a sample of small pieces, the **grains**.
//! - [`super::space`] goes through the leaves from front to back, keeps the nearest point in each
//!   pixel, and works out light and shade from the heights of those points.
//! - [`super::tiles`] needs no points. It fills each leaf of a tiling from a grid of distances to
//!   the tile's edge, and draws lines between them.
//!
//! Where a zoom's flags are not all the pieces of its picture, the stamps come from a cover instead;
//! see [`super::precise_window`]. They are drawn in the same ways.

use super::style::{Colouring, Style};
use crate::algebra::affine::{self, Affine};
use crate::picture::palette::{self, Rgb};
use crate::zoom::Zoom;
use std::hash::BuildHasher;

/// A flag's numbers are rounded to so many steps a unit before they are hashed, so that rounding errors change no colour.
const HASH_STEPS: f64 = 1024.0;

/// One copy of a set, placed in the view.
#[derive(Clone, Debug)]
pub struct Stamp {
    pub view_from_set: Affine,
    pub set: usize,
    pub role: Role,
    /// Its mass, in a unit that all stamps of a scene share. Where colour shows the measure, it follows the file's probabilities.
    pub weight: f64,
    /// The number of pieces that it stands for in a sample, or else 1.
    pub stands_for: f64,
    /// The last pieces of its word, the latest first.
    pub ancestors: Vec<usize>,
}

/// What a stamp is in its photo, which bears on its colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Reference,
    /// A neighbour has a number from 0 to 1 that tells it from the others.
    Neighbour(f32),
    /// The stamp has this colour, whatever the colouring.
    Plain(Rgb),
}

impl Role {
    /// The role of the neighbour with this hash.
    pub fn of_neighbour(hash: u64) -> Self {
        Self::Neighbour(palette::place_of_hash(hash))
    }
}

/// One stamp for each flag h of a zoom, the reference's included.
///
/// The photo shows the set D h(A), where D is the direction of the reference, which the paper calls its direction matrix.
pub fn stamps(zoom: &Zoom, view_from_photo: Affine, style: &Style) -> Vec<Stamp> {
    let measure = zoom.geometry().measure();
    // A table weighs its flags by the probabilities, which are the shares if the file gives none.
    let uses_table_weights =
        style.colouring == Colouring::Measure || measure.probabilities == measure.shares;
    let mut stamps = Vec::with_capacity(zoom.pieces().len());
    for (index, piece) in zoom.pieces().enumerate() {
        let flag = zoom.flag(index);
        let descent = zoom.table().map(|table| table.descent(index));
        let role = if piece.is_reference {
            Role::Reference
        } else {
            Role::of_neighbour(hash(&flag))
        };
        let weight = match descent {
            Some(descent) if uses_table_weights => descent.weight,
            _ => {
                let ratio = affine::mean_ratio(&flag.linear, zoom.system().ambient());
                measure.masses[piece.set] * libm::pow(ratio, measure.exponent)
            }
        };
        stamps.push(Stamp {
            view_from_set: view_from_photo * piece.photo_from_set,
            set: piece.set,
            role,
            weight,
            stands_for: 1.0,
            ancestors: descent.map_or_else(Vec::new, |descent| descent.ancestors().collect()),
        });
    }
    stamps
}

/// A hash of a flag's twelve numbers. A neighbour therefore has the same colour in every photo that has it.
fn hash(flag: &Affine) -> u64 {
    let numbers = flag.linear.iter().chain(&flag.shift);
    let mut rounded = numbers.map(|x| (x * HASH_STEPS).round() as i64);
    let all: [Option<i64>; 12] = std::array::from_fn(|_| rounded.next());
    rustc_hash::FxBuildHasher.hash_one(all)
}
