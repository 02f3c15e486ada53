//! A bound on work that might never end.
//!
//! Work is counted and never timed, so that a result is the same on every machine. Work that has
//! no partial result may also end with [`OverBudget`] when it is interrupted.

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
        self.record(amount);
        self.check()
    }

    /// Counts some work only if it fits. After a failure, what is left can still go to smaller work.
    pub fn spend_if_left(&mut self, amount: usize) -> Result<(), OverBudget> {
        self.admit(amount)?;
        self.record(amount);
        Ok(())
    }

    /// Counts work that cannot be broken off where it stands. A later [`Self::check`] says whether it was too much.
    pub fn record(&mut self, amount: usize) {
        self.spent = self.spent.saturating_add(amount);
    }

    /// Fails if the work so far is past the limit.
    pub fn check(&self) -> Result<(), OverBudget> {
        self.admit(0)
    }

    /// Fails if this much more would be past the limit, but counts nothing. That serves work which is
    /// measured by the size of what it has built.
    pub fn admit(&self, amount: usize) -> Result<(), OverBudget> {
        if self.spent.saturating_add(amount) > self.limit {
            Err(OverBudget)
        } else {
            Ok(())
        }
    }

    pub fn spent(&self) -> usize {
        self.spent
    }

    pub fn left(&self) -> usize {
        self.limit.saturating_sub(self.spent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_budget_may_be_spent_in_full_and_stays_over_once_it_is_passed() {
        let mut budget = Budget::new(5);
        assert_eq!(budget.admit(6), Err(OverBudget));
        assert_eq!(budget.spend_if_left(6), Err(OverBudget));
        assert_eq!(budget.spend(5), Ok(()));
        assert_eq!(budget.left(), 0);
        budget.record(usize::MAX);
        assert_eq!(budget.check(), Err(OverBudget));
    }
}
