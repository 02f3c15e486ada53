//! What a picture shows: the pieces of a photo, placed in the view. It is independent of the zoom
//! that it came from, and so can be drawn on another thread.

use super::camera::Window;
use super::style::{Colouring, Style};
use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::base::text;
use crate::picture::palette::{Rgb, rgb};
use crate::system::System;
use crate::zoom::word::Letter;
use crate::zoom::{Place, Zoom};
use std::hash::BuildHasher;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Reference,
    /// With a number from 0 to 1 that tells it from other neighbours.
    Neighbour(f32),
    /// In one given colour, whatever the colouring.
    Plain(Rgb),
}

impl Role {
    /// For the neighbour with this hash.
    pub fn of_neighbour(hash: u64) -> Self {
        Self::Neighbour((hash % 1021) as f32 / 1020.0)
    }
}

/// One copy of a set.
#[derive(Clone, Debug)]
pub struct Stamp {
    pub view_from_set: Affine,
    pub set: usize,
    pub role: Role,
    /// Its measure against that of the heaviest stamp: by the file's probabilities where colour shows those.
    pub weight: f64,
    /// The pieces that it stands for in a sample, or else 1.
    pub stands_for: f64,
    /// The last pieces of its word, the latest first.
    pub ancestors: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Scene {
    pub stamps: Vec<Stamp>,
    /// The subpiece of the reference that stands out.
    pub highlight: Option<Letter>,
    pub cutaway: Cutaway,
    /// Whether only a sample can be drawn of it: the stamps stand for others too, by their weights,
    /// or are far larger than the picture.
    pub needs_grains: bool,
    /// The stamps fill a picture that is this many times as wide and as high.
    pub margin: f64,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            stamps: Vec::new(),
            highlight: None,
            cutaway: Cutaway::None,
            needs_grains: false,
            margin: 1.0,
        }
    }
}

/// In space, the funnel towards the viewer from which pieces are removed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Cutaway {
    #[default]
    None,
    /// Its tip is the centre of the view, which therefore is always seen.
    Centre,
    /// It is wide enough to hold the reference, which stays.
    Reference,
}

impl Scene {
    /// Whether a zoom's flags are all the pieces of its pictures. Else a cover must find them.
    pub fn is_in_flags(zoom: &Zoom) -> bool {
        zoom.table().is_some() || zoom.depth() == 0
    }

    /// `turn` is applied to the photo before the camera's own.
    pub fn of_flags(zoom: &Zoom, window: &Window, style: &Style, turn: &Linear) -> Self {
        let ambient = zoom.system().ambient();
        let view_from_photo = window.view_from_photo(&(style.orbit.turn(ambient) * turn));
        // A table weighs by the probabilities, which without any in the file are the shares.
        let measure = zoom.geometry().measure();
        let is_weighed =
            style.colouring == Colouring::Measure || measure.probabilities == measure.shares;
        let stamps = zoom.pieces().enumerate().map(|(index, piece)| {
            let (flag, descent) = (
                zoom.flag(index),
                zoom.table().map(|table| table.descent(index)),
            );
            let mut coordinates = flag
                .linear
                .iter()
                .chain(&flag.shift)
                .map(|x| (x * 1024.0).round() as i64);
            let hash = rustc_hash::FxBuildHasher.hash_one([(); 12].map(|()| coordinates.next()));
            Stamp {
                view_from_set: view_from_photo * piece.photo_from_set,
                set: piece.set,
                role: if piece.is_reference {
                    Role::Reference
                } else {
                    Role::of_neighbour(hash)
                },
                weight: match descent {
                    Some(descent) if is_weighed => descent.weight,
                    _ => {
                        measure.masses[piece.set]
                            * libm::pow(affine::mean_ratio(&flag.linear, ambient), measure.exponent)
                    }
                },
                stands_for: 1.0,
                ancestors: descent
                    .iter()
                    .flat_map(|descent| descent.ancestors())
                    .collect(),
            }
        });
        let cutaway = match style.colouring == Colouring::Focus || zoom.depth() == 0 {
            _ if style.orbit.flies => Cutaway::None,
            true => Cutaway::Reference,
            false => Cutaway::Centre,
        };
        Self {
            stamps: stamps.collect(),
            cutaway,
            ..Self::default()
        }
    }

    /// The same through a lens, a similarity of the view.
    pub fn through(&self, lens: &Affine) -> Self {
        let moved = |stamp: &Stamp| Stamp {
            view_from_set: *lens * stamp.view_from_set,
            ..stamp.clone()
        };
        Self {
            stamps: self.stamps.iter().map(moved).collect(),
            margin: 1.0,
            ..*self
        }
    }

    pub fn reference(&self) -> Option<&Stamp> {
        self.stamps
            .iter()
            .find(|stamp| stamp.role == Role::Reference)
    }
}

/// A closed outline in the view.
#[derive(Clone, Debug)]
pub struct Outline {
    pub corners: Vec<Point>,
    pub colour: Rgb,
}

/// A scene with all that is laid over it.
#[derive(Clone, Debug, Default)]
pub struct Shot {
    pub scene: Scene,
    /// Another scene, and how far the picture has faded to it.
    pub fade: Option<(Scene, f32)>,
    pub outlines: Vec<Outline>,
    pub caption: Option<String>,
}

pub const RED: Rgb = rgb(0xf0202a);

impl Shot {
    /// The scene of a photo through a window, where `next` is the subpiece about to be entered.
    pub fn new(
        scene: Scene,
        zoom: &Zoom,
        window: &Window,
        style: &Style,
        next: Option<Letter>,
    ) -> Self {
        let scene = Scene {
            highlight: next,
            ..scene
        };
        let outlines = if style.squares {
            squares(zoom.system(), zoom.place(), window, style, next)
        } else {
            Vec::new()
        };
        Self {
            scene,
            fade: None,
            outlines,
            caption: style
                .caption
                .then(|| caption(Some(zoom.depth()), zoom.log10_magnification())),
        }
    }
}

pub fn caption(depth: Option<u64>, log10_magnification: f64) -> String {
    let depth = depth.map_or(String::new(), |depth| format!("depth {depth}   "));
    format!(
        "{depth}magnification {}",
        text::magnification(log10_magnification)
    )
}

/// The paper's window, its small square of half side a₀, and the red square that the next step
/// makes the window.
pub fn squares(
    system: &System,
    place: &Place,
    window: &Window,
    style: &Style,
    next: Option<Letter>,
) -> Vec<Outline> {
    let view_from_photo = window.view_from_photo(&style.orbit.turn(system.ambient()));
    let square = |centre: Point, half_side: f64, colour: Rgb| {
        let corner = |(x, y): (f64, f64)| {
            view_from_photo.apply(&centre)
                + Point::new(x, y, 0.0) * affine::norm(&view_from_photo.linear) * half_side
        };
        Outline {
            corners: [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
                .map(corner)
                .into(),
            colour,
        }
    };
    let (small, colour) = (
        system
            .geometry()
            .map_or(1.0, |geometry| geometry.farthest()),
        style.background.foreground(),
    );
    let mut outlines = vec![
        square(Point::zeros(), small, colour),
        square(Point::zeros(), 0.998 * style.ratio * small, colour),
    ];
    if let Some(piece) = next.and_then(|letter| system.pieces_of(place.set).nth(letter.into())) {
        let expansion = place.after(system, piece).1;
        outlines.push(square(
            place.orientation * system.pieces()[piece].map.shift,
            style.ratio * small / expansion,
            RED,
        ));
    }
    outlines
}
