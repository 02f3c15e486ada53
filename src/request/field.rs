//! The fields of a request, by name.
//!
//! [`request!`] declares each option once: its type, default, limits and help. From that list the command makes its
//! arguments, [`crate::Options`] and Python set fields by their names, and recipes are read and written.

use super::value::{Syntax, Value};
use crate::base::error::{Error, Result, error};
use std::ops::RangeInclusive;

/// A struct of optional fields, as [`request!`] declares it.
pub trait Request: Clone + Default {
    /// All its fields, and those of the requests within it.
    fn fields(&mut self) -> Vec<Field<'_>>;

    /// The same, with the fields that it lacks taken from another.
    fn or(self, other: Self) -> Self;

    /// Sets the field with this key from its text.
    fn set(&mut self, key: &str, typed: &str) -> Result<()> {
        match self.fields().iter_mut().find(|field| field.key == key) {
            Some(field) => field.slot.set(typed),
            None => Err(error!("there is no such option")),
        }
    }

    /// Those of `keys` that the user has set. A switch that is off does not count.
    fn given(&self, keys: &[&str]) -> Vec<String> {
        let mut request = self.clone();
        let fields = request.fields().into_iter();
        fields
            .filter(|field| keys.contains(&&*field.key) && field.is_given())
            .map(|field| field.key)
            .collect()
    }

    /// The arguments of a command that ask for it. What equals a default, or the same field of `usual`, is left out.
    fn arguments(&self, usual: &Self) -> Vec<String> {
        let mut arguments = Vec::new();
        for (field, usual) in self.clone().fields().iter().zip(usual.clone().fields()) {
            let usual = usual.slot.text().or(usual.slot.default_text());
            let Some(text) = field
                .slot
                .text()
                .filter(|text| field.is_given() && Some(text) != usual.as_ref())
            else {
                continue;
            };
            arguments.push(format!("--{}", field.key));
            if field.placeholder.is_some() {
                arguments.push(field.spelled_briefly(text));
            }
        }
        arguments
    }

    /// Refuses a value past its limits. Setting a field by name does so too, but Rust callers assign to them.
    fn check_limits(&self) -> Result<()> {
        for field in self.clone().fields() {
            field
                .slot
                .check()
                .map_err(|e| e.about(format!("--{}", field.key)))?;
        }
        Ok(())
    }
}

/// One option of a request.
pub struct Field<'a> {
    /// Its name as an argument without the dashes, and as a key of a recipe.
    pub key: String,
    /// The lines of its doc comment.
    pub doc: &'static [&'static str],
    /// The part of the command's help that lists it; empty for the general part.
    pub heading: &'static str,
    /// What help calls its value. A switch has none.
    pub placeholder: Option<&'static str>,
    pub slot: Box<dyn Slot + 'a>,
}

impl Field<'_> {
    /// Whether it asks for anything. A switch that is off does not.
    pub fn is_given(&self) -> bool {
        match self.placeholder {
            Some(_) => self.slot.is_set(),
            None => self.slot.text().is_some_and(|text| text == "true"),
        }
    }

    /// A value's text as this field spells it: a boolean that is no switch has the two words of its placeholder.
    pub fn spelled(&self, text: String) -> String {
        match (
            self.slot.syntax(),
            self.placeholder.and_then(|words| words.split_once('|')),
        ) {
            (Syntax::Boolean, Some((yes, _))) if text == "true" => yes.into(),
            (Syntax::Boolean, Some((_, no))) => no.into(),
            _ => text,
        }
    }

    /// The same without the `.0` that TOML wants after a whole real number.
    pub fn spelled_briefly(&self, text: String) -> String {
        match text.strip_suffix(".0") {
            Some(whole) if self.slot.syntax() == Syntax::Real => whole.into(),
            _ => self.spelled(text),
        }
    }
}

/// The place of a field's value, whatever its type.
pub trait Slot {
    fn syntax(&self) -> Syntax;
    fn is_set(&self) -> bool;
    fn text(&self) -> Option<String>;
    /// The default, where it depends on nothing else.
    fn default_text(&self) -> Option<String>;
    fn set(&mut self, typed: &str) -> Result<()>;
    fn clear(&mut self);
    /// Refuses a value past the field's limits.
    fn check(&self) -> Result<()>;
}

pub struct TypedSlot<'a, T> {
    pub value: &'a mut Option<T>,
    pub default: Option<T>,
    pub limits: Option<Limits<T>>,
}

/// The least and the most value of a number. Other values have no order, so the comparison is kept here.
#[derive(Clone)]
pub struct Limits<T> {
    range: RangeInclusive<T>,
    contains: fn(&RangeInclusive<T>, &T) -> bool,
}

impl<T: Value> Limits<T> {
    pub fn new(range: RangeInclusive<T>) -> Self
    where
        T: PartialOrd,
    {
        Self {
            range,
            contains: RangeInclusive::contains,
        }
    }

    pub fn parse(&self, typed: &str) -> Result<T> {
        let value = T::parse(typed).map_err(|_| self.error())?;
        self.check(&value).map(|()| value)
    }

    fn check(&self, value: &T) -> Result<()> {
        if (self.contains)(&self.range, value) {
            Ok(())
        } else {
            Err(self.error())
        }
    }

