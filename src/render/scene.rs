//! What a picture shows: the pieces of a photo, placed in the view. It is independent of the zoom
//! that it came from, and so can be drawn on another thread.

use super::camera::Window;
use super::stamping::{self, Role, Stamp};
use super::style::{Colouring, Style};
use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::base::text;
use crate::picture::palette::{Rgb, rgb};
use crate::system::System;
use crate::zoom::word::Letter;
use crate::zoom::{Place, Zoom};

/// The paper's window is drawn this much smaller than it is, so that its line lies on the picture.
const WINDOW_INSET: f64 = 0.998;

/// The colour in which the paper marks the subpiece that is entered next.
pub const RED: Rgb = rgb(0xf0202a);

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

    /// The scene of a zoom's flags in a window. `turn` is applied to the photo before the camera's own.
    pub fn of_flags(zoom: &Zoom, window: &Window, style: &Style, turn: &Linear) -> Self {
        let ambient = zoom.system().ambient();
        let view_from_photo = window.view_from_photo(&(style.orbit.turn(ambient) * turn));
        let cutaway = if style.orbit.flies {
            Cutaway::None
        } else if style.colouring == Colouring::Focus || zoom.depth() == 0 {
            Cutaway::Reference
        } else {
            Cutaway::Centre
        };
        Self {
            stamps: stamping::stamps(zoom, view_from_photo, style),
            cutaway,
            ..Self::default()
        }
    }

    /// This scene, seen through a **lens**: a similarity of the view, which moves, turns and enlarges
    /// the picture a little. That lets one scene serve several frames of a film, as far as its margin reaches.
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

/// What was made of a scene, as one picture shows it.
pub struct Seen<'a, T> {
    pub content: &'a T,
    /// See [`Scene::through`]. It must stay within the scene's margin.
    pub lens: Affine,
    /// The part that it has in a blend of two.
    pub weight: f32,
}

/// A closed outline in the view.
#[derive(Clone, Debug)]
pub struct Outline {
    pub corners: Vec<Point>,
    pub colour: Rgb,
}

/// Another scene that a picture is fading to.
#[derive(Clone, Debug)]
pub struct Fade {
    pub to: Scene,
    /// How far the picture has faded, from 0 to 1.
    pub part: f32,
}

/// All that one picture shows: a scene, and what is laid over it.
#[derive(Clone, Debug, Default)]
pub struct Shot {
    pub scene: Scene,
    pub fade: Option<Fade>,
    pub outlines: Vec<Outline>,
    pub caption: Option<String>,
}

impl Shot {
    /// The shot of a photo's scene in a window, where `next` is the subpiece about to be entered.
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

/// The line that tells the magnification, and the depth if there is one.
pub fn caption(depth: Option<u64>, log10_magnification: f64) -> String {
    let depth = depth.map_or(String::new(), |depth| format!("depth {depth}   "));
    format!(
        "{depth}magnification {}",
        text::magnification(log10_magnification)
    )
}

/// The paper's window, its small square of half side a₀, and the red square that the next step
/// makes the window (section 5 of the paper, on step 1).
pub fn squares(
    system: &System,
    place: &Place,
    window: &Window,
    style: &Style,
    next: Option<Letter>,
) -> Vec<Outline> {
    let Ok(geometry) = system.geometry() else {
        // Without an attractor there is nothing to frame.
        return Vec::new();
    };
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
    let small = geometry.farthest();
    let colour = style.background.foreground();
    let mut outlines = vec![
        square(Point::zeros(), small, colour),
        square(Point::zeros(), WINDOW_INSET * style.ratio * small, colour),
    ];
    if let Some(piece) = next.and_then(|letter| system.pieces_of(place.set).nth(letter.into())) {
        let expansion = place.after(system, piece).expansion;
        outlines.push(square(
            place.orientation * system.pieces()[piece].map.shift,
            style.ratio * small / expansion,
            RED,
        ));
    }
    outlines
}
