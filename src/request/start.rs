//! The place at which an explorer opens.

use super::field::{Conflict, Request, request};
use super::look::Look;
use super::route::{Route, Window};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::cover::location::Location;
use crate::picture::size::Size;
use crate::render::precise_window::PreciseWindow;
use crate::render::style::Style;
use crate::system::System;
use crate::zoom::word::Letter;
use crate::zoom::{Purpose, Reach, Zoom};

request! {
    /// Where an explorer opens, and the chooser and the look that it goes on with.
    pub struct StartRequest {
        route: Route,
        window: Window,
        look: Look,
    }
}

pub enum StartingPlace {
    /// A word, and a zoom that has followed it.
    Word(Vec<Letter>, Box<Zoom>),
    /// A window as it was named, and as it was found in the attractor.
    Window(Location, Box<PreciseWindow>),
}

impl StartRequest {
    pub fn style(&self) -> Style {
        self.look.over(Style::default())
    }

    /// Whether it names a place, and so needs one system.
    pub fn goes_somewhere(&self) -> bool {
        self.route.word.is_some() || self.route.steps.is_some() || self.window.is_given()
    }

    /// Goes to the place. A window must meet the attractor in a picture of this shape.
    pub fn resolve(&self, system: &System, shape: Size, watch: &Watch) -> Result<StartingPlace> {
        self.check_limits()?;
        Conflict::refuse(&self.window.conflicts(self, &[]))?;
        if let Some(location) = self.window.location(system, watch)? {
            let style = self.style().facing(system);
            let found = PreciseWindow::of_location(system, &location, &style, shape, watch)?;
            return Ok(StartingPlace::Window(location, found.into()));
        }
        let mut zoom = Zoom::new(
            system,
            Purpose::Pictures,
            Reach::default(),
            self.route.budget(),
        )?;
        let mut walk = self
            .route
            .walk(system, self.route.letters(system, watch)?, 0, watch)?;
        let mut word = Vec::new();
        walk.finish(&mut zoom, |letter| word.push(letter), watch)?;
        Ok(StartingPlace::Word(word, zoom.into()))
    }
}
