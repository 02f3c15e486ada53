//! Drawing photos. Start with [`stamping`], which tells how flags become pixels.
//!
//! The [`camera`] chooses a window, a [`scene`] lists the stamps in it, and the [`painter`] draws
//! them with copies of the standard point [`cloud`].

pub mod camera;
pub mod cloud;
#[cfg(test)]
mod direct_tests;
pub mod key_picture;
pub mod orbit;
pub mod painter;
mod piece_colour;
pub mod plane;
pub mod plate;
pub mod precise_window;
pub mod scene;
pub mod space;
pub mod stamping;
pub mod style;
pub mod tiles;
#[cfg(test)]
mod watch_tests;
