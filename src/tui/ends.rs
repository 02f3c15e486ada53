//! What the explorer opens with, and what it leaves.

use super::message::Origin;
use crate::cover::location::Location;
use crate::formats::catalogue::Catalogue;
use crate::system::System;
use crate::zoom::Zoom;
use crate::zoom::word::Letter;

/// What the explorer opens with.
pub enum Start {
    Gallery(Origin),
    Entries(Catalogue, Origin),
    /// A word, and a zoom that has followed it.
    Place(Box<Zoom>, Origin, Vec<Letter>),
    Window(System, Origin, Location),
}

/// What is left to tell when it has closed.
pub struct Ending {
    pub notes: Vec<String>,
    /// The command that returns to the last place.
    pub command: Option<String>,
    /// The windows that the user has noted.
    pub windows: Vec<Location>,
    pub signal: Option<i32>,
}
