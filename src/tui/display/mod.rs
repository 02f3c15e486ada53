//! What the terminal can show, and pictures in that form.
//!
//! A **cell** is the place of one character. [`detect`] finds out what the terminal can do, and makes a [`Display`].
//! That encodes a picture either in real pixels, by a [`protocol`], or as one character for each cell: by [`cells`], or
//! as a [`mosaic`].

mod abilities;
mod answers;
mod cells;
pub mod detect;
mod indexed;
mod kinds;
mod mosaic;
mod protocol;
pub mod remembered;
mod tmux;
mod tone;

pub use abilities::{Display, Encoded, Request, WIDEST};
pub use indexed::fit_colours;
pub use kinds::{Depth, Graphics};
pub use protocol::placeholders;
