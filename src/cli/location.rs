//! The options that name a window.

use super::console::Console;
use crate::base::error::Result;
use crate::cover::location::Location;
use crate::system::System;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Where to go")]
pub struct At {
    /// The centre of a window in the file's coordinates, with any number of digits; X,Y,Z in space
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, requires = "span", conflicts_with_all = ["word", "steps", "squares", "style"])]
    at: Option<String>,
    /// The length of that window's shorter side, such as 1e-30
    #[arg(long, value_name = "S", allow_hyphen_values = true, requires = "at")]
    span: Option<String>,
}

impl At {
    pub fn is_given(&self) -> bool {
        self.at.is_some()
    }

    /// The window, with a warning if the system's numbers are too coarse for it.
    pub fn location(&self, system: &System, console: &Console) -> Result<Option<Location>> {
        let location = self
            .at
            .as_ref()
            .zip(self.span.as_ref())
            .map(|(at, span)| Location::parse(at, span))
            .transpose()?;
        location
            .iter()
            .filter_map(|location| location.distrust(system))
            .for_each(|warning| console.watch.warn(warning));
        Ok(location)
    }
}
