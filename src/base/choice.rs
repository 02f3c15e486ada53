//! Settings with a few named values, as files and options spell them.

/// An enum that derives `strum`'s `VariantArray`, `IntoStaticStr` and `EnumMessage`.
pub trait Choice:
    Copy + PartialEq + strum::VariantArray + strum::EnumMessage + Into<&'static str>
{
    fn name(self) -> &'static str {
        self.into()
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

    /// The choice that comes so many places later. The first one follows the last.
    fn cycled(self, by: i32) -> Self {
        // Every choice is among the variants.
        let index = Self::VARIANTS
            .iter()
            .position(|&known| known == self)
            .unwrap_or(0) as i32;
        Self::VARIANTS[(index + by).rem_euclid(Self::VARIANTS.len() as i32) as usize]
    }
}
