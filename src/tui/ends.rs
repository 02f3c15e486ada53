//! What the explorer opens with, and what it leaves.

use super::origin::Origin;
use crate::cover::location::Location;
use crate::formats::catalogue::Catalogue;
use crate::request::StartingPlace;
use crate::system::System;

pub enum Start {
    /// The origin names no file, and only says how pasted text is read.
    Gallery(Origin),
    /// The entries of a file are listed.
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
    /// The signal that ended the explorer, if one did.
    pub signal: Option<i32>,
}
