//! What passes between a view and the threads that draw: how to draw a picture, which one it is, and the result.

use super::display::{Display, Encoded};
use super::id::Id;
use super::labels::Label;
use crate::base::error::Result;
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::render::style::Style;
use ratatui::layout::Rect;

/// Draws a picture and its labels. It owns all that it needs, since it runs on another thread.
pub type Draw = Box<dyn FnOnce(&Style, Size) -> Result<(Image, Vec<Label>)> + Send>;

/// What tells one picture from another.
#[derive(Clone, Copy, PartialEq)]
pub struct PictureKey {
    /// A view takes a fresh one whenever it has something else to show.
    pub subject: Id,
    pub area: Rect,
    pub display: Display,
}

#[derive(Clone, Copy)]
pub enum Stage {
    /// It is the first picture with its key, and may be a draft.
    First,
    AfterDraft,
}

pub struct Drawn {
    pub key: PictureKey,
    pub stage: Stage,
    pub encoded: Result<(Encoded, Vec<Label>)>,
}
