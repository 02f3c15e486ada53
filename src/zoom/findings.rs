//! What a magnification has met on its way, and what the user is told of it.

use super::exact::Table;
use super::purpose::Purpose;
use crate::system::System;

/// What has happened on the way down. A step is counted from 1.
#[derive(Clone, Copy, Default)]
pub struct Findings {
    pub merged: bool,
    pub first_overlap: Option<u64>,
    pub first_doubt: Option<Doubt>,
    pub first_sampled: Option<u64>,
}

/// From which step on the flags cannot be trusted, and why.
#[derive(Clone, Copy)]
pub struct Doubt {
    step: u64,
    cause: Cause,
}

#[derive(Clone, Copy)]
pub enum Cause {
    /// Rounding may have moved a piece on the photo by a pixel.
    Rounding,
    /// The photo is right, but the reference is so thin that doubles cannot take pieces back to its frame.
    ThinReference,
}

impl Findings {
    /// Only the first doubt is kept, since no later step can be trusted either.
    pub fn doubt(&mut self, step: u64, cause: Cause) {
        self.first_doubt.get_or_insert(Doubt { step, cause });
    }

    pub fn first_untrusted(&self) -> Option<u64> {
        self.first_doubt.map(|doubt| doubt.step)
    }

    /// The doubt in words, where it concerns the purpose. `table` is that of the flags, while they have one.
    pub fn distrust(
        &self,
        system: &System,
        table: Option<&Table>,
        purpose: Purpose,
    ) -> Option<String> {
        let Doubt { step, cause } = self.first_doubt?;
        if let Cause::ThinReference = cause {
            return Some(format!(
                "from step {step} on the flags cannot be trusted: the reference is too thin for rounded numbers"
            ));
        }
        let (what, cause) = match (system.is_exact(), table) {
            (false, _) => ("picture", "the rounding of the data"),
            (true, Some(_)) => ("picture", "rounding in the drawing"),
            (true, None) if purpose == Purpose::Pictures => return None,
            (true, None) => ("neighbour count", "rounding"),
        };
        Some(format!(
            "from step {step} on the {what} cannot be trusted: {cause} can exceed a pixel"
        ))
    }

    /// The first sample in words.
    pub fn sampling(&self) -> Option<String> {
        let step = self.first_sampled?;
        Some(format!(
            "from step {step} on the pieces are too many to keep; counts are estimates from a sample"
        ))
    }
}
