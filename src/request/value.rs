//! The values of options, to and from the text that users type.

use crate::algebra::rational;
use crate::base::choice::Choice;
use crate::base::error::{Result, error};
use crate::base::{output, text};
use crate::formats::expression::Notation;
use crate::picture::gradient::Gradient;
use crate::picture::ground::Ground;
use crate::picture::palette::{Background, Palette};
use crate::picture::size::Size;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

/// What a value looks like, which decides how an argument or a key of a recipe is written.
#[derive(Clone, Debug, PartialEq)]
pub enum Syntax {
    Boolean,
    Whole,
    Real,
    /// One of these names, each with what it means. Colours may also be others.
    Name(Vec<(&'static str, Option<&'static str>)>),
    /// Text with a grammar of its own, such as a size.
    Formatted,
    /// Any text, which may start with a dash.
    Free,
}

pub trait Value: Sized {
    fn syntax() -> Syntax {
        Syntax::Formatted
    }

    fn parse(typed: &str) -> Result<Self>;

    /// The text that [`Self::parse`] reads back as this value.
    fn text(&self) -> String;
}

impl Value for bool {
    fn syntax() -> Syntax {
        Syntax::Boolean
    }

    fn parse(typed: &str) -> Result<Self> {
        match &*typed.to_lowercase() {
            "true" | "t" | "on" | "yes" | "y" | "1" => Ok(true),
            "false" | "f" | "off" | "no" | "n" | "0" => Ok(false),
            _ => Err(error!("expected true or false, on or off, yes or no")),
        }
    }

    fn text(&self) -> String {
        self.to_string()
    }
}

impl Value for u64 {
    fn syntax() -> Syntax {
        Syntax::Whole
    }

    /// It may also be written as 1e6 or 1_000_000.
    fn parse(typed: &str) -> Result<Self> {
        rational::parse_decimal(&typed.replace('_', ""))
            .ok()
            .filter(|number| number.is_int())
            .and_then(|number| Self::try_from(number.numerator()).ok())
            .ok_or_else(|| error!("expected a whole number from 0 to {}", Self::MAX))
    }

    fn text(&self) -> String {
        self.to_string()
    }
}

impl Value for usize {
    fn syntax() -> Syntax {
        Syntax::Whole
    }

    fn parse(typed: &str) -> Result<Self> {
        Self::try_from(u64::parse(typed)?).map_err(|_| error!("the number is too large"))
    }

    fn text(&self) -> String {
        self.to_string()
    }
}

impl Value for f64 {
    fn syntax() -> Syntax {
        Syntax::Real
    }

    /// It may also be a formula, such as sqrt(2).
    fn parse(typed: &str) -> Result<Self> {
        let formula = || Some(Notation::default().real(typed).ok()?.value().re);
        (typed.parse().ok())
            .or_else(formula)
            .filter(|number: &Self| !number.is_nan())
            .ok_or_else(|| error!("expected a number"))
    }

    fn text(&self) -> String {
        format!("{self:?}")
    }
}

impl Value for String {
    fn syntax() -> Syntax {
        Syntax::Free
    }

    fn parse(typed: &str) -> Result<Self> {
        Ok(typed.into())
    }

    fn text(&self) -> String {
        self.clone()
    }
}

/// Each request holds a size to its own limits.
impl Value for Size {
    fn parse(typed: &str) -> Result<Self> {
        Self::typed(typed)
    }

    fn text(&self) -> String {
        self.to_string()
    }
}

impl Value for Gradient {
    fn syntax() -> Syntax {
        Palette::syntax()
    }

    /// What is neither a name nor colours may be a file.
    fn parse(typed: &str) -> Result<Self> {
        let path = Path::new(typed);
        match Self::parse(typed) {
            Err(_) if path.is_file() || matches!(&*output::ending(path), "map" | "gpl") => {
                Self::load(path)
            }
            parsed => parsed,
        }
    }

    fn text(&self) -> String {
        self.to_string()
    }
}

impl Value for Ground {
    fn syntax() -> Syntax {
        Background::syntax()
    }

    fn parse(typed: &str) -> Result<Self> {
        Self::parse(typed)
    }

    fn text(&self) -> String {
        self.to_string()
    }
}

/// A number that can be an end of a range. `OPEN` supplies the ends that are left out.
pub trait End: Value + Copy {
    const OPEN: RangeInclusive<Self>;
}

impl End for u64 {
    const OPEN: RangeInclusive<Self> = 0..=Self::MAX;
}

impl End for usize {
    const OPEN: RangeInclusive<Self> = 0..=Self::MAX;
}

impl End for f64 {
    const OPEN: RangeInclusive<Self> = 0.0..=Self::INFINITY;
}

/// It is `A..B`, where either end may be missing, or one number.
impl<T: End> Value for RangeInclusive<T> {
    fn parse(typed: &str) -> Result<Self> {
        let end = |typed: &str, open: T| match typed.trim() {
            "" => Ok(open),
            typed => T::parse(typed).map_err(|_| error!("expected a range A..B")),
        };
        let (least, most) = typed.split_once("..").unwrap_or((typed, typed));
        Ok(end(least, *T::OPEN.start())?..=end(most, *T::OPEN.end())?)
    }

    fn text(&self) -> String {
        match self.end().text() {
            open if open == T::OPEN.end().text() => format!("{}..", self.start().text()),
            most => format!("{}..{most}", self.start().text()),
        }
    }
}

/// It is `A..B` without B itself, where either end may be missing.
impl Value for Range<u64> {
    fn parse(typed: &str) -> Result<Self> {
        let (start, end) = RangeInclusive::parse(typed)?.into_inner();
        if !typed.contains("..") || start > end {
            return Err(error!("expected a range A..B, with A not above B"));
        }
        Ok(start..end)
    }

    fn text(&self) -> String {
        (self.start..=self.end).text()
    }
}

impl<T: Choice> Value for T {
    fn syntax() -> Syntax {
        Syntax::Name(T::described())
    }

    fn parse(typed: &str) -> Result<Self> {
        T::named(typed).ok_or_else(|| {
            let names = T::names();
            let suggestion = text::suggestion(typed, names.iter().copied());
            error!("expected one of {}{suggestion}", names.join(", "))
        })
    }

    fn text(&self) -> String {
        self.name().into()
    }
}
