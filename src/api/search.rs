//! The search in a family, a find at a time.

use super::check::BUDGETS;
use super::options::Options;
use crate::base::error::{Result, bail};
use crate::formats::expression::Notation;
use crate::proof::open_set::verdict::Osc;
use crate::search::family::Family;
use crate::search::filter::Filter;
use crate::search::trials::{self, Run};
use crate::system::System;

/// The systems of a family that pass some filters, as `scenery search` finds them.
///
/// ```
/// let options = scenery::Options::new().with("g", "1 + i").with("maps", 2).with("neighbours", "41");
/// let levy = scenery::Search::new(&options)?.next().unwrap()?;
/// assert_eq!(levy.check()?.proper_neighbours, Some(41));
/// # Ok::<(), scenery::Error>(())
/// ```
pub struct Search(Run);

impl std::fmt::Debug for Search {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Search").finish_non_exhaustive()
    }
}

impl Search {
    /// The options are those of the command's family and filters, and `tries`, `all`, `seed` and `budget`.
    pub fn new(options: &Options) -> Result<Self> {
        options.allow(
            "g group maps range tries all seed budget osc connected neighbours cantor disk dimension boundary-dimension \
             neighbourhoods mean-neighbours",
        )?;
        let g = Notation::default().number(options.text("g").unwrap_or("2"))?;
        let (maps, range) = (
            options.number("maps", 2..=64)?.unwrap_or(3),
            options.number("range", 1..=1000)?.unwrap_or(2),
        );
        let reals = |name: &str| options.range(name, [0.0, f64::INFINITY]);
        let filter = Filter {
            osc: match options.text("osc").unwrap_or("holds") {
                "holds" => Some(Osc::Holds),
                "violated" => Some(Osc::Violated),
                "any" => None,
                _ => bail!("`osc`: expected one of holds, violated, any"),
            },
            connected: options.switch("connected")?,
            neighbours: options
                .range("neighbours", [0, usize::MAX])?
                .unwrap_or(1..=usize::MAX),
            cantor: options.switch("cantor")?,
            disk: options.switch("disk")?,
            dimension: reals("dimension")?,
            boundary_dimension: reals("boundary-dimension")?,
            neighbourhoods: options.range("neighbourhoods", [0, usize::MAX])?,
            mean_neighbours: reals("mean-neighbours")?,
        };
        let random = (
            options
                .number("tries", 1..=u64::MAX)?
                .unwrap_or(trials::TRIES),
            options.number("seed", 0..=u64::MAX)?.unwrap_or(0),
        );
        let search = trials::Search {
            family: Family::new(&g, options.text("group").unwrap_or("Z4"), maps, range)?,
            filter,
            random: (options.switch("all")? != Some(true)).then_some(random),
            budget: options.number("budget", BUDGETS)?.unwrap_or(trials::BUDGET),
        };
        Run::new(search).map(Self)
    }

    /// The next find. It can be interrupted through `options`, and then asked for again.
    pub fn next_with(&mut self, options: &Options) -> Result<Option<System>> {
        Ok(self.0.next(&options.watch)?.map(|find| find.system))
    }
}

impl Iterator for Search {
    type Item = Result<System>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_with(&Options::new()).transpose()
    }
}
