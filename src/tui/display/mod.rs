//! What the terminal can show, and pictures in that form.

mod abilities;
mod answers;
mod cells;
pub mod detect;
mod indexed;
mod kinds;
mod mosaic;
mod protocol;
pub mod remembered;
mod tone;

pub use abilities::{Display, Print, Request, WIDEST};
pub use cells::fit_colours;
pub use kinds::{Depth, Graphics};
pub use protocol::placeholders;