    fn error(&self) -> Error {
        let whole = if T::syntax() == Syntax::Whole {
            "whole "
        } else {
            ""
        };
        let plain = |end: &T| end.text().trim_end_matches(".0").to_owned();
        error!(
            "expected a {whole}number from {} to {}",
            plain(self.range.start()),
            plain(self.range.end())
        )
    }
}

impl<T: Value> Slot for TypedSlot<'_, T> {
    fn syntax(&self) -> Syntax {
        T::syntax()
    }

    fn is_set(&self) -> bool {
        self.value.is_some()
    }

    fn text(&self) -> Option<String> {
        self.value.as_ref().map(T::text)
    }

    fn default_text(&self) -> Option<String> {
        self.default.as_ref().map(T::text)
    }

    fn set(&mut self, typed: &str) -> Result<()> {
        *self.value = Some(match &self.limits {
            Some(limits) => limits.parse(typed)?,
            None => T::parse(typed)?,
        });
        Ok(())
    }

    fn clear(&mut self) {
        *self.value = None;
    }

    fn check(&self) -> Result<()> {
        match (&self.limits, &*self.value) {
            (Some(limits), Some(value)) => limits.check(value),
            _ => Ok(()),
        }
    }
}

/// An option that has no meaning beside the others of its request.
pub struct Conflict {
    pub key: String,
    /// What it cannot be used with, and why.
    pub other: String,
}

impl Conflict {
    /// Those of some options that are given, each in conflict with the same other thing.
    pub fn of(request: &impl Request, keys: &[&str], other: &str) -> Vec<Self> {
        let given = request.given(keys).into_iter();
        given
            .map(|key| Self {
                key,
                other: other.into(),
            })
            .collect()
    }

    pub fn refuse(conflicts: &[Self]) -> Result<()> {
        match conflicts.first() {
            Some(Self { key, other }) => Err(error!("--{key} cannot be used with {other}")),
            None => Ok(()),
        }
    }
}

/// `Some` of its argument, or `None` without one.
macro_rules! optional {
    () => {
        None
    };
    ($value:expr) => {
        Some($value)
    };
}

/// Declares a request: first the requests within it, then its own options under the headings of the command's help.
///
/// An option is `name: Type = default, "PLACEHOLDER" in limits;` with its help as the doc comment. All after the type may be
/// left out, and `name as "key"` gives it another name than its field's. The field is an `Option<Type>`, and a default
/// makes a method of the same name, which gives the field's value or else the default.
///
/// A last list `short_forms` has fields of a narrower type that Rust callers may set instead of an option, as
/// `name: Type => option by conversion;`. They have no keys. The option wins where both are set.
macro_rules! request {
    (
        $(#[$attribute:meta])*
        pub struct $request:ident {
            $( $(#[$part_attribute:meta])* $part:ident: $part_type:ty, )*
            $( $heading:literal {
                $(
                    $(#[doc = $doc:literal])+
                    $name:ident $(as $key:literal)?: $type:ty $(= $default:expr)? $(, $placeholder:literal $(in $limits:expr)?)?;
                )+
            } )*
            $( ; short_forms {
                $( $(#[doc = $short_doc:literal])+ $short:ident: $short_type:ty => $long:ident by $convert:expr; )+
            } )?
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, Default)]
        #[non_exhaustive]
        pub struct $request {
            $( $(#[$part_attribute])* pub $part: $part_type, )*
            $($( $(#[doc = $doc])+ pub $name: Option<$type>, )+)*
            $($( $(#[doc = $short_doc])+ pub $short: Option<$short_type>, )+)?
        }

        impl $request {
            /// Moves the values of its short forms to their options.
            pub(crate) fn lengthen(&mut self) {
                $($(
                    let short = self.$short.take().map($convert);
                    self.$long = self.$long.take().or(short);
                )+)?
            }

            $($($(
                pub(crate) fn $name(&self) -> $type {
                    self.$name.clone().unwrap_or_else(|| $default)
                }
            )?)+)*
        }

        impl $crate::request::field::Request for $request {
            fn fields(&mut self) -> Vec<$crate::request::field::Field<'_>> {
                self.lengthen();
                let own: Vec<$crate::request::field::Field> = vec![$($(
                    $crate::request::field::Field {
                        key: $crate::request::field::optional!($($key)?).unwrap_or(stringify!($name)).replace('_', "-"),
                        doc: &[$($doc),+],
                        heading: $heading,
                        placeholder: $crate::request::field::optional!($($placeholder)?),
                        slot: Box::new($crate::request::field::TypedSlot {
                            value: &mut self.$name,
                            default: $crate::request::field::optional!($($default)?),
                            limits: $crate::request::field::optional!($($($crate::request::field::Limits::new($limits))?)?),
                        }),
                    },
                )+)*];
                own.into_iter()$(.chain(self.$part.fields()))*.collect()
            }

            fn or(mut self, mut other: Self) -> Self {
                self.lengthen();
                other.lengthen();
                Self {
                    $( $part: self.$part.or(other.$part), )*
                    $($( $name: self.$name.or(other.$name), )+)*
                    $($( $short: None, )+)?
                }
            }
        }
    };
}

pub(crate) use {optional, request};
