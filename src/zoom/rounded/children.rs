//! The children of many flags, found on all threads and handed on in one order.

use super::flag::Flag;
use super::step::{Link, RoundedStep, Shape};
use crate::base::budget::{Budget, OverBudget};
use rayon::prelude::*;

/// A thread makes about so many flags at a time, which then stay in its cache.
pub const FLAGS_PER_TASK: usize = 1024;
/// So many such tasks are done side by side.
const TASKS_AT_ONCE: usize = 8;
/// So many flags are split first, to learn how many children a flag has.
const FIRST_PARENTS: usize = 16;

/// Lets `make` add what it wants of each child of the flags to a list, on all threads. The lists are then handed
/// to `take`, which must empty them, and have the children in the order of their words.
/// See [`RoundedStep::visit_children`] for the budget.
pub fn visit<T: Send>(
    step: &RoundedStep,
    flags: &[Flag],
    mut budget: Budget,
    make: impl Fn(&Shape, Link, &mut Vec<T>) + Sync,
    mut take: impl FnMut(&mut Vec<T>) -> Result<(), OverBudget> + Send,
) -> Result<(), OverBudget> {
    let mut lists: [Vec<T>; TASKS_AT_ONCE] = Default::default();
    // While one batch of lists is made, the one before is taken.
    let mut made: [Vec<T>; TASKS_AT_ONCE] = Default::default();
    let mut take_all = |lists: &mut [Vec<T>]| {
        lists
            .iter_mut()
            .filter(|list| !list.is_empty())
            .try_for_each(&mut take)
    };
    let mut done = 0;
    while done < flags.len() {
        let (tasks, each) = if done == 0 {
            (1, FIRST_PARENTS)
        } else {
            let each = (FLAGS_PER_TASK * done / budget.spent().max(done)).max(1);
            ((flags.len() - done).div_ceil(each).min(TASKS_AT_ONCE), each)
        };
        let task = |(k, list): (usize, &mut Vec<T>)| {
            let first = done + k * each;
            let parents = (first..).zip(flags[first..].iter().take(each).map(|flag| &flag.shape));
            step.visit_children(parents, Budget::new(budget.left()), |shape, link| {
                make(shape, link, list)
            })
        };
        let mut make_all = || {
            lists[..tasks]
                .par_iter_mut()
                .enumerate()
                .map(task)
                .try_reduce(|| 0, |a, b| Ok(a + b))
        };
        let (spent, taken) = if tasks > 1 {
            rayon::join(make_all, || take_all(&mut made))
        } else {
            (make_all(), take_all(&mut made))
        };
        taken?;
        budget.spend(spent?)?;
        std::mem::swap(&mut lists, &mut made);
        done += tasks * each;
    }
    take_all(&mut made)
}
