//! What every other module may use: errors, limits, budgets, seeded chance, and the watch over long work.

pub mod budget;
pub mod choice;
pub mod error;
pub mod limits;
pub mod output;
pub mod random;
pub mod text;
pub mod thinning;
pub mod watch;
