//! Photos: the camera, the pieces that it sees, and the clouds of points that are stamped for them.

pub mod camera;
pub mod cloud;
#[cfg(test)]
mod direct;
mod ink;
pub mod look;
pub mod orbit;
pub mod painter;
mod plane;
pub mod precise_window;
pub mod scene;
pub mod space;
pub mod style;
pub mod tiles;
