//! Options and kinds of value that several commands share.

use super::console::Console;
use crate::base::error::{Result, bail};
use crate::base::output::{self, Existing};
use crate::base::text::counted;
use crate::formats::catalogue::Catalogue;
use crate::formats::table::Columns;
use crate::system::definition::Definition;
use crate::system::{System, snap};
use clap::Args;
use std::ops::RangeInclusive;
use std::path::Path;

/// How a file's system is picked and read.
#[derive(Args, Clone)]
pub struct Pick {
    /// One system of a file that holds several, by name or by number
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub entry: Option<String>,
    /// Replace rounded decimals, such as 0.333 and 0.433, by the simple exact values behind them
    #[arg(long)]
    pub snap: bool,
    #[command(flatten)]
    pub order: Order,
}

#[derive(Args, Clone)]
pub struct Order {
    /// The columns of a table, such as a,b,e,c,d,f,p for x' = ax + by + e, y' = cx + dy + f; _ skips one
    #[arg(long, value_name = "NAMES", value_parser = Columns::parse)]
    pub columns: Option<Columns>,
}

impl Order {
    pub fn open(&self, origin: &Path) -> Result<Catalogue> {
        Catalogue::open(origin, self.columns.as_ref())
    }
}

impl Pick {
    pub fn system(&self, definition: Definition) -> Result<System> {
        System::new(if self.snap {
            snap::apply(definition)
        } else {
            snap::offer(definition)
        })
    }

    /// The one system asked for, with its notes told.
    pub fn load(&self, origin: &Path, console: &Console) -> Result<System> {
        self.load_from(&self.order.open(origin)?, console)
    }

    pub fn load_from(&self, catalogue: &Catalogue, console: &Console) -> Result<System> {
        let entry = &catalogue.entries[catalogue.position(self.entry.as_deref())?];
        if self.entry.is_none() && catalogue.entries.len() > 1 {
            console.note(format!(
                "{} has {}; taking the first, `{}` (see --entry)",
                catalogue.origin,
                counted(catalogue.entries.len(), "system"),
                entry.name
            ));
        }
        let system = self.system(entry.definition()?)?;
        system.notes().iter().for_each(|note| console.note(note));
        Ok(system)
    }
}

#[derive(Args, Clone, Copy)]
pub struct Force {
    /// Replace what exists under the same name
    #[arg(long)]
    force: bool,
}

impl Force {
    pub fn existing(self) -> Existing {
        if self.force {
            Existing::Replace
        } else {
            Existing::Keep
        }
    }
}

/// Refuses a file's name unless it has one of these endings, and returns the ending.
pub fn ending(path: &Path, endings: &[&str]) -> Result<String> {
    let ending = output::ending(path);
    if !endings.contains(&&*ending) {
        bail!(
            "{}: the name must end in .{}",
            path.display(),
            endings.join(" or .")
        );
    }
    Ok(ending)
}

pub fn between(
    range: RangeInclusive<f64>,
) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |typed| {
        let number = crate::formats::expression::Notation::default()
            .real(typed)
            .ok()
            .map(|number| number.value().re);
        number.filter(|x| range.contains(x)).ok_or_else(|| {
            format!(
                "expected a number from {} to {}",
                range.start(),
                range.end()
            )
        })
    }
}

/// A whole number, also written as 1e6 or 1_000_000.
pub fn count(
    range: RangeInclusive<u64>,
) -> impl Fn(&str) -> std::result::Result<u64, String> + Clone {
    move |typed| {
        let number = crate::algebra::rational::parse_decimal(&typed.replace('_', ""))
            .ok()
            .filter(|q| q.is_int());
        let number = number
            .and_then(|q| u64::try_from(q.numerator()).ok())
            .filter(|n| range.contains(n));
        number.ok_or_else(|| {
            format!(
                "expected a whole number from {} to {}",
                range.start(),
                range.end()
            )
        })
    }
}

pub const ANY: RangeInclusive<u64> = 0..=u64::MAX;
pub const POSITIVE: RangeInclusive<u64> = 1..=u64::MAX;
/// Flags are numbered in 32 bits.
pub const BUDGETS: RangeInclusive<u64> = 1..=200_000_000;

/// The ends of `A..B`, where one that is left out is the default's.
pub fn ends<T: std::str::FromStr + PartialOrd + Copy>(
    typed: &str,
    default: [T; 2],
) -> std::result::Result<[T; 2], String> {
    let end = |typed: &str, k: usize| {
        if typed.trim().is_empty() {
            Some(default[k])
        } else {
            typed.trim().parse().ok()
        }
    };
    let ends = typed
        .split_once("..")
        .and_then(|(low, high)| Some([end(low, 0)?, end(high, 1)?]));
    ends.filter(|[low, high]| low <= high)
        .ok_or_else(|| "expected a range A..B, with A not above B".into())
}
