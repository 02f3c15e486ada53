//! Flags, the step, words, and the choice of subpiece.

pub mod choice;
pub mod exact;
mod magnification;
pub mod photo;
pub mod word;

pub use magnification::{Neighbour, Reach, Zoom};
