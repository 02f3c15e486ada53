//! What the explorer opens with, and what it leaves.

use super::message::Origin;
use crate::cover::location::Location;
use crate::formats::catalogue::Catalogue;
use crate::request::StartingPlace;
use crate::system::System;

/// What the explorer opens with.
pub enum Start {
    Gallery(Origin),
    Entries(Catalogue, Origin),
    Place(System, Origin, StartingPlace),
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
