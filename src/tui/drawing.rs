//! A request for a picture, and the picture that answers it.

use super::display::{Display, Encoded};
use super::labels::Label;
use crate::base::error::Result;
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::render::style::Style;
use ratatui::layout::Rect;

pub type Draw = Box<dyn FnOnce(&Style, Size) -> Result<(Image, Vec<Label>)> + Send>;

/// What tells one picture from another.
#[derive(Clone, Copy, PartialEq)]
pub struct PictureKey {
    /// A ticket that changes whenever the subject does.
    pub subject: u64,
    pub area: Rect,
    pub display: Display,
}

pub struct Drawn {
    pub key: PictureKey,
    pub follows_draft: bool,
    pub encoded: Result<(Encoded, Vec<Label>)>,
}
