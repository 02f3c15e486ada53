//! The deterministic method: all maps applied so many times to a seed figure.
//!
//! [`seed`] has the figures. [`boxes`] places one on an attractor, and [`drawing`] makes and draws its copies.

mod boxes;
mod drawing;
mod seed;

pub use boxes::{bounding_box, invariant_box};
pub use drawing::{Drawing, Rounds};
pub use seed::{Figure, corner};
