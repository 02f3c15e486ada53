//! Settings with a few named values, as files and options spell them.

/// An enum that derives `strum`'s `VariantArray`, `IntoStaticStr` and `EnumMessage`.
pub trait Choice:
    Copy + PartialEq + strum::VariantArray + strum::EnumMessage + Into<&'static str>
{
    fn name(self) -> &'static str {
        self.into()
    }

    fn names() -> Vec<&'static str> {
        Self::VARIANTS.iter().map(|choice| choice.name()).collect()
    }

    /// The choice with this name or alias, in any letter case.
    fn named(name: &str) -> Option<Self> {
        Self::VARIANTS.iter().copied().find(|choice| {
            choice
                .get_serializations()
                .iter()
                .any(|known| known.eq_ignore_ascii_case(name))
        })
    }

    /// The names, each with the documentation of its variant.
    fn described() -> Vec<(&'static str, Option<&'static str>)> {
        Self::VARIANTS
            .iter()
            .map(|choice| (choice.name(), choice.get_documentation()))
            .collect()
    }

    /// See [`cycled`].
    fn cycled(self, by: i32) -> Self {
        cycled(Self::VARIANTS, self, by)
    }
}

/// The value that comes so many places after this one. The first follows the last, and stands for any that is not among them.
pub fn cycled<T: Copy + PartialEq>(values: &[T], value: T, by: i32) -> T {
    let index = values.iter().position(|&other| other == value).unwrap_or(0) as i32;
    values[(index + by).rem_euclid(values.len() as i32) as usize]
}
