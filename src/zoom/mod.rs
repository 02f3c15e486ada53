//! Flags, the step, words, and the choice of subpiece.

pub mod choice;
mod direction;
pub mod flag;
mod memo;
pub mod photo;
mod step;
pub mod word;

pub use step::{Neighbour, Reach, Zoom};
