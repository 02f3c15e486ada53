//! What the flags are wanted for, which decides how they are kept and how much is spent on them.

use super::exact::Patience;
use super::rounded::{Limits, Matching};
use crate::system::System;

/// A step and its count take a millisecond for about a thousand rounded flags. So quick counts keep
/// all flags up to this number, and after that a sample of the second size.
const QUICK_FLAGS: usize = 8000;
const QUICK_SAMPLE: usize = 1500;
/// A sample whose counts are shown has so many flags, which trades their error against time.
const SHOWN_SAMPLE: usize = 4000;
/// A sample that is not shown can be small. Greedy choice only compares its counts, whose errors add
/// up from step to step, but alike for all subpieces.
const HIDDEN_SAMPLE: usize = 300;
/// Pictures need rounded flags only to tell the error of approximate data, and so many do that.
const FLAGS_FOR_ERRORS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Pictures are drawn from a table, or else without flags; so few rounded flags are kept.
    Pictures,
    /// Counts are exact within the budget.
    Counts,
    /// Counts must be there in a moment, and are exact within a small budget.
    QuickCounts,
    /// The flags themselves are shown. They are exact within the budget, whatever their digits cost.
    Flags,
    /// The flags are exact, and a step fails where they would be past the budget.
    FlagsOrNothing,
    /// The counts serve greedy choice. They are shown to nobody, and so need no proof.
    Choice,
}

impl Purpose {
    /// Whether the flags of this system start in an exact table.
    pub(super) fn tries_table(self, system: &System) -> bool {
        let Some(form) = system.rational_form() else {
            return false;
        };
        // Between several sets only the maps of closed paths need be integral, so a table gets its try.
        let may_recur =
            || system.is_similar() && (system.set_count() > 1 || form.expands_by_integers());
        self.patience() == Patience::Endless || may_recur()
    }

    pub(super) fn patience(self) -> Patience {
        match self {
            Self::Flags | Self::FlagsOrNothing => Patience::Endless,
            // A slow table is still quicker than proving each match among many rounded flags.
            Self::Counts => Patience::Long,
            Self::Pictures | Self::QuickCounts | Self::Choice => Patience::Short,
        }
    }

    /// What may be spent on rounded flags, within the user's budget.
    pub(super) fn rounded_limits(self, system: &System, budget: usize) -> Limits {
        let limits = |whole: usize, sample, matching| Limits {
            whole: whole.min(budget),
            sample,
            matching,
        };
        match self {
            // Exact data have no error to tell, so the reference is enough.
            Self::Pictures if system.rational_form().is_some() => limits(1, 1, Matching::Assumed),
            Self::Pictures => limits(FLAGS_FOR_ERRORS, HIDDEN_SAMPLE, Matching::Assumed),
            Self::QuickCounts => limits(QUICK_FLAGS, QUICK_SAMPLE, Matching::Proved),
            Self::Counts | Self::Flags | Self::FlagsOrNothing => {
                limits(budget, SHOWN_SAMPLE, Matching::Proved)
            }
            Self::Choice => limits(budget, HIDDEN_SAMPLE, Matching::Assumed),
        }
    }
}
