//! Arguments and kinds of value that several commands share, beside those of their requests.

use crate::base::error::Result;
use crate::base::output::Existing;
use crate::request::field::Limits;
use crate::request::value::Value;
use std::ops::RangeInclusive;

#[derive(clap::Args, Clone, Copy)]
pub struct Force {
    /// Replace what exists under the same name
    #[arg(long)]
    force: bool,
}

impl Force {
    pub fn existing(self) -> Existing {
        Existing::by_force(self.force)
    }
}

/// Reads a number in this range, as a request would.
pub fn between<T: Value + PartialOrd + Clone>(
    range: RangeInclusive<T>,
) -> impl Fn(&str) -> Result<T> + Clone {
    let limits = Limits::new(range);
    move |typed| limits.parse(typed)
}
