//! Photos: the camera, the pieces that it sees, and the clouds of points that are stamped for them.

pub mod camera;
pub mod cloud;
#[cfg(test)]
mod direct_tests;
pub mod look;
pub mod orbit;
pub mod painter;
mod piece_colour;
mod plane;
pub mod precise_window;
pub mod scene;
pub mod space;
pub mod style;
pub mod tiles;

/// The names under which the sampler of grains knows piece colours.
mod ink {
    pub use super::piece_colour::{ColourScheme as Inks, PieceColour as Ink, plain_radius};
}
