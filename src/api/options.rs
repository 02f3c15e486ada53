//! Options by the names that the command line and recipes give them.

use crate::base::choice::Choice;
use crate::base::error::{Result, bail, error};
use crate::base::text;
use crate::base::watch::Watch;
use crate::render::look::{Kind, SETTINGS};
use crate::render::style::Style;
use indexmap::IndexMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// Options of a command, without their dashes. Each function that takes them names its own, and refuses others.
///
/// ```
/// let options = scenery::Options::new().with("quick", true).with("budget", 1000);
/// assert_eq!(scenery::System::load("levy")?.check_with(&options)?.proper_neighbours, Some(41));
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    values: IndexMap<String, String>,
    pub(super) watch: Watch,
}

impl std::fmt::Debug for Options {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.values.fmt(f)
    }
}

impl Options {
    /// None at all.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same with one more. A switch is `true` or `false`.
    pub fn with(mut self, name: &str, value: impl Display) -> Self {
        self.values
            .insert(name.replace('_', "-"), value.to_string());
        self
    }

    /// Ends, from any thread, the work that has these options or a clone of them. It fails as [`crate::ErrorKind::Interrupted`].
    ///
    /// ```
    /// let options = scenery::Options::new();
    /// options.interrupt();
    /// let error = scenery::System::load("levy")?.check_with(&options).unwrap_err();
    /// assert_eq!(error.kind(), scenery::ErrorKind::Interrupted);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn interrupt(&self) {
        self.watch.stop();
    }

    /// `names` are parted by spaces, and `look` among them stands for the settings of a style.
    pub(super) fn allow(&self, names: &str) -> Result<()> {
        let look = SETTINGS
            .iter()
            .map(|setting| setting.key)
            .filter(|_| names.ends_with("look"));
        let known: Vec<&str> = names
            .split(' ')
            .filter(|&name| name != "look")
            .chain(look)
            .collect();
        match self
            .values
            .keys()
            .find(|name| !known.contains(&name.as_str()))
        {
            Some(name) => bail!(
                "there is no option `{}` here; there are {}",
                text::excerpt(name),
                known.join(", ")
            ),
            None => Ok(()),
        }
    }

    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    pub(super) fn read<T>(
        &self,
        name: &str,
        read: impl FnOnce(&str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.text(name)
            .map(|typed| read(typed).map_err(|e| e.about(format!("`{name}`"))))
            .transpose()
    }

    pub(super) fn switch(&self, name: &str) -> Result<Option<bool>> {
        self.read(name, |typed| {
            typed.parse().map_err(|_| error!("expected true or false"))
        })
    }

    pub(super) fn number<T: FromStr + PartialOrd + Display>(
        &self,
        name: &str,
        range: RangeInclusive<T>,
    ) -> Result<Option<T>> {
        let wrong = || {
            error!(
                "expected a number from {} to {}",
                range.start(),
                range.end()
            )
        };
        self.read(name, |typed| {
            typed
                .parse()
                .ok()
                .filter(|number| range.contains(number))
                .ok_or_else(wrong)
        })
    }

    /// `A..B`, where either end may be missing, or one number.
    pub(super) fn range<T: FromStr + Copy>(
        &self,
        name: &str,
        [least, most]: [T; 2],
    ) -> Result<Option<RangeInclusive<T>>> {
        let end = |typed: &str, open: T| {
            if typed.is_empty() {
                Ok(open)
            } else {
                typed.parse().map_err(|_| error!("expected A..B"))
            }
        };
        self.read(name, |typed| {
            let (start, last) = typed.split_once("..").unwrap_or((typed, typed));
            Ok(end(start, least)?..=end(last, most)?)
        })
    }

    pub(super) fn choice<T: Choice>(&self, name: &str) -> Result<Option<T>> {
        self.read(name, |typed| {
            T::named(typed).ok_or_else(|| one_of(T::described()))
        })
    }

    pub(super) fn style(&self, mut style: Style) -> Result<Style> {
        for setting in SETTINGS
            .iter()
            .filter(|setting| self.text(setting.key).is_some())
        {
            match &setting.kind {
                Kind::Switch(field) => *field(&mut style) = self.switch(setting.key)? == Some(true),
                Kind::Number(_, range, _, set) => self
                    .number(setting.key, range.clone())?
                    .into_iter()
                    .for_each(|x| set(&mut style, x)),
                Kind::Count(_, range, _, set) => self
                    .number(setting.key, range.clone())?
                    .into_iter()
                    .for_each(|n| set(&mut style, n)),
                Kind::Name(_, names, _, set) => {
                    let mut named = |typed: &str| {
                        set(
                            &mut style,
                            &typed.replace("true", "on").replace("false", "off"),
                        )
                    };
                    self.read(setting.key, |typed| {
                        named(typed).ok_or_else(|| one_of(names()))
                    })?;
                }
            }
        }
        Ok(style)
    }
}

fn one_of(choices: Vec<(&str, Option<&str>)>) -> crate::Error {
    error!(
        "expected one of {}",
        choices
            .iter()
            .map(|(name, _)| *name)
            .collect::<Vec<_>>()
            .join(", ")
    )
}
