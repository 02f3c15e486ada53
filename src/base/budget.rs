//! A bound on work that might never end.
//!
//! Work is counted and never timed, so that a result is the same on every machine.

/// How much of some work is allowed, and how much has been done. Its owner says what a unit is.
#[derive(Clone, Debug)]
pub struct Budget {
    limit: usize,
    spent: usize,
}

/// The one way in which a [`Budget`] runs out. The caller decides what is then unknown, sampled or refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OverBudget;

impl Budget {
    pub fn new(limit: usize) -> Self {
        Self { limit, spent: 0 }
    }

    /// Counts some work, and fails if the total is then past the limit.
    pub fn spend(&mut self, amount: usize) -> Result<(), OverBudget> {
        self.spent = self.spent.saturating_add(amount);
        if self.spent > self.limit {
            Err(OverBudget)
        } else {
            Ok(())
        }
    }
}
